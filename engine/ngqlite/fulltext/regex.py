"""Lucene's regular expressions, in Python's syntax.

Lucene has `.`, `?`, `*`, `+`, `{n,m}`, `|`, groups, classes, `"literal text"` and `\\d`, `\\s`, `\\w`. Every other
character stands for itself, `^` and `$` too, since a pattern always has to match the whole word.
"""

import re

from ngqlite.errors import ExecutionError, LimitError, UnsupportedError
from ngqlite.fulltext.analyzer import lower_case
from ngqlite.values.operators.patterns import matches

MAX_LENGTH = 1000

_PIECE = re.compile(
    r"""(?P<repeat>[?*+]|\{[0-9]+(?:,[0-9]*)?\})|\[(?P<members>(?:[^\]\\]|\\.)+)\]|"(?P<literal>[^"]*)"|\\.|.""",
    re.DOTALL,
)
_CLASSES = (r"\d", r"\D", r"\s", r"\S", r"\w", r"\W")
_UNSUPPORTED = {
    "~": "complement",
    "&": "intersection",
    "<": "numeric interval",
    "@": "any string",
    "#": "empty language",
}


def translate_regex(source: str) -> str:
    """Letters are lowered, as those of the words were."""
    if len(source) > MAX_LENGTH:
        raise LimitError(f"A regular expression in a full-text query may have {MAX_LENGTH} characters at most.")
    malformed = ExecutionError(f"Failed to parse query [/{source}/]: the regular expression is malformed.")
    # The parts of the pattern, and then those of each group that is still open.
    groups: list[list[str]] = [[]]
    for piece in _PIECE.finditer(source):
        text, parts = piece[0], groups[-1]
        if text in _UNSUPPORTED:
            raise UnsupportedError(
                f"The operator {text} ({_UNSUPPORTED[text]}) is not supported in a full-text query's regular"
                f" expression. The plain character is written \\{text}."
            )
        if text == "(":
            groups.append([])
        elif text == ")" and len(groups) > 1:
            groups.pop()
            groups[-1].append(f"(?:{''.join(parts)})")
        elif piece["repeat"] and parts and parts[-1] != "|":
            # The group keeps Python from reading two repeats in a row as a lazy or possessive one.
            parts[-1] = f"(?:{parts[-1]}){text}"
        elif piece["repeat"] or text in (")", "[", "{", '"'):
            raise malformed
        else:
            parts.append(_translated(piece))
    pattern = "".join(groups[0])
    if len(groups) > 1 or type(matches("", pattern)) is not bool:
        raise malformed
    return pattern


def _translated(piece: re.Match[str]) -> str:
    if piece["members"]:
        negation = "^" if piece["members"].startswith("^") else ""
        members = re.findall(r"(?s)\\.|.", piece["members"].removeprefix("^"))
        return f"[{negation}{''.join(member if member == '-' else _character(member) for member in members)}]"
    if piece["literal"] is not None:
        return f"(?:{re.escape(lower_case(piece['literal']))})"
    return piece[0] if piece[0] in ".|" else _character(piece[0])


def _character(written: str) -> str:
    return written if written in _CLASSES else re.escape(lower_case(written[-1]))
