"""The console on a server: nebula-console's flags, the password, and the commands that need more than a statement."""

import os

import pytest

from support.command import run_ngqlite
from support.server import ENDLESS, HOST, SAMPLE, ServerProcess, eventually, running_endlessly
from support.terminal import Terminal

WITHOUT_PASSWORD = {name: value for name, value in os.environ.items() if name != "NGQLITE_PASSWORD"}


@pytest.mark.parametrize(
    "flags",
    [
        "-address {host} -P {port} -user root -password nebula -t 5000 -eval",
        "--addr={host} --port={port} --user=root --password=nebula --timeout=5000 -enable_ssl=false --eval",
        "-addr={host} -port={port} --u root --p nebula --t 5000 --e",
        "nebula://{host}:{port} -p nebula -e",
    ],
)
def test_the_forms_of_the_flags(server, flags):
    done = run_ngqlite(*flags.format(host=HOST, port=server.port).split(), "SHOW HOSTS")
    assert done.returncode == 0 and f'| "{HOST}" | {server.port} ' in done.stdout, done.stderr


def test_a_script_never_loses_a_line_to_the_password(server):
    done = run_ngqlite(server.url, script="nebula\nYIELD 1\n", env=WITHOUT_PASSWORD)
    assert (done.returncode, done.stdout) == (1, "") and "needs a password" in done.stderr


def test_at_a_terminal_it_asks_for_the_password_completes_and_cancels(server, remote, tmp_path, monkeypatch):
    monkeypatch.delenv("NGQLITE_PASSWORD", raising=False)
    with Terminal(tmp_path, "-addr", HOST, "-port", server.port, "-u", "root") as terminal:
        terminal.wait_for("Password for root:")
        terminal.type("nebula\r")
        terminal.run("USE basketballplayer", "Execution succeeded")
        terminal.type("GO FROM 'player100' OVER fol\t")
        terminal.wait_for("OVER follow")
        terminal.type(" YIELD dst(edge)\r")
        terminal.wait_for('"player101"')
        terminal.wait_for_prompt()
        terminal.type(f"{ENDLESS}\r")
        running_endlessly(remote)
        terminal.type("\x03")
        terminal.wait_for("Interrupted.")
        assert ENDLESS not in [row[-1] for row in remote.execute("SHOW QUERIES")]
        terminal.run("YIELD 6 * 7", "| 42")
        terminal.type("\x04")
        assert terminal.wait_for_exit() == 0


def test_an_import_is_checked_whole_before_a_row_is_sent(server, remote, space, tmp_path):
    rows = "".join(f'v{n},{n % 100},"a ""b"", {n}"\n' for n in range(700))
    for last, code, count in ("x,300,", 1, 0), ("x,3,", 0, 701):
        (tmp_path / "rows.csv").write_text(f"vid,n,s\n{rows}{last}\n")
        done = run_ngqlite(*server.flags, script=f"USE {space}\n:import rows.csv t\n", cwd=tmp_path)
        assert (done.returncode, remote.execute("MATCH (v:t) RETURN count(*)").rows) == (code, [(count,)]), done.stdout
    assert remote.execute("FETCH PROP ON t 'v699' YIELD t.n, t.s").rows == [(99, 'a "b", 699')]


def test_formats_and_drawings_are_the_embedded_ones(server, tmp_path):
    query = "MATCH p = (v)-[e:serve]->(t) WHERE id(v) == 'player100' RETURN v, e, p"
    formats = "".join(f":format {name}\n{query}\n" for name in ("table", "csv", "json"))
    outputs = []
    for name, flags in ("remote", server.flags), ("embedded", ["--no-sleep", "-f", SAMPLE, "-f", "-"]):
        (folder := tmp_path / name).mkdir()
        script = f"USE basketballplayer\nYIELD 'start'\n{formats}:graph graph.html\n{query}\n"
        done = run_ngqlite(*flags, script=script, cwd=folder)
        assert done.returncode == 0, done.stdout + done.stderr
        outputs.append((done.stdout.partition("start")[2], (folder / "graph.html").read_text()))
    assert outputs[0] == outputs[1] and all("Tim Duncan" in output for output in outputs[0])


@pytest.mark.parametrize("budget", [("--memory-limit", "1MB"), ("--query-timeout", "0.1")])
def test_no_session_is_left_behind(budget):
    with ServerProcess() as server, server.connect() as watcher:
        assert run_ngqlite(*server.flags, *budget, "-e", ENDLESS).returncode == 1
        eventually(lambda: len(watcher.execute("SHOW SESSIONS").rows) == 1)
