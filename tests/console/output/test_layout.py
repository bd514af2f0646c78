"""Tables and plans fitted to a width. tests/console/terminal has them on a real screen."""

import io
import random

import pytest
from wcwidth import wcswidth

from ngqlite.result import Plan, PlanStep
from ngqlite_console.output import FORMATS, plan_text

PIECES = ["a", "word ", "a-long-word" * 4, "姚", "明。", " ", "e\u0301", "👨‍👩‍👧", "🇩🇪", "❤️", "कि", "\n", "\t"]
SQL = 'SELECT t0.vid, t0.age FROM "player" AS t0 WHERE t0.age > ?1 ORDER BY t0.age'
PLAN = Plan(
    "tree",
    (
        PlanStep(3, "Join", (1, 2), (), (("on", "v"), ("estimate", "12")), 7, 1500, 2000),
        PlanStep(1, "Filter", (0,), (), (("", 'v.名字 != "\x1b"'), ("estimate", "30")), 25, 40, 400),
        PlanStep(0, "Scan", (), (), (("tag", "player"), ("estimate", "1000"), ("sql", SQL)), 1024, 360, 360),
        PlanStep(2, "Unwind", (), (), (), 3, 9, 9),
    ),
    0,
)


def printed(format, columns, rows, width):
    out = io.StringIO()
    FORMATS[format].write(columns, rows, out, width=width)
    return out.getvalue()


def visible(text):
    """The characters of the names and values, in no order: all but the spaces, the grid and the rows' headings."""
    lines = [line for line in text.split("\n") if not line.startswith(("+", "*"))]
    return sorted(character for character in "".join(lines) if character not in " |:")


@pytest.mark.parametrize("format", ["table", "vertical"])
def test_every_line_fits_and_nothing_is_cut_off(format):
    chance = random.Random(80)
    for _ in range(150):
        count, width = chance.randint(1, 7), chance.randint(24, 120)
        columns = ["".join(chance.choices(PIECES, k=chance.randint(1, 5))) for _ in range(count)]
        row = tuple("".join(chance.choices(PIECES, k=chance.randint(0, 25))) for _ in range(count))
        fitted = printed(format, columns, [row], width)
        assert max(map(wcswidth, fitted.split("\n"))) <= width, fitted
        assert visible(fitted) == visible(printed(format, columns, [row], None)), fitted


def test_an_empty_result_keeps_its_columns_on_a_narrow_screen():
    columns = [f"a_long_column_{number}" for number in range(9)]
    fitted = printed("table", columns, [], 80)
    assert max(map(len, fitted.split("\n"))) <= 80 and all(name in fitted for name in columns)


def test_a_pipe_gets_wide_rows_whole(console, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    text = "wide 宽 " * 30
    assert f'\n| "{text}" |\n' in console("-e", f'YIELD "{text}" AS a').stdout


def test_a_tree_has_a_line_for_each_operator_and_the_sql_beneath():
    assert plan_text(PLAN, width=60).split("\n") == [
        "operator                     estimate  rows   time",
        "Join  on: v                        12     7  1.5ms",
        '├─ Filter  v.名字 != "\\x1b"        30    25   40µs',
        "│  └─ Scan  tag: player          1000  1024  360µs",
        '│       SQL: SELECT t0.vid, t0.age FROM "player" AS t0 WHERE',
        "│            t0.age > ?1 ORDER BY t0.age",
        "└─ Unwind                                 3    9µs",
    ]


def test_a_script_gets_a_tree_only_if_it_asks(console):
    assert "| operator info" in console("-e", "EXPLAIN YIELD 1").stdout
    assert "\noperator" in console("-e", 'EXPLAIN FORMAT="tree" YIELD 1').stdout
