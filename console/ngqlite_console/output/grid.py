"""Lays cells out in NebulaGraph's grid, for results and plans alike."""

from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from ngqlite_console.output.controls import printable


class Grid(NamedTuple):
    """A horizontal rule, and the finished lines of the header and of each row."""

    rule: str
    header: list[str]
    rows: list[list[str]]


def lay_out(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Grid:
    from tabulate import tabulate

    # tabulate gets one line of cells at a time and no header: it would strip and pad them in its own way.
    split = [_split_lines(cells) for cells in (header, *rows)]
    flat = [line for row in split for line in row]
    text = tabulate(flat, tablefmt="pretty", stralign="left", preserve_whitespace=True)
    lines = iter(text.split("\n"))
    rule = next(lines)
    header_lines, *row_lines = [list(islice(lines, len(row))) for row in split]
    return Grid(rule, header_lines, row_lines)


def cell_text(text: str) -> str:
    """As in nebula-console, a tab is four spaces and a carriage return is dropped."""
    return printable(text.replace("\t", "    ").replace("\r", ""))


def _split_lines(cells: Sequence[str]) -> list[Sequence[str]]:
    if all(map(str.isprintable, cells)):
        return [cells]
    return list(zip_longest(*(cell_text(cell).split("\n") for cell in cells), fillvalue=""))
