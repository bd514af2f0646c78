"""NebulaGraph's Node client, whose Thrift shares no code with ours. It needs npm and a C++ compiler."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support.command import PATIENCE
from support.server import HOST, SAMPLE, ServerProcess

PACKAGE = "@nebula-contrib/nebula-nodejs@3.0.3"


@pytest.fixture(scope="module")
def node_modules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    environment = dict(os.environ)
    # The client compiles an addon, for which npm would download the headers that Node usually comes with.
    prefix = Path(shutil.which("node")).resolve().parents[1]
    if (prefix / "include" / "node" / "node_api.h").exists():
        environment["npm_config_nodedir"] = str(prefix)
    subprocess.run(
        ["npm", "install", "--no-audit", "--no-fund", "--prefix", folder, PACKAGE], env=environment, check=True
    )
    return folder / "node_modules"


@pytest.fixture(scope="module")
def ask(node_modules):
    """Gives the columns of each statement's answer, as the client decodes them."""

    def run(*statements):
        done = subprocess.run(
            ["node", Path(__file__).with_name("node_client.js"), f"{HOST}:{server.port}", "basketballplayer"],
            input=json.dumps(statements),
            env=os.environ | {"NODE_PATH": str(node_modules)},
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    with ServerProcess("--init", SAMPLE) as server:
        yield run


def test_values(ask):
    day = {"year": 2024, "month": 2, "day": 29}
    values = {
        "-7": -7,
        "9007199254740993": "9007199254740993",
        "-2.5": -2.5,
        '"中文"': "中文",
        "true": True,
        '[1, ["a"]]': [1, ["a"]],
        "{a: 1}": {"a": 1},
        "{1}": [1],
        'date("2024-02-29")': day,
        'datetime("2024-02-29T01:02:03.5")': day | {"hour": 1, "minute": 2, "sec": 3, "microsec": 500000},
        "duration({days: 1})": {"duVal": {"seconds": 86400, "microseconds": 0, "months": 0}},
    }
    assert ask(*[f"YIELD {text} AS v" for text in values]) == [{"v": [value]} for value in values.values()]


def test_a_path(ask):
    (answer,) = ask('MATCH p = (v)-[:serve]->() WHERE id(v) == "player100" RETURN p')
    (path,) = answer["p"]
    (step,) = path["steps"]
    assert path["src"] == {"vid": "player100", "tags": [{"name": "player", "props": {"name": "Tim Duncan", "age": 42}}]}
    assert (step["name"], step["dst"]["vid"], step["props"]["start_year"]) == ("serve", "team204", 1997)


def test_a_long_answer_a_plan_and_an_error(ask):
    many, profiled, failed = ask("UNWIND range(1, 20000) AS n RETURN n", "PROFILE YIELD 1 AS n", "DESCRIBE TAG nope")
    assert (many, profiled) == ({"n": list(range(1, 20001))}, {"n": [1]})
    assert failed["error"].startswith("TagNotFound: Tag not existed!")


def test_it_skips_the_fields_of_a_transaction_and_of_notes(ask):
    older = 'UPDATE VERTEX ON player "player100" SET age = age + 1 YIELD age'
    age = 'FETCH PROP ON player "player100" YIELD player.age AS age'
    assert ask("BEGIN", older, "ROLLBACK", "ROLLBACK", age) == [None, {"age": [43]}, None, None, {"age": [42]}]
