"""The formats that people read: table, vertical and Markdown.

Given a `width`, the first two keep every line within it, and still show every value whole.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TextIO

from ngqlite.result import Row
from ngqlite.values import to_text
from ngqlite_console.output.grid import cell_text, lay_out
from ngqlite_console.output.wrapping import text_width, wrap_cell

_MARKDOWN_ESCAPES = str.maketrans({"\n": "<br>", **{mark: f"\\{mark}" for mark in "\\|`*_[<&~$"}})
# A column that is squeezed further holds little but broken words.
_NARROWEST_COLUMN = 12
_STARS = 27


def write_table(columns: Sequence[str], rows: Iterable[Row], out: TextIO, width: int | None = None) -> int:
    cells = [[to_text(value) for value in row] for row in rows]
    if width is not None:
        widths = _column_widths([columns, *cells])
        room = width - len("| ") - len(" | ") * (len(columns) - 1) - len(" |")
        if sum(widths) > room:
            widest = _widest_allowed(widths, room)
            if widest < _NARROWEST_COLUMN:
                return _write_records(columns, cells, out, width)
            return _write_wrapped_table(columns, cells, out, widest)
    rule, header, body = lay_out(columns, cells)
    out.write("\n".join([rule, *header, rule, *chain.from_iterable(body), rule, ""]))
    return len(body)


def write_vertical(columns: Sequence[str], rows: Iterable[Row], out: TextIO, width: int | None = None) -> int:
    return _write_records(columns, ([to_text(value) for value in row] for row in rows), out, width)


def write_markdown(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    cells = ([_markdown(to_text(value)) for value in row] for row in rows)
    rule, header, body = lay_out([_markdown(name) for name in columns], cells)
    out.write("\n".join([*header, rule.replace("+", "|"), *chain.from_iterable(body), ""]))
    return len(body)


def _markdown(text: str) -> str:
    return cell_text(text).translate(_MARKDOWN_ESCAPES)


def _column_widths(table: list[Sequence[str]]) -> list[int]:
    return [max(map(text_width, cell_text("\n".join(column)).split("\n"))) for column in zip(*table, strict=True)]


def _widest_allowed(widths: list[int], room: int) -> int:
    """Narrow columns keep their width, and the others share evenly what is left of `room`."""
    remaining = sorted(widths, reverse=True)
    while len(remaining) > 1 and remaining[-1] * len(remaining) <= room:
        room -= remaining.pop()
    return room // len(remaining)


def _write_wrapped_table(columns: Sequence[str], cells: list[list[str]], out: TextIO, widest: int) -> int:
    """A rule follows each row, since a line no longer is one."""

    def wrapped(row: Sequence[str]) -> list[str]:
        return ["\n".join(wrap_cell(cell_text(cell), widest)) for cell in row]

    rule, header, body = lay_out(wrapped(columns), map(wrapped, cells))
    out.write(rule + "\n")
    for lines in (header, *body):
        out.write("\n".join([*lines, rule, ""]))
    return len(body)


def _write_records(columns: Sequence[str], cells: Iterable[Sequence[str]], out: TextIO, width: int | None) -> int:
    names = [cell_text(name).replace("\n", " ") for name in columns]
    labels = [_label_lines(name, width) for name in names]
    margin = max((text_width(line) for label in labels for line in label), default=0)
    labels = [[" " * (margin - text_width(line)) + line for line in label] for label in labels]
    next_line = "\n" + " " * (margin + len(": "))
    count = 0
    for count, row in enumerate(cells, 1):
        out.write(_record_heading(count, width) + "\n")
        for label, cell in zip(labels, row, strict=True):
            text = cell_text(cell)
            lines = text.split("\n") if width is None else wrap_cell(text, max(width - margin - len(": "), 2))
            out.write("\n".join(label) + ": " + next_line.join(lines) + "\n")
    return count


def _label_lines(name: str, width: int | None) -> list[str]:
    """A column's name leaves at least half of the screen to the values."""
    return [name] if width is None else wrap_cell(name, max(width // 2 - len(": "), 2))


def _record_heading(number: int, width: int | None) -> str:
    title = f" {number}. row "
    stars = "*" * (_STARS if width is None else min(_STARS, (width - len(title)) // 2))
    return stars + title + stars
