"""Writes docs/language/functions.md from the registry, with the result of each example. Run it as a script."""

from pathlib import Path

import ngqlite
from ngqlite.binder.released import UNRELEASED_FUNCTIONS
from ngqlite.functions import all_aggregates, all_functions
from ngqlite.values import to_text

PAGE = Path(__file__).resolve().parents[2] / "docs" / "language" / "functions.md"

GRAPH = """
CREATE SPACE example(vid_type = FIXED_STRING(8)); USE example;
CREATE TAG person(age int); CREATE EDGE knows(since int);
INSERT VERTEX person(age) VALUES "ann":(30), "bob":(41);
INSERT EDGE knows(since) VALUES "ann"->"bob":(2020)
"""
MATCH = 'MATCH p = (v)-[e:knows]->() WHERE id(v) == "ann"'
UNWIND = "UNWIND [3, 5, NULL, 5, 7] AS x"

INTRODUCTION = """\
# Functions

<!-- Generated from the functions' declarations by `python tests/support/function_reference.py`. -->

Names ignore case. An argument of the wrong type is a `SemanticError` if its type is known before the statement runs,
and gives `BAD_TYPE` otherwise. A NULL argument gives NULL, unless the description says otherwise. It is a wrong type
in `range`, and after the text in `left`, `right`, `substr` and `split`.
[Expressions](expressions.md) has `all`, `any`, `single`, `none`, `exists` and `reduce`, which are not functions.
"""

# For each topic: its heading, its note, and what stands before RETURN in its examples.
TOPICS = {
    "numbers": ("Numbers", "Outside its domain a function gives `NaN` or an infinity.", ""),
    "strings": (
        "Strings",
        "As in NebulaGraph, lengths and positions count UTF-8 bytes, and only ASCII letters have case.\n"
        "A character that a position cuts through is left out; the strict dialects keep its bytes.",
        "",
    ),
    "collections": ("Lists, sets and maps", "A function gives a new value and leaves its argument as it was.", ""),
    "conversion": (
        "Conversion",
        "`hash()` equals a cluster's for numbers, strings, bools, datetimes and lists of them. It may differ for\n"
        "dates, vertices, edges and paths, and is `BAD_TYPE` for other types.",
        "",
    ),
    "temporal": (
        "Dates and times",
        "Input is read in the session's [time zone](values.md#time-zones), and results are in UTC.\n"
        "Malformed or out-of-range input gives `BAD_DATA`.",
        "",
    ),
    "graph": ("Vertices, edges and paths", f"The examples follow `{MATCH}`.", MATCH),
    "geography": ("Geography", "Coordinates are longitude and latitude in degrees, on a sphere.", ""),
}


def answer(session, start, example):
    try:
        ((value,),) = session.execute(f"{start} RETURN {example} AS answer").rows
    except ngqlite.errors.UnsupportedError:
        return "an error"
    return f"`{to_text(value)}`"


def section(session, heading, note, start, functions):
    lines = [f"## {heading}", "", note, "", "| Function | Gives | Example | Result |", "|---|---|---|---|"]
    for function in functions:
        aliases = "".join(f" Also `{alias}`." for alias in getattr(function, "aliases", ()))
        unreleased = " Not in NebulaGraph 3.8." if function.name in UNRELEASED_FUNCTIONS else ""
        result = answer(session, start, function.example)
        cells = (f"`{function.usage}`", function.help + aliases + unreleased, f"`{function.example}`", result)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def example_session():
    session = ngqlite.connect(strict=True)
    session.execute(GRAPH)
    return session


def render():
    public = [function for function in all_functions() if not function.name.startswith("_")]
    note = (
        f"Each passes over NULL and EMPTY, and takes `DISTINCT` before its argument.\nThe examples follow `{UNWIND}`."
    )
    with example_session() as session:
        sections = [section(session, *TOPICS[topic], [f for f in public if f.topic == topic]) for topic in TOPICS]
        return "\n".join([INTRODUCTION, *sections, section(session, "Aggregates", note, UNWIND, all_aggregates())])


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
