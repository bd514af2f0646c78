"""Scripts through pipes, -e and -f."""

import csv
import signal
import subprocess
import sys

import pytest

import ngqlite
from ngqlite.embedded import EmbeddedBackend
from ngqlite_console.main import main
from support.command import COMMAND, PATIENCE, SPACE, run_ngqlite, start_ngqlite

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a + b AS c WHERE c < 0 RETURN c;\n"


def stored(path):
    with ngqlite.connect(path) as session:
        return sorted(row[0] for row in session.execute("USE s; MATCH (v:t) RETURN v.t.a"))


def insert(number):
    return f'INSERT VERTEX t(a) VALUES "v{number}":({number});\n'


def test_piped_output_is_the_manuals():
    done = run_ngqlite(script=SPACE + 'YIELD "名" AS x, NULL AS y\nFETCH PROP ON t "v" YIELD t.a')
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == (
        "Execution succeeded\n\n"
        '+------+----------+\n| x    | y        |\n+------+----------+\n| "名" | __NULL__ |\n+------+----------+\n\n'
        "+-----+\n| t.a |\n+-----+\n+-----+\nEmpty set\n"
    )


@pytest.mark.parametrize("through", ["pipe", "file"])
def test_statements_end_where_people_mean_them_to(through, tmp_path):
    script = (
        "CREATE SPACE s(vid_type = FIXED_STRING(8))\nUSE s\n"
        "CREATE TAG t(\n  a int, // the count\n  b string\n);\n"
        'INSERT VERTEX t(a) VALUES "v":(7)\n'
        'UPDATE VERTEX ON t "v" SET a = 1\nWHEN a == 99;\n'
        "USE s; EXPLAIN MATCH (m) RETURN m LIMIT 1\n"
        ':csv out.csv\nRETURN "a\\"b,c" AS x'
    )
    (tmp_path / "script.ngql").write_text(script)
    if through == "pipe":
        done = run_ngqlite("graph.db", script=script, cwd=tmp_path)
    else:
        done = run_ngqlite("graph.db", "-f", "script.ngql", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert "Execution Plan" in done.stdout
    assert stored(tmp_path / "graph.db") == [7]
    with open(tmp_path / "out.csv", newline="") as file:
        assert list(csv.reader(file)) == [["x"], ['a"b,c']]


@pytest.mark.parametrize(
    ("encoding", "flags"), [("utf-8-sig", []), ("utf-16", []), ("gbk", ["--encoding", "gbk"])], ids=str
)
def test_a_script_saved_on_windows(console, tmp_path, encoding, flags):
    script = 'YIELD \\  \r\n  # why\r\n  "中;#//" AS x\r\n:format csv\r\nYIELD 2 AS y'
    (tmp_path / "s.ngql").write_bytes(script.encode(encoding))
    done = console("-f", "s.ngql", *flags)
    assert done.returncode == 0
    assert '| "中;#//" |' in done.stdout
    assert done.stdout.split()[-2:] == ["y", "2"]


def test_an_unreadable_script_names_the_cause(console, tmp_path):
    (tmp_path / "s.ngql").write_bytes('YIELD "café"'.encode("windows-1252"))
    assert "--encoding" in console("-f", "s.ngql").stderr
    missing = console("-f", "missing.ngql")
    assert (missing.returncode, "`missing.ngql': No such file" in missing.stderr) == (1, True)


def test_a_file_with_a_late_stray_byte_is_not_half_run(console, tmp_path):
    (tmp_path / "s.ngql").write_bytes(f'YIELD 1;\n{"#" * 100_000}\nYIELD "café"'.encode("windows-1252"))
    done = console("-f", "s.ngql")
    assert (done.returncode, done.stdout, "s.ngql, line 3" in done.stderr) == (1, "", True)


@pytest.mark.parametrize(("text", "cause"), [("YIELD “a”", "curly quote"), ("YIELD 1，2", "full-width")])
def test_a_word_processors_punctuation_is_named(console, text, cause):
    assert cause in console("-e", text).stdout


def test_an_error_is_placed_and_the_script_goes_on(console, tmp_path):
    (tmp_path / "s.ngql").write_text('YIELD 1;\n\nYIELD 2,\n  "中" + + FROM;\nYIELD 42;\n')
    done = console("-f", "s.ngql")
    assert done.returncode == 1
    assert "\n[ERROR (-1004)]: SyntaxError: " in done.stdout
    assert "| 42 |" in done.stdout
    assert done.stderr == 's.ngql:4:11:\n    "中" + + FROM;\n             ^\n'


def test_bail_stops_inside_a_group_of_writes(console):
    script = SPACE + insert(1) + insert(2) + 'INSERT VERTEX t(a) VALUES "x":("text");\n' + insert(3)
    done = console("graph.db", "--bail", "-e", script, "-e", insert(4))
    assert (done.returncode, done.stdout.count("Execution succeeded")) == (1, 3)
    assert stored("graph.db") == [1, 2]


def test_grouped_writes_are_reported_in_order(console):
    upsert = 'UPSERT VERTEX ON t "v1" SET a = a + 10 YIELD a;\n'
    done = console("graph.db", "--echo", "-e", SPACE + insert(1) + 'INSERT VERTEX u() VALUES "x":();\n' + upsert)
    lines = [line[:15] for line in done.stdout.splitlines() if line and not line.startswith("+")]
    assert lines[2:] == [
        *("nebula> INSERT ", "Execution succe", "nebula> INSERT ", "[ERROR (-1009)]"),
        *("nebula> UPSERT ", "| a  |", "| 11 |"),
    ]
    assert stored("graph.db") == [11]


def test_more_writes_than_one_group_holds(console):
    done = console("graph.db", "-e", SPACE + "".join(map(insert, range(2500))))
    assert done.stdout.count("Execution succeeded") == 2501
    assert stored("graph.db") == list(range(2500))


def test_a_read_only_database_refuses_each_write(console):
    console("graph.db", "-e", SPACE)
    done = console("graph.db", "--read-only", "-e", "USE s;\n" + insert(1) + insert(2))
    assert (done.returncode, done.stdout.count("[ERROR"), stored("graph.db")) == (1, 2, [])


def test_a_slow_pipe_gets_each_answer_and_holds_no_lock(tmp_path):
    with start_ngqlite(tmp_path / "graph.db") as process:
        process.stdin.write(SPACE + insert(1) + insert(2))
        process.stdin.flush()
        assert [process.stdout.readline() for _ in range(5)].count("Execution succeeded\n") == 3
        with ngqlite.connect(tmp_path / "graph.db", lock_timeout=0) as other:
            other.execute("USE s;" + insert(3))
        process.kill()
    assert stored(tmp_path / "graph.db") == [1, 2, 3]


def test_machine_formats_keep_standard_output_for_rows(console):
    done = console("--format", "jsonl", "--timing", "-e", SPACE + "YIELD nonsense(\n;\nYIELD 1 AS x")
    assert [line.replace(" ", "") for line in done.stdout.splitlines()] == ['{"x":1}']
    assert "[ERROR (-1004)]" in done.stderr
    assert "Got 1 rows (time spent " in done.stderr


def test_a_closed_pipe_ends_quietly():
    with start_ngqlite("--format", "csv", "-e", "UNWIND range(1, 200000) AS n RETURN n") as process:
        assert process.stdout.readline() == "n\n"
        process.stdout.close()
        assert (process.wait(PATIENCE), process.stderr.read()) == (141, "")


def test_closed_output_streams_do_not_stop_a_script(tmp_path):
    command = ["sh", "-c", '"$@" >&- 2>&-', "sh", *COMMAND, "graph.db", "-e", SPACE + "nonsense;\n" + insert(1)]
    assert subprocess.run(command, cwd=tmp_path, timeout=PATIENCE).returncode == 1
    assert stored(tmp_path / "graph.db") == [1]


def test_a_script_given_as_the_database_is_left_alone(console, tmp_path):
    (tmp_path / "s.ngql").write_text(SPACE)
    assert "run with -f" in console("s.ngql").stderr
    assert (tmp_path / "s.ngql").read_text() == SPACE


@pytest.mark.parametrize("long_step", [ENDLESS, ":sleep 600\n"], ids=["query", "sleep"])
def test_ctrl_c_ends_a_script(long_step, tmp_path):
    with start_ngqlite(tmp_path / "graph.db", "-e", SPACE + long_step + insert(1)) as process:
        assert process.stdout.readline() == "Execution succeeded\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert "Traceback" not in process.stderr.read()
    assert stored(tmp_path / "graph.db") == []


def test_ctrl_c_just_before_the_engine_starts_is_not_lost(monkeypatch, capsys):
    execute = EmbeddedBackend.execute

    def interrupted_at_the_door(*arguments):
        signal.raise_signal(signal.SIGINT)
        return execute(*arguments)

    monkeypatch.setattr(EmbeddedBackend, "execute", interrupted_at_the_door)
    assert main(["--query-timeout", "10", "-e", ENDLESS]) == 130
    assert "had been killed" in capsys.readouterr().out


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP], ids=["kill", "hangup"])
def test_a_killed_console_stops_and_removes_its_scratch_database(ending, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with start_ngqlite("-e", SPACE + ENDLESS + "YIELD 1") as process:
        assert process.stdout.readline() == "Execution succeeded\n"
        assert list(tmp_path.iterdir())
        process.send_signal(ending)
        assert process.wait(PATIENCE) == 128 + ending
        assert "| 1 |" not in process.stdout.read()
    assert list(tmp_path.iterdir()) == []


def test_budgets_stop_a_query(console):
    assert "[ERROR (-1005)]" in console("--query-timeout", "50ms", "-e", ENDLESS).stdout
    hungry = "UNWIND range(1, 1000) AS a UNWIND range(1, 100) AS b RETURN a, b ORDER BY b"
    assert "[ERROR (-1005)]" in console("--memory-limit", "100KB", "-e", hungry).stdout


def test_a_piped_statement_loads_nothing_for_the_terminal():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:]]
    done = subprocess.run(command, input="YIELD 1", text=True, capture_output=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ngqlite_console.running.script" in imported
    assert not imported & {"prompt_toolkit", "pygments", "ssl", "ngqlite_console.commands"}
