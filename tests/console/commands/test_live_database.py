"""No command opens the live database as a plain file, since closing it would drop the process's locks."""

import os
from pathlib import Path

import pytest

from support.command import SPACE, start_ngqlite

fcntl = pytest.importorskip("fcntl")
COMMANDS = [
    ":source {}",
    ":import {} t",
    ":import {} --create",
    ":csv {}",
    ":graph {}",
    ":explain {}",
    ":dump {}",
    ":save {}",
]
NAMES = ["graph.db", "graph.db-wal", "graph.db-shm", "symbolic", "hard"]


def is_locked(path):
    with open(path, "rb+") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return True
    return False


def answer(process, line):
    """The first line that `line` prints."""
    process.stdin.write(f"{line}\n")
    process.stdin.flush()
    return process.stdout.readline().strip() or process.stdout.readline()


def test_each_command_refuses_it_under_any_name_and_the_locks_stay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with start_ngqlite("graph.db") as process:
        assert answer(process, SPACE.strip()) == "Execution succeeded"
        Path("symbolic").symlink_to("graph.db")
        Path("data").mkdir()
        for name in ("hard", "data/slip.ngql"):
            os.link("graph.db", name)
        for line in [":play slip", *(command.format(name) for command in COMMANDS for name in NAMES)]:
            assert answer(process, line).startswith("[ERROR"), line
            assert is_locked("graph.db") and is_locked("graph.db-shm"), line


@pytest.mark.parametrize("line", ["graph.db -f graph.db", "serve graph.db --port 0 --init graph.db"])
def test_a_flag_refuses_it(console, line, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)  # `serve` would keep its handler for SIGTERM.
    done = console(*line.split())
    assert (done.returncode, "belongs to the open database" in done.stderr) == (1, True)
