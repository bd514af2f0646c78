"""A statement whose end has not been seen yet, and whether the next line belongs to it.

While the statement fits the grammar, the grammar decides. Once it is broken, a line is kept with it unless that line
clearly starts another statement, because the tail of a statement can do harm alone. Lines are tokenized
only when a question needs it.
"""

import re
from functools import cache

from ngqlite_grammar.parsing.automaton import Recognizer
from ngqlite_grammar.scanning.keywords import RESERVED
from ngqlite_grammar.scanning.scanner import END, RawToken, scan

_EXPLAINING = ("EXPLAIN", "PROFILE")
_ENDS_WITH_YIELD = frozenset(("GO", "LOOKUP", "FETCH", "FIND", "GET", "UPDATE", "UPSERT", "GROUP"))
_CYPHER_CLAUSES = frozenset(("MATCH", "OPTIONAL", "UNWIND", "WITH", "RETURN"))
_BEFORE_A_STAGE = frozenset(("|", "UNION", "ALL", "DISTINCT", "INTERSECT", "MINUS"))
_BEFORE_A_NAME = frozenset(
    ("AND", "AS", "BY", "DISTINCT", "NOT", "ON", "OR", "OVER", "RETURN", "WHERE", "WITH", "YIELD")
)
_ONLY_CONTINUING = tuple("|,;)]}{[.+-*/%<>=!?@")
_TRANSACTION_LINE = re.compile(r"(?i)(begin|commit|rollback)(\s+transaction)?\s*(;|$)")
_PREVIEW_LENGTH = 100
# Keeps the time for a statement linear in its length.
_MOST_REREADINGS = 20


@cache
def _starters() -> frozenset[str]:
    return Recognizer().expected() - {END, ";"}


def is_explained(code: str) -> bool:
    return code.lstrip()[:7].upper() in _EXPLAINING


class Unfinished:
    def __init__(self, line: int, code: str) -> None:
        self.line = line
        self._parts = [code]
        self._last_line = line
        self._explained = is_explained(code)
        self._indent = len(code) - len(code.lstrip())
        self._recognizer = Recognizer()
        self._parts_read = 0
        self._rereadings = 0
        self._broken = False
        self._last_kinds = ("", ";")
        self._has_verb = False
        self._open_braces = 0
        self._awaited: frozenset[str] = frozenset()

    def text(self) -> str:
        return "".join(self._parts)

    def add(self, line: int, code: str, *, glued: bool = False) -> None:
        """`glued` leaves out the line break, which would end a string."""
        self._parts.append(code if glued else "\n" * (line - self._last_line) + code)
        self._last_line = self._last_line if glued else line

    def is_in_block(self) -> bool:
        """Whether the braces of `EXPLAIN { ... }` are open, so that a semicolon does not end the request."""
        if self._explained:
            self._read()
        return self._open_braces > 0

    def wants_more(self) -> bool:
        """Whether it fits the grammar so far, but cannot end here."""
        self._read()
        return not self._broken and not self._recognizer.accepts(END)

    def takes(self, code: str) -> bool:
        """Whether the line with this code continues the statement."""
        start = code.lstrip()[:_PREVIEW_LENGTH]
        if start.startswith(_ONLY_CONTINUING) or self.is_in_block():
            return True
        if self._parts[-1].endswith(",") and not start[0].isalpha() and start[0] != ":":
            return True
        if start[:7].upper() == "INSERT " and not self._explained and not self._parts[-1].endswith("|"):
            return False
        self._read()
        # Were a BEGIN swallowed by the statement before it, the writes after it would each commit alone.
        # But `commit` is a name too, and the tail of a broken query must not end a transaction.
        if _TRANSACTION_LINE.match(start):
            return self._lacks_a_name()
        first, *others = scan(start, previous="")
        if not self._broken:
            if self._recognizer.accepts(first[0]):
                return True
            if self._recognizer.accepts(END):
                return False
        if first[0] == ":" or start.rstrip("; ").lower() in ("exit", "quit"):
            return not re.match(r":?[A-Za-z]+(\s|;|$)", start)
        is_indented = len(code) - len(code.lstrip()) > self._indent
        return is_indented or self._awaits(first[0]) or not _starts_statement([first, *others[:1]])

    def _lacks_a_name(self) -> bool:
        if not self._broken:
            return self._recognizer.accepts("NAME") and not self._recognizer.accepts(END)
        last = self._last_kinds[1]
        return last in _BEFORE_A_NAME or not (last[0].isalpha() or last in (")", "]", "}", ";"))

    def _awaits(self, kind: str) -> bool:
        """Whether a broken statement seems to lack the part that starts with this token."""
        before_last, last = self._last_kinds
        return (
            kind in self._awaited
            or last in _BEFORE_A_STAGE
            or (last == "(" and (before_last in _BEFORE_A_STAGE or not self._has_verb))
            or (before_last, last) == ("VARIABLE", "=")
            or (self._explained and not self._has_verb)
        )

    def _read(self) -> None:
        """Catches up with the lines that were added since the last question."""
        tokens = scan("".join(self._parts[self._parts_read :]), previous=self._last_kinds[1])
        self._parts_read = len(self._parts)
        self._broken = self._broken or not (self._recognizer.feed(tokens) or self._fits_as_a_whole())
        for kind, text, _ in tokens:
            self._note(_nearest_starter(text) if kind == "NAME" and self._last_kinds[1] in (";", "|") else kind)

    def _fits_as_a_whole(self) -> bool:
        """A `(` near the end of a line was read as a group, and later lines may show that it opened a pattern."""
        self._rereadings += 1
        self._recognizer = Recognizer()
        return self._rereadings <= _MOST_REREADINGS and self._recognizer.feed(scan(self.text()))

    def _note(self, kind: str) -> None:
        if kind == "{" and (self._open_braces or (self._explained and not self._has_verb)):
            self._open_braces += 1
        elif kind == "}" and self._open_braces:
            self._open_braces -= 1
        elif kind in ("YIELD", "RETURN", ";"):
            self._awaited = frozenset()
        elif kind in _ENDS_WITH_YIELD:
            self._awaited = frozenset(("YIELD",))
        elif kind in _CYPHER_CLAUSES and (kind != "WITH" or not self._has_verb):
            self._awaited = _CYPHER_CLAUSES
        if kind in _starters() and kind not in (*_EXPLAINING, "(", "VARIABLE"):
            self._has_verb = True
        self._last_kinds = self._last_kinds[1], kind


def _nearest_starter(word: str) -> str:
    """What a misspelled first word was meant to be, or NAME."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word[:20].upper(), sorted(_starters()), 1, 0.7)), "NAME")


def _starts_statement(tokens: list[RawToken]) -> bool:
    """Whether a line's first one or two tokens read as the start of a statement, and not of a clause."""
    kind = tokens[0][0]
    if kind not in _starters() or kind in ("(", "ORDER", "GROUP"):
        return False
    if kind in RESERVED and kind not in ("ADD", "CHANGE", "DESC", "DROP", "WITH"):
        return True
    return len(tokens) > 1 and Recognizer().feed(tokens)
