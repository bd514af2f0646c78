"""Scripts that begin transactions. tests/console/terminal has the prompt."""

import signal
from pathlib import Path

import pytest

import ngqlite
from support.command import PATIENCE, SPACE, start_ngqlite
from support.server import ServerProcess

ROLLED_BACK = "its open transaction was rolled back"


def inserts(*numbers):
    return "".join(f'INSERT VERTEX t(a) VALUES "v{number}":({number});\n' for number in numbers)


def stored(target="graph.db", **options):
    with ngqlite.connect(target, space="s", **options) as session:
        return sorted(row[0] for row in session.execute("MATCH (v:t) RETURN v.t.a"))


@pytest.fixture
def script(console):
    console("graph.db", "-e", SPACE)
    return lambda text, *flags: console("graph.db", "--space", "s", *flags, "-e", text)


def test_writes_that_share_a_commit_stay_on_their_side_of_begin_and_rollback(script):
    done = script(f"{inserts(1, 2)}BEGIN\n{inserts(3, 4)}ROLLBACK\n{inserts(5, 6)}BEGIN\n{inserts(7, 8)}COMMIT")
    assert (done.returncode, done.stderr, stored()) == (0, "", [1, 2, 5, 6, 7, 8])


def test_a_begin_behind_a_write_on_its_line_is_not_lost_in_the_shared_commit(script):
    done = script(f"{inserts(1)}{inserts(2).strip()} BEGIN;\n{inserts(3, 4)}ROLLBACK")
    assert (done.returncode, stored()) == (0, [1, 2])


@pytest.mark.parametrize("ending", ["", ":exit\nCOMMIT"])
def test_a_script_that_ends_without_commit_rolls_back_and_fails(script, ending):
    done = script(f"{inserts(1)}BEGIN\n{inserts(2, 3)}{ending}", "--no-notes")
    assert (done.returncode, done.stderr.count(ROLLED_BACK), stored()) == (1, 1, [1])


@pytest.mark.parametrize(("flags", "kept"), [([], [1, 2]), (["--bail"], [])])
def test_a_failure_undoes_only_itself_unless_the_script_bails(script, flags, kept):
    done = script(f'BEGIN\n{inserts(1)}INSERT VERTEX t(a) VALUES "x":("text");\n{inserts(2)}COMMIT', *flags)
    assert (done.returncode, stored()) == (1, kept)


def test_a_transaction_spans_the_scripts_of_one_command_line(script):
    Path("writes.ngql").write_text(inserts(1, 2))
    done = script("COMMIT", "-e", "BEGIN", "-f", "writes.ngql", "-e", ":source writes.ngql")
    assert (done.returncode, stored()) == (0, [1, 2])


def test_a_sourced_script_cannot_leave_its_transaction_to_the_caller(script):
    Path("open.ngql").write_text(f"BEGIN\n{inserts(1)}")
    done = script(f":source open.ngql\n{inserts(2)}")
    assert (done.returncode, "open.ngql ended without COMMIT" in done.stderr, stored()) == (1, True, [2])


def test_open_does_not_drop_a_transaction(script):
    done = script(f"BEGIN\n{inserts(1)}:open other.db\nCOMMIT")
    assert ("A transaction is open" in done.stdout, Path("other.db").exists(), stored()) == (True, False, [1])


def test_a_killed_script_rolls_back_and_says_so(script):
    with start_ngqlite("graph.db", "-e", f"USE s; BEGIN; {inserts(1)}:sleep 600\nCOMMIT") as process:
        assert process.stdout.readline() == "Execution succeeded\n"
        process.terminate()
        assert (process.wait(PATIENCE), ROLLED_BACK in process.stderr.read()) == (128 + signal.SIGTERM, True)
    assert stored() == []


def test_on_a_server(console):
    with ServerProcess() as server:
        ended = console(*server.flags, "-e", f"{SPACE}BEGIN\n{inserts(1)}COMMIT\nBEGIN\n{inserts(2)}")
        assert (ended.returncode, ROLLED_BACK in ended.stderr) == (1, True)
        assert stored(server.url, password="nebula") == [1]


def test_a_copy_says_that_it_lacks_the_open_transaction(console):
    done = console("-e", f"{SPACE}{inserts(1)}BEGIN\n{inserts(2)}:save copy.db\nCOMMIT")
    assert "Saved a copy to copy.db, without the changes of the open transaction." in done.stdout
    assert stored("copy.db") == [1]
