"""Follows the LALR tables through a list of tokens, and settles what one token of lookahead cannot.

When the tables have no move for a token, it gets a second reading, much as in SQLite's parser:

- an unreserved keyword becomes a NAME;
- `(` at the start of an expression opens a group or a pattern, depending on what follows it;
- a piece of an arrow falls apart, so that `l[0]-1` and `1--1` are arithmetic.
"""

from collections.abc import Iterator

from ngqlite_grammar.scanning.keywords import CONTEXTUAL, UNRESERVED
from ngqlite_grammar.scanning.scanner import END, RawToken, scan
from ngqlite_grammar.tables import tables

_NAME_WORDS = UNRESERVED | CONTEXTUAL
_NAMES = _NAME_WORDS | {"NAME"}
_EDGE_STARTS = frozenset(("--", "-->", "<--", "<-->", "-[", "<-["))
_ARROW_PIECES = _EDGE_STARTS | {"]-", "]->"}
_OPENERS = frozenset(("(", "[", "{", "-[", "<-["))
_CLOSERS = frozenset((")", "]", "}", "]-", "]->"))
_SPELLINGS = {"_OPEN_GROUP": "(", "_OPEN_PATTERN": "(", "_NOT_BEFORE_NULL": "NOT", "MIN_MAGNITUDE": "INTEGER"}


class TokenStream:
    """Tokens that can be read a second way. `pending` holds those still to come, the next one last."""

    def __init__(self, tokens: list[RawToken]) -> None:
        self.pending = tokens[::-1]
        self.double_minus: int | None = None
        self._closers: dict[int, int] | None = None
        # After `DEFAULT 1`, NOT may start `NOT IN` or the constraint NOT NULL, and the tables would take either.
        for index in range(1, len(tokens)):
            if tokens[index][0] == "NULL" and tokens[index - 1][0] == "NOT":
                self.pending[-index] = ("_NOT_BEFORE_NULL", *tokens[index - 1][1:])

    def reread(self, token: RawToken, row: dict[str, int]) -> RawToken | None:
        """Another reading of `token`, which has just left `pending` and has no move in `row`."""
        kind, text, offset = token
        if kind in _ARROW_PIECES:
            if kind == "--":
                self.double_minus = offset
            self.pending.append((text[1:], text[1:], offset + 1))
            return text[0], text[0], offset
        if kind in _NAME_WORDS:
            kind = "NAME"
        elif kind == "(":
            kind = "_OPEN_PATTERN" if "_OPEN_PATTERN" in row and self._pattern_follows() else "_OPEN_GROUP"
        elif kind == "NOT":
            kind = "_NOT_BEFORE_NULL"
        elif kind == "_NOT_BEFORE_NULL":
            kind = "NOT"
        return (kind, text, offset) if kind in row else None

    def _kind(self, index: int) -> str:
        return self.pending[index][0] if index >= 0 else END

    def _pattern_follows(self) -> bool:
        """Whether the `(` just read starts a node that an edge follows."""
        index = len(self.pending) - 1
        named = self._kind(index) in _NAMES
        if named:
            index -= 1
        if self._kind(index) == ":" or (named and self._kind(index) == "{"):
            return True
        if self._kind(index) == "{":
            index = self._closer(index) - 1
        elif not named and self._kind(index) == ")":
            return True
        if self._kind(index) != ")" or self._kind(index - 1) not in _EDGE_STARTS:
            return False
        if self._kind(index - 1) == "--":
            return self._kind(index - 2) in ("(", END)
        if self._kind(index - 1) in ("-[", "<-["):
            return self._kind(self._closer(index - 1)) != "]"
        return True

    def _closer(self, opener: int) -> int:
        """The index in `pending` of the bracket that closes the one at `opener`, or -1."""
        if self._closers is None:
            self._closers = dict(self._bracket_pairs())
        return self._closers.get(opener, -1)

    def _bracket_pairs(self) -> Iterator[tuple[int, int]]:
        openers = []
        for index in reversed(range(len(self.pending))):
            if self.pending[index][0] in _OPENERS:
                openers.append(index)
            elif self.pending[index][0] in _CLOSERS and openers:
                yield openers.pop(), index


class Recognizer:
    """A parser that builds nothing. It tells whether tokens fit the grammar, and what could follow them."""

    def __init__(self, start: str = "request") -> None:
        self._states = [tables().starts[start]]
        self._end = tables().ends[start]

    def feed(self, tokens: list[RawToken]) -> bool:
        """Takes tokens up to the first that does not fit, and returns whether it took them all."""
        stream = TokenStream(tokens)
        while stream.pending:
            move = self._move(stream.pending.pop(), stream)
            if move is None:
                return False
            kept, pushed = move
            self._states[kept:] = pushed
        return True

    def accepts(self, kind: str) -> bool:
        """Whether a token of this kind, or END, could come next."""
        return self._move((kind, kind, 0), TokenStream([])) is not None

    def expected(self) -> frozenset[str]:
        """The kinds that could come next. An unreserved keyword is listed only where it is more than a name."""
        # The names of rules are in lower case.
        kinds = [kind for kind in tables().rows[self._states[-1]] if not kind[0].islower()]
        return frozenset(_SPELLINGS.get(kind, kind) for kind in kinds if self._move((kind, kind, 0), None))

    def _move(self, token: RawToken, stream: TokenStream | None) -> tuple[int, list[int]] | None:
        """How many states stay on the stack when `token` is taken, and which go on top. Changes nothing.

        The stack that it works on is `self._states[:kept] + pushed`, so that trying a token copies no deep stack.
        """
        rows, rules = tables().rows, tables().rules
        kept = len(self._states) - 1
        pushed = [self._states[kept]]
        while not (pushed[-1] == self._end and token[0] == END):
            action = rows[pushed[-1]].get(token[0])
            if action is None:
                reading = stream.reread(token, rows[pushed[-1]]) if stream else None
                if reading is None:
                    return None
                token = reading
            elif action >= 0:
                pushed.append(action)
                break
            else:
                name, length, _, _ = rules[~action]
                if length >= len(pushed):
                    kept -= length - len(pushed) + 1
                    pushed = [self._states[kept]]
                elif length:
                    del pushed[-length:]
                pushed.append(rows[pushed[-1]][name])
        return kept, pushed


def expected_next(text: str) -> frozenset[str]:
    """The keywords and token kinds that could follow `text`, with `$END` if it could end; none if it is broken."""
    recognizer = Recognizer()
    return recognizer.expected() if recognizer.feed(scan(text)) else frozenset()
