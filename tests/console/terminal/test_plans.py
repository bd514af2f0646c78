"""At a terminal a plan is a tree, unless its statement names a format."""

import re

import pytest

from support.command import SPACE
from support.terminal import Terminal

TREE_HEADING = re.compile(r"(?m)^operator\b")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plans")


@pytest.fixture(scope="module")
def terminal(folder):
    with Terminal(folder, rows=100, PAGER="") as terminal:
        terminal.run(SPACE.strip(), "Execution succeeded")
        yield terminal


@pytest.mark.parametrize("word", ["EXPLAIN", "/* why */ profile"])
def test_the_tree_is_the_default(terminal, word):
    terminal.run(f"{word} MATCH (v:t) RETURN v.t.a AS a ORDER BY a", "Execution Plan")
    assert TREE_HEADING.search(terminal.text) and "└─ " in terminal.text


def test_a_named_format_is_kept(terminal):
    terminal.run('EXPLAIN FORMAT="row" YIELD 1', "| operator info")
    assert not TREE_HEADING.search(terminal.text)


def test_a_profiled_write_runs_once(terminal):
    terminal.run('INSERT VERTEX t(a) VALUES "v":(0)', "Execution succeeded")
    terminal.run('PROFILE UPDATE VERTEX ON t "v" SET a = a + 1', "Execution Plan")
    terminal.run('FETCH PROP ON t "v" YIELD t.a AS a', "| 1 |")


def test_an_error_points_into_what_was_typed(terminal):
    terminal.run("EXPLAIN YIELD 1 + FROM", "\n  EXPLAIN YIELD 1 + FROM\n                    ^\n")


def test_a_saved_plan_is_the_same_as_a_scripts(terminal, folder):
    terminal.run(":explain plan.txt", "nebula>")
    terminal.run("EXPLAIN YIELD 1", "Saved to plan.txt.")
    assert "| operator info" in (folder / "plan.txt").read_text()
