"""Reads the rows of a long INSERT without the parser.

The first row gives a regular expression, which must then match every row, and the values are decoded a column
at a time. Anything unusual gives None, and the parser has the last word.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.parsing.checks import is_too_large
from ngqlite_grammar.scanning import lexical

Row = tuple[Any, ...]

_GAP = r"[ \t\r\n]*+"
_RANK = rf"[-+]?(?:{lexical.INTEGER})"
_VID = rf"{lexical.STRING}|{_RANK}"
_VALUE = rf"{lexical.STRING}|[-+]?(?:{lexical.DECIMAL}|{lexical.INTEGER})|(?ai:null|true|false)\b"
_SLOTS = (_VID, _RANK, _VALUE)
_WORDS = {"null": None, "true": True, "false": False}
_MOST_PIECES = 5000


@cache
def _head() -> re.Pattern[str]:
    """Everything up to VALUES. Lists of properties are taken whole, since one may be called `value`."""
    names = rf"[\s,]++|{lexical.QUOTED_NAME}|\w++"
    return re.compile(rf"(?i){_GAP}INSERT\s++(?:VERTEX|EDGE)\b(?:{names}|\((?:{names})*+\))*?\bVALUES?\b")


@cache
def _piece() -> re.Pattern[str]:
    """A value, a call's name and parenthesis, a map's key, or punctuation."""
    return re.compile(rf"{_GAP}(?:({_VALUE})|([A-Za-z][A-Za-z0-9_]*+{_GAP}[(:]|->|[@:,()\[\]{{}}]))")


def cut_rows(text: str) -> tuple[str, list[str], list[Row]] | None:
    """For one INSERT with several rows of one shape: that INSERT with one row of parameters, their names, the rows."""
    head = _head().match(text)
    pieces = head and _first_row(text, head.end())
    if not head or not pieces or is_too_large(text):
        return None
    body = text[head.end() :].rstrip(" \t\r\n;")
    # Whatever is not a row falls into the last group, so that nothing is skipped and nothing is tried twice.
    *columns, leftovers = zip(*_row_pattern(pieces).findall(body + ","), strict=True)
    if any(leftovers) or len(leftovers) < 2:
        return None
    try:
        rows = list(zip(*map(_decoded, columns), strict=True))
    except Refusal:
        return None
    names = [f"p{index}" for index in range(len(columns))]
    unused = iter(names)
    row = " ".join(f"${next(unused)}" if piece in _SLOTS else piece for piece in pieces)
    return f"{head[0]} {row}", names, rows


def _first_row(text: str, position: int) -> tuple[str, ...] | None:
    """The row's fixed pieces, with a regular expression in place of each value. None unless another row follows."""
    pieces: list[str] = []
    depth = 0
    while len(pieces) < _MOST_PIECES and (match := _piece().match(text, position)):
        position = match.end()
        value, fixed = match.groups()
        if value:
            key_part = _RANK if pieces and pieces[-1] == "@" else _VID
            pieces.append(_VALUE if depth else key_part)
        elif fixed == "," and not depth:
            return tuple(pieces) if _is_plain(pieces) else None
        else:
            pieces.append(fixed)
            if fixed[-1] in "([{":
                depth += 1
            elif fixed in ")]}":
                depth -= 1
    return None


def _is_plain(pieces: list[str]) -> bool:
    """Whether each value stands alone. In `f(1) -2` and `1[0]`, a parameter would read differently from a literal."""
    neighbours = [
        (before, after)
        for before, piece, after in zip([",", *pieces], pieces, [*pieces[1:], ""], strict=False)
        if piece in _SLOTS
    ]
    return bool(neighbours) and all(
        before not in (")", "]", "}") and after in ("->", "@", ":", ",", ")", "]", "}") for before, after in neighbours
    )


@lru_cache(maxsize=64)
def _row_pattern(pieces: tuple[str, ...]) -> re.Pattern[str]:
    parts = [f"((?>{piece}))" if piece in _SLOTS else re.escape(piece) for piece in pieces]
    return re.compile(_GAP + _GAP.join(parts) + _GAP + ",|((?s:.+))")


def _decoded(column: Sequence[str]) -> Sequence[Any]:
    """The values of one column of tokens, with short cuts for columns of plain strings and plain numbers."""
    joined = "\n" + "\n".join(column)
    if joined.count('\n"') + joined.count("\n'") == len(column) and "\\" not in joined:
        return [token[1:-1] for token in column]
    if re.fullmatch(r"(?:\n[-+]?(?:[1-9][0-9]{0,17}+|0))*+", joined):
        return list(map(int, column))
    if re.fullmatch(r"(?:\n[-+]?[0-9]{1,99}+\.[0-9]*+)*+", joined):
        return list(map(float, column))
    return list(map(_value, column))


def _value(token: str) -> Any:
    if token[0] in "\"'":
        return lexical.string_value(token)
    if token[0].isalpha():
        return _WORDS[token.lower()]
    digits = token.lstrip("+-")
    is_integer = digits.isdigit() or digits[1:2] in ("x", "X")
    number = lexical.integer_value(digits) if is_integer else lexical.float_value(digits)
    return -number if token[0] == "-" else number
