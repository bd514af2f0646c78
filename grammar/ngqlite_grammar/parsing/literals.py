"""Cuts the literals out of a text without parsing it, for the statement cache.

Two texts of one shape parse to the same tree, apart from the values of those literals. Not every literal becomes
a `Literal` node: step counts, comments and passwords are plain fields. Wherever the scanner might read a text
differently, or would refuse it, the answer is None and the parser has the last word.
"""

import re

from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.parsing.checks import is_too_large
from ngqlite_grammar.scanning import lexical

Value = str | int | float

# A text with a NUL has no shape, so these cannot be forged.
_STRING, _INTEGER, _FLOAT = "\0s", "\0i", "\0f"

# Each match is a stretch of other tokens and then one literal, or a character that the scanner would refuse.
# A name is taken whole, for its digits; so is `..`, whose second dot would look like the start of a float.
_PIECES = re.compile(
    rf"""((?:[\t-\r !$%&(-,:<-@\[-^{{-~-]++|(?![0-9]){lexical.NAME_PART}++|\.\.|\.(?![0-9])|;|{lexical.COMMENT}"""
    rf"""|/(?!\*)|{lexical.QUOTED_NAME}|\xa0)*+)"""
    rf"""(?:({lexical.STRING})|(?!{lexical.ADDRESS})(?:({lexical.DECIMAL})|({lexical.INTEGER}))|((?s:.+))|\Z)"""
)


def cut_literals(text: str) -> tuple[str, list[Value]] | None:
    """The text with a marker for each string and number, and their values; or None if in doubt."""
    if "\0" in text or is_too_large(text):
        return None
    shape: list[str] = []
    values: list[Value] = []
    try:
        for between, string, decimal, integer, doubt in _PIECES.findall(text):
            if string:
                shape += between, _STRING
                values.append(lexical.string_value(string) if "\\" in string else string[1:-1])
            elif integer:
                shape += between, _INTEGER
                values.append(lexical.integer_value(integer))
            elif decimal:
                shape += between, _FLOAT
                values.append(lexical.float_value(decimal))
            elif doubt:
                return None
            else:
                shape.append(between)
    except Refusal:
        return None
    joined = "".join(shape)
    return None if "--" in joined and _may_have_dash_comment(joined) else (joined, values)


def literal_offsets(text: str) -> list[int]:
    """Where each value of `cut_literals(text)` starts."""
    # Group 1 is what lies between the literals, and groups 2 to 4 are the three kinds of literal.
    return [match.end(1) for match in _PIECES.finditer(text) if match.lastindex in (2, 3, 4)]


def _may_have_dash_comment(shape: str) -> bool:
    """`--` is a comment at the start and after `;`, even if other comments stand in between."""
    has_comments = "#" in shape or "//" in shape or "/*" in shape
    return has_comments or re.search(r"(?:\A|;)\s*+--", shape) is not None
