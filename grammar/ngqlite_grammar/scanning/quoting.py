"""Writes names and strings so that the parser reads them back unchanged."""

import re

from ngqlite_grammar.scanning.keywords import KEYWORDS, UNRESERVED

_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r", "\b": "\\b", "\f": "\\f"}


def quote_string(text: str) -> str:
    return _quoted(text, '"')


def quote_name(name: str, *, always: bool = False) -> str:
    """`name`, in backticks if it needs them or if `always`."""
    word = name.upper()
    is_plain = name.isascii() and name.isidentifier() and name[0] != "_"
    if is_plain and not always and (word not in KEYWORDS or (word in UNRESERVED and name.islower())):
        return name
    return _quoted(name, "`")


def _quoted(text: str, quote: str) -> str:
    if text.isprintable():
        return quote + text.replace("\\", "\\\\").replace(quote, "\\" + quote) + quote
    # A digit after an octal escape would be read as part of it, so it is escaped too.
    special = rf"[\\{quote}\x00-\x1f\x7f-\x9f\u2028\u2029]|[\udc80-\udcff][0-9]?"
    return quote + re.sub(special, lambda match: "".join(map(_escaped, match[0])), text) + quote


def _escaped(character: str) -> str:
    if character in '"`':
        return "\\" + character
    if character >= "\udc80":
        return f"\\{ord(character) - 0xDC00:o}"
    return _ESCAPES.get(character) or f"\\u{ord(character):04x}"
