"""Reads the start of a delimited file to find its delimiter, its first row, and whether that is a header."""

import csv
import re
from typing import NamedTuple

from ngqlite.errors import Error
from ngqlite.transfer.options import BLANKS, LoadOptions
from ngqlite.transfer.reading.first_row import (
    IsKnown,
    SampleRow,
    first_row_by_shape,
    known_count,
    starts_with_header,
    usual_width,
)

_DELIMITERS = [",", "\t", ";", "|"]
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')


class TextLayout(NamedTuple):
    """`start` is the index of the first row's line among those searched."""

    start: int
    delimiter: str
    has_header: bool


def reads_as_comment(line: str) -> bool:
    """`# text` does, where `#python` and `#ff0000` may well be values."""
    return re.match(r"#(?:[ #\r\n]|$)", line) is not None


def with_tabs(line: str) -> str:
    """A line whose cells are separated by runs of blanks, with one tab for each run. `%` starts a comment there too."""
    if line.lstrip().startswith(("#", "%")) and not re.match(r"\s*#\w", line):
        return "#\n"
    return "\t".join(_WORD.findall(line) if '"' in line else line.split()) + "\n"


def find_layout(lines: list[str], name: str, options: LoadOptions, is_known: IsKnown) -> TextLayout:
    delimiters = [options.delimiter] if options.delimiter else [*_DELIMITERS, BLANKS]
    samples = {delimiter: _sample(lines, delimiter, options.comments) for delimiter in delimiters}
    if not any(samples.values()):
        raise Error(f"{name} has nothing but comments.")
    delimiter = _steadiest_delimiter(samples, options, is_known)
    rows = samples[delimiter]
    if options.header is False:
        return TextLayout(rows[0].number, delimiter, False)
    if (commented := _commented_header(lines, rows, delimiter, is_known)) is not None:
        return TextLayout(commented, delimiter, True)
    if not options.create:
        layout = _by_known_names(samples, delimiter, is_known)
        _check_rows_above(samples[layout.delimiter], layout.start, name, options, is_known)
        return layout
    first = first_row_by_shape(rows, is_known)
    rows = rows[rows.index(first) :]
    has_header = starts_with_header(rows, name, options, is_known, is_edge_list=delimiter == BLANKS)
    return TextLayout(first.number, delimiter, has_header)


def _sample(lines: list[str], delimiter: str, comments: bool | None) -> list[SampleRow]:
    """The rows that are neither blank nor comments."""
    rows = []
    number = 0
    while number < len(lines):
        line = lines[number]
        is_comment = line.startswith("#") if comments else comments is None and reads_as_comment(line)
        cells, length = ([], 1) if is_comment else _first_record(lines[number:], delimiter)
        if "".join(cells).strip() and cells != ["#"]:
            rows.append(SampleRow(number, cells))
        number += length
    # A line such as `#note` is a comment too if it does not fit as a row.
    width = usual_width(rows)[0]
    return [row for row in rows if comments is False or len(row.cells) == width or lines[row.number][0] != "#"]


def _first_record(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Its cells, and the number of lines that it takes."""
    if delimiter == BLANKS:
        lines, delimiter = [with_tabs(lines[0])], "\t"
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [], 1


def _steadiest_delimiter(samples: dict[str, list[SampleRow]], options: LoadOptions, is_known: IsKnown) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def merit(delimiter: str) -> tuple[int, bool, int]:
        width, count = usual_width(samples[delimiter])
        # Where both fit every row, the commas are more likely inside the values.
        return count, count > 0 and delimiter != ",", width

    if len(samples) == 1:
        return next(iter(samples))
    best = max((delimiter for delimiter in _DELIMITERS if samples[delimiter]), key=merit, default=",")
    rows, words = samples[best], samples[BLANKS]
    if not words or not rows:
        return best if rows else BLANKS
    # Spaces are in ordinary text too, so they count only where nothing else cuts the rows, or only some tabs do.
    width, count = usual_width(words)
    is_steadier = 2 * count > len(words) and count > merit(best)[0] and (best == "\t" or not merit(best)[0])
    could_be_one_column = options.kind == "tag" or is_known(rows[0].cells[0])
    if (
        is_steadier
        and len(words[0].cells) == width
        and (not could_be_one_column or known_count(words[0], is_known) > 1)
    ):
        return BLANKS
    return best


def _commented_header(lines: list[str], rows: list[SampleRow], delimiter: str, is_known: IsKnown) -> int | None:
    """The line of a header such as NumPy's `# src,dst`."""
    above = rows[0].number - 1
    if delimiter == BLANKS or above < 0 or not reads_as_comment(lines[above]) or known_count(rows[0], is_known):
        return None
    cells = _first_record([lines[above]], delimiter)[0]
    return above if len(cells) == len(rows[0].cells) > 1 and all(map(is_known, cells[:2])) else None


def _by_known_names(samples: dict[str, list[SampleRow]], steadiest: str, is_known: IsKnown) -> TextLayout:
    """The row and the delimiter that give the most known names; failing that, the first row."""
    candidates = [
        (known_count(row, is_known), -row.number, len(row.cells), delimiter == steadiest, delimiter)
        for delimiter, rows in samples.items()
        if delimiter != BLANKS or steadiest == BLANKS
        for row in rows
    ]
    _, negated_number, _, _, delimiter = max(candidates)
    return TextLayout(-negated_number, delimiter, True)


def _check_rows_above(rows: list[SampleRow], start: int, name: str, options: LoadOptions, is_known: IsKnown) -> None:
    """A mapping by number fits any row, so a known word, as in the edge `from,here`, cannot drop the rows above."""
    if not options.mapping or not all(column.isdecimal() for column in options.mapping.values()):
        return
    header = next(row for row in rows if row.number == start)
    above = [row for row in rows if row.number == start - 1 and len(row.filled) == len(header.filled)]
    if above and not all(map(is_known, header.filled)):
        raise Error(
            f"The first rows of {name} could be data. Add --no-header if they are, "
            f"or --skip {options.skip + start} if the header comes after them."
        )
