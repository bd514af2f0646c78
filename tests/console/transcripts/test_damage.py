"""Transcripts that pass are damaged in each example, and every damaged example has to be reported."""

import re
from pathlib import Path

import pytest

from ngqlite_console.golden.transcript import read_transcript

ROOT = Path(__file__).parents[3]
PAGES = ["tests/golden/queries/clauses.md", "tests/golden/queries/pipes.md", "docs/language/pipes.md"]
ENDS_WITH_A_SORT = re.compile(r"ORDER BY(?:(?!RETURN|YIELD|UNION)[^|;])*(?:\| LIMIT[^|;]*)?;?\s*$")


def rows_of(output):
    """The places of the rows, if the output is one whole table."""
    borders = [place for place, line in enumerate(output) if line.startswith("+-")]
    is_whole = len(borders) == 3 and not any("..." in line or "<varies>" in line for line in output)
    return range(borders[1] + 1, borders[2]) if is_whole else range(0)


def wrong_cell(statement, output):
    """The last letter or digit of the last row is another."""
    for place in rows_of(output)[-1:]:
        output[place] = re.sub(r"\w(?=\W*$)", lambda found: "8" if found[0] == "7" else "7", output[place])


def wrong_column(statement, output):
    if rows_of(output):
        output[1] = output[1].replace("| ", "| x", 1)


def missing_row(statement, output):
    for place in rows_of(output)[:1]:
        del output[place]


def surplus_row(statement, output):
    for place in rows_of(output)[:1]:
        output.insert(place, output[place])


def wrong_order(statement, output):
    if (rows := rows_of(output)) and ENDS_WITH_A_SORT.search(statement):
        output[rows[0]], output[rows[-1]] = output[rows[-1]], output[rows[0]]


def wrong_error(statement, output):
    if output and output[0].startswith("[ERROR"):
        output[0] = re.sub(r"[a-z](?=[^a-z]*$)", "Q", output[0])


def no_error(statement, output):
    if output and output[0].startswith("[ERROR"):
        output[:] = ["Execution succeeded"]


DAMAGES = [wrong_cell, wrong_column, missing_row, surplus_row, wrong_order, wrong_error, no_error]


def write_damaged(page, damage, target):
    """Returns the numbers of the lines at which the damaged examples start."""
    lines = page.read_text(encoding="utf-8").split("\n")
    starts, shift = set(), 0
    for example in read_transcript(list(lines)).examples:
        output, span = list(example.output), example.output_span
        damage(example.statement, output)
        if output != example.output:
            lines[span.start + shift : span.stop + shift] = [example.indent + line for line in output]
            starts.add(example.line + shift)
            shift += len(output) - len(example.output)
    target.write_text("\n".join(lines), encoding="utf-8")
    return starts


@pytest.mark.parametrize("damage", DAMAGES)
def test_just_the_damaged_examples_fail(console, damage):
    count = 0
    for page in PAGES:
        damaged = write_damaged(ROOT / page, damage, Path("t.md"))
        reported = re.findall(r"^t\.md:(\d+): nebula> ", console("test", "t.md").stdout, re.MULTILINE)
        assert set(map(int, reported)) == damaged, page
        count += len(damaged)
    assert count >= 5
