"""Cuts a text into tokens. It never fails: what is no token gets a kind that the grammar does not know.

The kind of a keyword is the word in capitals, and the kind of punctuation is its text. The other kinds are NAME,
VARIABLE, EDGE_FIELD, STRING_LITERAL, INTEGER, MIN_MAGNITUDE, DECIMAL and ADDRESS; then COMMENT_TEXT, and for faults
UNCLOSED_STRING, UNCLOSED_NAME, UNCLOSED_COMMENT and STRAY.
"""

import re
from typing import NamedTuple

from ngqlite_grammar.scanning import lexical
from ngqlite_grammar.tables import tables

END = "$END"

_WORD = lexical.NAME_PART + "++"
_TOKEN = re.compile(
    rf"""[{lexical.BLANKS}]*+(?:(?P<ADDRESS>{lexical.ADDRESS})|(?P<DECIMAL>{lexical.DECIMAL})"""
    rf"""|(?P<INTEGER>{lexical.INTEGER})|(?P<word>(?:\$(?![0-9_]))?{_WORD})|(?P<STRING_LITERAL>{lexical.STRING})"""
    rf"""|(?P<COMMENT_TEXT>{lexical.COMMENT})|(?P<UNCLOSED_COMMENT>/\*(?s:.*))"""
    r"""|(?P<punctuation><-->|<--|<-\[|-->|--|-\[|->|\]->|\]-|\$[-^$]|\.\.|[=!<>]=|=~|<>|[-+*/%()\[\]{}<>,:;.|=!?@])"""
    rf"""|(?P<NAME>{lexical.QUOTED_NAME})|(?P<UNCLOSED_STRING>["'].*)|(?P<UNCLOSED_NAME>`.*)|(?P<STRAY>.)|\Z)"""
)
_EDGE_FIELDS = ("_SRC", "_DST", "_TYPE", "_RANK")


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


RawToken = tuple[str, str, int]


def scan(text: str, *, comments: bool = False, previous: str = ";") -> list[RawToken]:
    """The tokens as plain tuples. `previous` is the kind of the token before the text, if the text continues one."""
    keywords = tables().keywords
    found: list[RawToken] = []
    match_at = _TOKEN.match
    position = 0
    while (match := match_at(text, position)) and (kind := match.lastgroup):
        start, position = match.span(kind)
        token = text[start:position]
        if kind == "punctuation":
            kind = token
            if previous == ";" and token.startswith("--"):
                position = _line_end(text, position)
                kind, token = "COMMENT_TEXT", text[start:position]
        elif kind == "word":
            kind = token.upper()
            if kind not in keywords or not token.isascii():
                kind = _word_kind(token)
        elif kind == "INTEGER" and len(token) > 17 and lexical.magnitude(token) == lexical.MIN_MAGNITUDE:
            kind = "MIN_MAGNITUDE"
        if kind != "COMMENT_TEXT":
            previous = kind
        elif not comments:
            continue
        found.append((kind, token, start))
    return found


def tokens(text: str) -> list[Token]:
    """Every token of any text, comments included."""
    return [Token(*token) for token in scan(text, comments=True)]


def _word_kind(word: str) -> str:
    if word[0] == "$":
        return "VARIABLE"
    if word[0] == "_":
        return "EDGE_FIELD" if word.upper() in _EDGE_FIELDS else "STRAY"
    return "NAME"


def _line_end(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end
