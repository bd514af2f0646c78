"""The output formats. How they look is in docs/export.md, whose transcripts are run too."""

import csv
import io
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngqlite.result import Plan, PlanStep
from ngqlite.values import EMPTY, Edge, Vertex
from ngqlite_console.output import FORMATS, plan_dot, plan_text
from support.any_value import AWKWARD
from support.command import run_ngqlite

PLAN = Plan(
    "row",
    (
        PlanStep(1, "Filter", (0,), ("a",), (("condition", '(a=="x|{y}\\")'),), 3, 12, 40),
        PlanStep(0, "Start", (), (), ()),
    ),
    5,
)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def written(name, columns, rows, out=None, **options):
    out = out or io.StringIO(newline="")
    assert FORMATS[name].write(columns, iter(rows), out, **options) == len(rows)
    return out.getvalue()


def test_table_layout():
    rows = [("中文", 1.0), ("a\tb\r\n c", EMPTY), ("007", 10)]
    assert written("table", [" 1e3", "n"], rows).splitlines() == [
        "+---------+-----+",
        "|  1e3    | n   |",
        "+---------+-----+",
        '| "中文"  | 1.0 |',
        '| "a    b |     |',
        '|  c"     |     |',
        '| "007"   | 10  |',
        "+---------+-----+",
    ]


def test_a_table_without_rows_keeps_both_lower_rules():
    assert written("table", ["name"], []) == "+------+\n| name |\n+------+\n+------+\n"


def test_markup_stays_text_in_markdown():
    assert written("markdown", ["x"], [("<b>|*\n",)]).splitlines()[2] == r'| "\<b>\|\*<br>" |'


@pytest.mark.parametrize("name", FORMATS)
def test_no_control_character_reaches_a_terminal(name):
    text = "\x1b[2J\x07\r\x9b\x7f\u202e\udcff"
    shown = written(name, [text], [(text,), ([text],), ({text: 1},)], Terminal())
    assert shown.replace("\n", "").isprintable()
    assert "1b" in shown


@pytest.mark.parametrize("name", FORMATS)
def test_every_value_can_be_written(name):
    assert written(name, ["x"], [(value,) for value in AWKWARD]).count("\n") >= len(AWKWARD)


@pytest.mark.parametrize("name", [name for name, format in FORMATS.items() if format.machine])
def test_machine_formats_write_rows_while_more_are_to_come(name):
    out = io.StringIO()

    def rows():
        for number in range(3000):
            assert number < 500 or f"row{number - 500}" in out.getvalue()
            yield (f"row{number}",)

    assert FORMATS[name].write(["x"], rows(), out) == 3000


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.tuples(*[st.text('a,"\t\n\r \\\0é', max_size=5)] * 2), max_size=3))
def test_strings_read_back_exactly(rows):
    for name, delimiter in (("csv", ","), ("tsv", "\t")):
        text = io.StringIO(written(name, ["a", "b"], rows), newline="")
        assert list(map(tuple, csv.reader(text, delimiter=delimiter))) == [("a", "b"), *rows]
    assert [tuple(row.values()) for row in json.loads(written("json", ["a", "b"], rows))] == rows


def test_csv_tells_null_from_the_empty_string():
    assert written("csv", list("abcd"), [(None, "", ["x"], True)]) == 'a,b,c,d\n,"","[""x""]",true\n'


def test_safe_csv_guards_strings_but_not_numbers():
    row = ("=1+1", "@a", "'-1", -1, "a=")
    assert written("csv", ["+", *"bcde"], [row], safe_csv=True) == "'+,b,c,d,e\n'=1+1,'@a,''-1,-1,a=\n"


def test_json_forms():
    row = (math.nan, -math.inf, Vertex(1, {"t": {"a": None}}), Edge(1, 2, "e", 0, {}))
    assert json.loads(written("jsonl", ["a", "a", "a_2", "e"], [row])) == {
        "a": "NaN",
        "a_3": "-Inf",
        "a_2": {"vid": 1, "tags": {"t": {"a": None}}},
        "e": {"src": 1, "dst": 2, "type": "e", "rank": 0, "props": {}},
    }


def test_the_command_writes_only_data_in_a_machine_format():
    done = run_ngqlite("--format", "csv", "-e", r'RETURN "a\"b,c\r\n\033" AS x, NULL AS y')
    assert list(csv.reader(io.StringIO(done.stdout, newline=""))) == [["x", "y"], ['a"b,c\r\n\x1b', ""]]


@pytest.mark.parametrize("format", ["table", "markdown"])
def test_a_long_table_is_laid_out_like_a_short_one(format):
    rows = [(1, "中文"), (None, "a\nb  "), (-2.5, "e\u0301 😀"), (EMPTY, "\x1b[31m")]
    short = written(format, ["n", " 名"], rows).splitlines()
    long = written(format, ["n", " 名"], rows * 300).splitlines()
    assert (long[: len(short) - 1], set(long)) == (short[:-1], set(short))


def test_row_plan():
    lines = plan_text(PLAN).splitlines()
    assert lines[0].startswith("-----+--------+--------------+") and lines.count(lines[0]) == 4
    assert lines[3].startswith("|  1 | Filter | 0            | {  ")
    assert '|   "execTime": "12(us)",  |' in lines[4]


def test_tck_plan():
    assert plan_text(PLAN, "TCK").splitlines() == [
        "| id | name   | dependencies | profiling data         | operator info |",
        '|  1 | Filter | 0            | {"rows":3,"version":0} |               |',
        "|  0 | Start  |              |                        |               |",
    ]


def test_dot_plan_keeps_text_as_text():
    dot = plan_dot(PLAN)
    assert r"condition: (a==\"x\|\{y\}\\\")" in dot
    assert '"Start_0"->"Filter_1";' in dot
    assert plan_text(PLAN, "dot:struct").splitlines()[3] == "  digraph exec_plan {"
