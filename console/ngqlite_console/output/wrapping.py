"""Fits text to a terminal, counting in its cells, of which a Chinese character takes two."""

import os
from typing import TextIO

_USUAL_WIDTH = 80


def screen_width(stream: TextIO) -> int | None:
    """None for a pipe or a file, whose lines are never broken."""
    if not stream.isatty():
        return None
    try:
        return os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH
    except (OSError, ValueError):
        return _USUAL_WIDTH


def text_width(line: str) -> int:
    if line.isascii():
        return len(line)
    from wcwidth import wcswidth

    return wcswidth(line)


def wrap_cell(text: str, width: int) -> list[str]:
    """No line is wider than `width`: a word that is too long for one is split."""
    return [part for line in text.split("\n") for part in _wrap_line(line, width, split_words=True)]


def wrap_message(text: str, width: int | None) -> str:
    """Lines break between words and keep their indent. A long path stays whole, so that it can be copied."""
    if width is None:
        return text
    lines = []
    for line in text.expandtabs().split("\n"):
        words = line.lstrip(" ")
        indent = " " * min(len(line) - len(words), width // 2)
        lines += [indent + part for part in _wrap_line(words, width - len(indent), split_words=False)]
    return "\n".join(lines)


def _wrap_line(line: str, width: int, *, split_words: bool) -> list[str]:
    if text_width(line) <= width:
        return [line]
    if line.isascii():  # The standard library counts characters, which is right here, and several times as fast.
        import textwrap

        parts = textwrap.wrap(line, width, break_long_words=split_words, break_on_hyphens=False)
    else:
        import wcwidth

        parts = wcwidth.wrap(line, width, break_long_words=split_words, break_on_hyphens=False)
    return parts or [""]
