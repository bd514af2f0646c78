"""The formats that people read: table, vertical and Markdown."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TextIO

from ngqlite.result import Row
from ngqlite.values import to_text
from ngqlite_console.output.grid import cell_text, lay_out

_MARKDOWN_ESCAPES = str.maketrans({"\n": "<br>", **{mark: f"\\{mark}" for mark in "\\|`*_[<&~$"}})


def write_table(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    rule, header, body = lay_out(columns, ([to_text(value) for value in row] for row in rows))
    out.write("\n".join([rule, *header, rule, *chain.from_iterable(body), rule, ""]))
    return len(body)


def write_vertical(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    from wcwidth import wcswidth

    names = [cell_text(name).replace("\n", " ") for name in columns]
    width = max(map(wcswidth, names), default=0)
    labels = [" " * (width - wcswidth(name)) + name for name in names]
    next_line = "\n" + " " * (width + 2)
    count = 0
    for count, row in enumerate(rows, 1):
        out.write(f"{'*' * 27} {count}. row {'*' * 27}\n")
        for label, value in zip(labels, row, strict=True):
            text = cell_text(to_text(value)).replace("\n", next_line)
            out.write(f"{label}: {text}\n")
    return count


def write_markdown(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    cells = ([_markdown(to_text(value)) for value in row] for row in rows)
    rule, header, body = lay_out([_markdown(name) for name in columns], cells)
    out.write("\n".join([*header, rule.replace("+", "|"), *chain.from_iterable(body), ""]))
    return len(body)


def _markdown(text: str) -> str:
    return cell_text(text).translate(_MARKDOWN_ESCAPES)
