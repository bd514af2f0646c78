"""Rows as an HTML table, in which users' text stays text."""

import html
from collections.abc import Sequence

from ngqlite.display.controls import printable
from ngqlite.values import Special, Value, to_text

# A notebook keeps its outputs in its file, and a browser chokes on long ones.
SHOWN_ROWS = 100
_SHOWN_CHARACTERS = 1000
_TEXT_STYLE = "text-align: left; white-space: pre-wrap"


def html_block(parts: Sequence[str]) -> str:
    """The classes stop Jupyter from taking what stands between two `$` for a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def html_table(columns: Sequence[str], rows: Sequence[Sequence[Value]]) -> str:
    head = "".join(f'<th style="{_TEXT_STYLE}">{_escaped(name)}</th>' for name in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows[:SHOWN_ROWS])
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def html_paragraph(text: str) -> str:
    return f"<p>{_escaped(text)}</p>"


def row_count_text(count: int) -> str:
    if count > SHOWN_ROWS:
        return f"The first {SHOWN_ROWS} of {count:,} rows"
    return {0: "Empty set", 1: "1 row"}.get(count, f"{count} rows")


def _cell(value: Value) -> str:
    """Strings have no quotes here, so the kinds of NULL are set apart by their look."""
    if value is None or isinstance(value, Special):
        return f'<td style="{_TEXT_STYLE}; opacity: 0.6"><i>{"NULL" if value is None else to_text(value)}</i></td>'
    if type(value) in (int, float):
        return f'<td style="text-align: right">{to_text(value)}</td>'
    return f'<td style="{_TEXT_STYLE}">{_escaped(value if isinstance(value, str) else to_text(value))}</td>'


def _escaped(text: str) -> str:
    if len(text) > _SHOWN_CHARACTERS:
        text = f"{text[:_SHOWN_CHARACTERS]}… ({len(text):,} characters)"
    return html.escape(printable(text))
