"""`execute_many` for a server: one-row INSERTs with parameters become multi-row INSERTs of literals.

A cluster takes no parameter as a vertex id, and a round trip for each row would be slow.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ngqlite.errors import Error, RowError, SemanticError, StorageError, suggestion
from ngqlite.values import from_python, to_literal
from ngqlite_grammar import Token, tokens

MAX_ROWS = 500
# At four bytes a character, this is half of what a request may take.
MAX_CHARACTERS = 1 << 19

# Only what is known to be the fault of a value is blamed on a row, and sent again in halves.
_FAULT_OF_A_ROW = r"(?i)data type does not meet|out of range|vertex id|\bnull\b|invalid (?:field value|data)"
_FAULT_OF_THE_CLUSTER = r"(?i)RPC failure|leader"


class _Template:
    """A one-row INSERT, cut into the text up to VALUES and a format for the row after it."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        found = [token for token in tokens(text) if token.kind != "COMMENT_TEXT"]
        while found and found[-1].kind == ";":
            found.pop()
        # VALUES is not reserved, so a tag or a property may have that name; the keyword is the last of them.
        cut = max((index + 1 for index, token in enumerate(found) if token.kind in ("VALUES", "VALUE")), default=0)
        if not cut or found[0].kind != "INSERT" or any(token.kind == ";" for token in found):
            raise SemanticError("execute_many takes one INSERT VERTEX or INSERT EDGE statement of one row.")
        self.head = " ".join(token.text for token in found[:cut])
        self._names = list(names)
        self._row = " ".join(map(self._placeholder, found[cut:]))

    def _placeholder(self, token: Token) -> str:
        if token.kind != "VARIABLE":
            return token.text.replace("{", "{{").replace("}", "}}")
        name = token.text[1:]
        if name not in self._names:
            raise SemanticError(f"Undefined parameter `{name}'.{suggestion(name, self._names)}")
        return f"{{{self._names.index(name)}}}"

    def fill(self, values: Sequence[Any]) -> str:
        if len(values) != len(self._names):
            raise SemanticError(f"The row has {len(values)} values for {len(self._names)} names.")
        return self._row.format(*[to_literal(from_python(value)) for value in values])


def insert_rows(
    execute: Callable[[str], object], text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]
) -> int:
    """If a row is refused, those before it have been written."""
    template = _Template(text, names)
    written = 0
    for chunk in _chunks(template, rows):
        _insert(execute, template.head, chunk, written)
        written += len(chunk)
    return written


def _chunks(template: _Template, rows: Iterable[Sequence[Any]]) -> Iterator[list[str]]:
    chunk: list[str] = []
    size = 0
    for index, values in enumerate(rows):
        try:
            row = template.fill(values)
        except Error as error:
            if chunk:
                yield chunk
            raise _row_error(error, index) from None
        if chunk and (len(chunk) == MAX_ROWS or size + len(row) > MAX_CHARACTERS):
            yield chunk
            chunk, size = [], 0
        chunk.append(row)
        size += len(row)
    if chunk:
        yield chunk


def _insert(execute: Callable[[str], object], head: str, rows: list[str], first: int) -> None:
    """A server does not say which row it refuses, so a refused chunk is tried in halves."""
    try:
        execute(f"{head} {', '.join(rows)}")
        return
    except Error as error:
        if not _blames_a_row(error):
            error.args = (f"{error.args[0]}{_outcome(error, first)}",)
            raise
        if len(rows) == 1:
            raise _row_error(error, first) from None
    half = len(rows) // 2
    _insert(execute, head, rows[:half], first)
    _insert(execute, head, rows[half:], first + half)


def _blames_a_row(error: Error) -> bool:
    return isinstance(error, StorageError | SemanticError) and bool(re.search(_FAULT_OF_A_ROW, _unquoted(error)))


def _unquoted(error: Error) -> str:
    """The message without the names in it, which could be any words."""
    return re.sub(r"`.*?['`]", "", str(error))


def _outcome(error: Error, written: int) -> str:
    is_unknown = isinstance(error, StorageError) and re.search(_FAULT_OF_THE_CLUSTER, _unquoted(error))
    unknown = " The request may or may not have taken effect, and was not sent again." if is_unknown else ""
    return unknown + (f" The first {written:,} rows had been written before it." if written else "")


def _row_error(cause: Error, row: int) -> RowError:
    error = RowError(cause.args[0])
    error.row = row
    return error
