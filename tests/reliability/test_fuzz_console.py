"""Whatever a script or an import file holds, the command ends with an exit code and the data stays sound."""

import json

import pytest

import ngqlite
from ngqlite_console.commands.registry import all_commands
from ngqlite_console.main import main
from reliability.effort import SCALE, seeded
from reliability.statements import SPACE, grammar_sentence, statement
from support.random_ngql import mutated

PRELUDE = 'USE s\n:param p => 1\n:param q => "a"\n:param items => [1, "a", NULL]\n:param row => {n: 2, w: "b"}\n'
FORMATS = ["table", "vertical", "markdown", "csv", "tsv", "json", "jsonl"]
# These leave the file, wait, or run a statement any number of times.
UNFIT_COMMANDS = {"open", "sleep", "repeat"}
ARGUMENTS = ["", "", "0", "-1", "1e999", "on", "off", "t", "s", "out", "out.csv", "no/out", "p => [", "'", "a b", "\0"]
BYTES = [
    b"\xff",
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"\0",
    b"\r",
    b"\r\n",
    b"\n",
    b'"',
    b'"""\n',
    b",",
    b";",
    b"\t",
    b"\\\n",
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, findings):
    """Runs the command on a populated file, in a folder where it may write what it likes."""
    monkeypatch.chdir(tmp_path)
    with ngqlite.connect("graph.db") as session:
        session.execute(SPACE)

        def run(given, *arguments):
            code = None
            with findings.trying(f"{arguments} {given!a}"):
                code = main(["graph.db", "--query-timeout", "2", "--no-sleep", *arguments])
                assert code in (0, 1)
            findings.accepted -= code == 1
            capsys.readouterr()
            return code

        run.session = session
        yield run
        assert session.check() == []


def spoiled(random, data):
    for _ in range(random.choice([0, 0, 1, 3])):
        at = random.randint(0, len(data))
        data = data[:at] + random.choice(BYTES) + data[at + random.randint(0, 2) :]
    return data


def test_any_script(run, findings, tmp_path):
    random = seeded("scripts")
    commands = [command.name for command in all_commands() if command.name not in UNFIT_COMMANDS]
    lines = [
        *[statement] * 4,
        grammar_sentence,
        lambda random: mutated(random, statement(random)),
        lambda random: f":{random.choice(commands)} {random.choice(ARGUMENTS)}",
        lambda random: f"{random.choice([':graph g.html', ':csv c.csv', ':dot d.dot'])}\n{statement(random)}",
        lambda random: f"PROFILE FORMAT = '{random.choice(['row', 'dot', 'dot:struct'])}' {statement(random)}",
    ]
    for _ in range(30 * SCALE):
        text = "".join(random.choice(lines)(random) + random.choice(["\n", ";\n", ";\n", "; "]) for _ in range(6))
        script = spoiled(random, text.encode(errors="replace"))
        (tmp_path / "script").write_bytes(script)
        run.session.execute(SPACE)
        run(script, "--format", random.choice(FORMATS), "-e", PRELUDE, "-f", "script")
    assert not findings.report(), findings.report()


GOOD_CELLS = {
    "t": ["a", "1", "1.5", "text", "2024-03-31", "[1, 2]"],
    "u": ["a", "1", "1.5", "abc", "2024-03-31T01:02:03", "true"],
    "e": ["a", "b", "1", "1.5", "text", "P1DT2S", '["a"]'],
    "f": ["a", "b", "1", "1.5", "text", "17:30", "POINT(3 8)"],
}
ODD_CELLS = [
    *("", '""', " ", "NULL", "1,234", "1.234,5", "1e999", "-0", "NaN", "9" * 5000, "٣", "²", "1_0", "0x1F", "=1", "\0"),
    *("01/02/2024", "31 Feb 2024", "0000-00-00", "99999-1-1", "25:61", "1:02+99:00", "9999-12-31T23:59:59-12:00"),
    *("P", "P" + "9" * 30 + "Y", "PT1e9S", "POINT(", "POLYGON((0 0))", "POINT(1e999 0)", "[" * 5000, "[[1], null]"),
    *('["\\ud800"]', "[1e999]", "\ud800", "x" * 200_000),
]
ODD_JSON = [None, True, 2**70, 1e308, float("nan"), [], [[]], {}, {"a": 1}, [2**70], -1]
OPTIONS = [
    *[""] * 12,
    *("--no-header", "--skip 1", "--skip -1", "--trim", "--dates dmy", "--decimal ,", "--null ''", "--safe-csv"),
    *("--delimiter '\"'", "--delimiter ''", "--encoding utf-16", "--encoding hex", "--encoding gbk", "--encoding idna"),
    *("--ignore-extra", "--format jsonl", "n=0", "n=99", "n=w", "rank=n", "n=²", "=", "'"),
]


def import_file(random, name):
    header = [*(["vid"] if name in "tu" else ["src", "dst"]), *"nxwdl"]
    is_json = random.random() < 0.3
    odd = ODD_CELLS + ODD_JSON if is_json else ODD_CELLS
    rows = [[random.choice(odd) if random.random() < 0.06 else cell for cell in GOOD_CELLS[name]] for _ in range(3)]
    if is_json:
        return "data.jsonl", "\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
    delimiter = random.choice(",;\t|")
    quoted = [['"{}"'.format(cell.replace('"', '""')) for cell in row] for row in rows]
    return "data.csv", "\n".join(delimiter.join(row) for row in [header, *quoted])


def test_any_import_file(run, findings, tmp_path):
    random = seeded("imports")
    for _ in range(100 * SCALE):
        name = random.choice("tuef")
        file, text = import_file(random, name)
        data = spoiled(random, text.encode(random.choice(["utf-8"] * 5 + ["utf-16"]), errors="replace"))
        (tmp_path / file).write_bytes(data)
        run.session.execute("CLEAR SPACE s")
        code = run(data[:600], "-e", "USE s", "-e", f":import {file} {name} {random.choice(OPTIONS)}")
        stored = run.session.execute(f"LOOKUP ON {name} YIELD properties({'vertex' if name in 'tu' else 'edge'})")
        assert code == 0 or not stored.rows, data
    assert not findings.report(), findings.report()
    assert findings.accepted > findings.tried / 20
