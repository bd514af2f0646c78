"""Lays cells out in NebulaGraph's grid, for results and plans alike."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from ngqlite.display.controls import printable

# tabulate examines each cell several times, which a long table would keep its reader waiting for.
_MOST_LINES_TABULATED = 1_000


class Grid(NamedTuple):
    """A horizontal rule, and the finished lines of the header and of each row."""

    rule: str
    header: list[str]
    rows: list[list[str]]


def lay_out(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Grid:
    split = [_split_lines(cells) for cells in (header, *rows)]
    flat = [line for row in split for line in row]
    lines = _tabulated(flat) if len(flat) <= _MOST_LINES_TABULATED else _padded(flat)
    rule = next(lines)
    header_lines, *row_lines = [list(islice(lines, len(row))) for row in split]
    return Grid(rule, header_lines, row_lines)


def cell_text(text: str) -> str:
    """As in nebula-console, a tab is four spaces and a carriage return is dropped."""
    return printable(text.replace("\t", "    ").replace("\r", ""))


def _tabulated(lines: list[Sequence[str]]) -> Iterator[str]:
    """The rule, and then each line. tabulate gets no header, which it would strip and pad in its own way."""
    from tabulate import tabulate

    return iter(tabulate(lines, tablefmt="pretty", stralign="left", preserve_whitespace=True).split("\n"))


def _padded(lines: list[Sequence[str]]) -> Iterator[str]:
    """The same text, a column at a time."""
    from wcwidth import wcswidth

    dashes, columns = [], []
    for cells in zip(*lines, strict=True):
        widths = [len(cell) if cell.isascii() else wcswidth(cell) for cell in cells]
        widest = max(widths)
        dashes.append("-" * widest)
        columns.append([cell + " " * (widest - width) for cell, width in zip(cells, widths, strict=True)])
    yield f"+-{'-+-'.join(dashes)}-+"
    yield from (f"| {' | '.join(cells)} |" for cells in zip(*columns, strict=True))


def _split_lines(cells: Sequence[str]) -> list[Sequence[str]]:
    if all(map(str.isprintable, cells)):
        return [cells]
    return list(zip_longest(*(cell_text(cell).split("\n") for cell in cells), fillvalue=""))
