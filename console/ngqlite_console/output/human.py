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
    if width is None or (widest := _widest_cell_allowed([columns, *cells], width)) is None:
        _write_plain_table(columns, cells, out)
    elif widest >= _NARROWEST_COLUMN:
        _write_wrapped_table(columns, cells, out, widest)
    elif cells:
        _write_records(columns, cells, out, width)
    else:
        _write_column_names(columns, out, width)
    return len(cells)


def write_vertical(columns: Sequence[str], rows: Iterable[Row], out: TextIO, width: int | None = None) -> int:
    return _write_records(columns, ([to_text(value) for value in row] for row in rows), out, width)


def write_markdown(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    cells = ([_markdown(to_text(value)) for value in row] for row in rows)
    rule, header, body = lay_out([_markdown(name) for name in columns], cells)
    out.write("\n".join([*header, rule.replace("+", "|"), *chain.from_iterable(body), ""]))
    return len(body)


def _markdown(text: str) -> str:
    return cell_text(text).translate(_MARKDOWN_ESCAPES)


def _widest_cell_allowed(table: list[Sequence[str]], width: int) -> int | None:
    """None if the table fits as it is. Else narrow columns keep their width, and the others share the rest evenly."""
    widths = sorted(map(_column_width, zip(*table, strict=True)), reverse=True)
    room = width - len("| ") - len(" | ") * (len(widths) - 1) - len(" |")
    if sum(widths) <= room:
        return None
    while len(widths) > 1 and widths[-1] <= room // len(widths):
        room -= widths.pop()
    return room // len(widths)


def _column_width(cells: Sequence[str]) -> int:
    lines = cell_text("\n".join(cells)).split("\n")
    return max(map(text_width, lines))


def _write_plain_table(columns: Sequence[str], cells: list[list[str]], out: TextIO) -> None:
    rule, header, body = lay_out(columns, cells)
    out.write("\n".join([rule, *header, rule, *chain.from_iterable(body), rule, ""]))


def _write_wrapped_table(columns: Sequence[str], cells: list[list[str]], out: TextIO, widest: int) -> None:
    """A rule follows each row, since a line no longer is one."""

    def wrapped(row: Sequence[str]) -> list[str]:
        return ["\n".join(wrap_cell(cell_text(cell), widest)) for cell in row]

    rule, header, body = lay_out(wrapped(columns), map(wrapped, cells))
    out.write(rule + "\n")
    for lines in (header, *body):
        out.write("\n".join([*lines, rule, ""]))


def _write_column_names(columns: Sequence[str], out: TextIO, width: int) -> None:
    """Without rows there are no records to show them in."""
    for line in wrap_cell(cell_text("Columns: " + ", ".join(columns)), width):
        out.write(line + "\n")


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
