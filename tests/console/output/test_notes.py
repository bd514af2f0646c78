"""Notes and pointers: what the console says beside an answer."""

import pytest

from support.command import SPACE
from support.server import ServerProcess

PLAY = ":play basketballplayer"


@pytest.mark.parametrize("silencing", [["--no-notes"], ["-e", ":notes off"]], ids=["flag", "command"])
def test_a_note_goes_to_standard_error_and_can_be_silenced(console, silencing):
    noted, silent = console("-e", PLAY), console(*silencing, "-e", PLAY)
    assert noted.stderr.startswith("[NOTE]: ") and silent.stderr == ""
    assert (noted.returncode, noted.stdout) == (0, silent.stdout)


@pytest.mark.parametrize(
    ("line", "pointer"),
    [(".tables", ":schema"), (".SCHEMA t", ":schema"), ("\\dt;", "SHOW TAGS"), (".quit", ":exit"), (".odd", ":help")],
)
def test_a_command_of_another_shell_gets_a_pointer_and_takes_only_its_line(console, line, pointer):
    done = console("-e", f"{SPACE}{line}\nYIELD 42 AS a")
    assert (done.returncode, pointer in done.stdout, "| 42 |" in done.stdout) == (1, True, True)


@pytest.fixture(scope="module")
def server():
    with ServerProcess() as server:
        yield server


@pytest.mark.parametrize("format", ["table", "csv"])
@pytest.mark.parametrize("remote", [False, True], ids=["embedded", "remote"])
def test_the_engines_notes_are_printed_once_and_not_with_the_rows(console, server, format, remote):
    flags = ["--format", format, *(server.flags if remote else []), "-e", "ROLLBACK; YIELD 1 AS a"]
    noted, silent = console(*flags), console("--no-notes", *flags)
    assert (noted.stderr, silent.stderr) == ("[NOTE]: No transaction is open, so nothing was rolled back.\n", "")
    assert (noted.returncode, noted.stdout) == (0, silent.stdout)


@pytest.mark.parametrize("format", ["table", "csv"])
@pytest.mark.parametrize("remote", [False, True], ids=["embedded", "remote"])
def test_a_mistake_is_noted_each_time_and_also_if_only_the_rows_show_it(console, server, format, remote):
    space = f"CREATE SPACE {format}s(vid_type = INT64); USE {format}s; CREATE TAG t(a int); CREATE EDGE e()"
    always_null, no_ends = "MATCH (v:t) RETURN v.a;", "MATCH (a)-[:e]->(b) RETURN id(b);"
    script = "\n".join([space, "INSERT EDGE e() VALUES 1 -> 2:()", always_null, always_null, no_ends])
    done = console("--format", format, *(server.flags if remote else []), "-e", script)
    first, cached, found_by_running = done.stderr.splitlines()
    assert (done.returncode, first, "`v.t.a'" in first, "never inserted" in found_by_running) == (0, cached, True, True)
