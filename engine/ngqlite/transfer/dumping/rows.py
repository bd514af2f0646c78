"""The INSERT statements of a dump."""

import heapq
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from ngqlite.errors import Error
from ngqlite.result import Row
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.schema import properties
from ngqlite.values import to_literal
from ngqlite_grammar import quote_name

_ROWS_PER_INSERT = 500
_CHARACTERS_PER_INSERT = 1 << 18
_CHARACTERS_SORTED_IN_MEMORY = 1 << 24


class SchemaRows:
    """The rows of one TAG or EDGE. `count` and `was_scanned` are known once `inserts` has ended."""

    def __init__(self, session: SessionLike, kind: str, name: str) -> None:
        self.kind = kind
        self.name = name
        self.count = 0
        # Whether they were read with MATCH, because there is no LOOKUP without an index.
        self.was_scanned = False
        self._session = session
        self._fields = [quote_name(field.name) for field in properties(session, kind, name)]

    def inserts(self) -> Iterator[str]:
        what, literal = ("VERTEX", _vertex) if self.kind == "TAG" else ("EDGE", _edge)
        start = f"INSERT {what} {quote_name(self.name)}({', '.join(self._fields)}) VALUES "
        with ExitStack() as stack:
            for batch in _batches(_sorted(map(literal, self._rows(stack)))):
                self.count += len(batch)
                yield start + ", ".join(batch) + ";"

    def _rows(self, stack: ExitStack) -> Iterable[Row]:
        schema, fields = quote_name(self.name), self._fields
        if self.kind == "TAG":
            lookup = f"LOOKUP ON {schema} YIELD {_aliased(['id(vertex)'], schema, fields)}"
            scan = f"MATCH (v:{schema}) RETURN {_aliased(['id(v)'], f'v.{schema}', fields)}"
        else:
            lookup = f"LOOKUP ON {schema} YIELD {_aliased(['src(edge)', 'dst(edge)', 'rank(edge)'], schema, fields)}"
            scan = f"MATCH ()-[e:{schema}]->() RETURN {_aliased(['src(e)', 'dst(e)', 'rank(e)'], 'e', fields)}"
        try:
            return self._answer(lookup, stack)
        except Error as error:
            if "index" not in str(error).lower():
                raise
        self.was_scanned = True
        return self._answer(scan, stack)

    def _answer(self, query: str, stack: ExitStack) -> Iterable[Row]:
        if not self._session.is_remote:
            return stack.enter_context(self._session.stream(query))
        result = self._session.execute(query)
        if "partial" in (result.comment or "").lower():
            raise Error(f"Some partitions did not answer for `{self.name}', so the dump would lack their rows.")
        return result.rows


def _aliased(keys: list[str], owner: str, fields: list[str]) -> str:
    expressions = keys + [f"{owner}.{field}" for field in fields]
    return ", ".join(f"{expression} AS c{number}" for number, expression in enumerate(expressions))


def _vertex(row: Row) -> str:
    vid, *values = map(to_literal, row)
    return f"{vid}:({', '.join(values)})"


def _edge(row: Row) -> str:
    src, dst, rank, *values = map(to_literal, row)
    return f"{src} -> {dst}@{rank}:({', '.join(values)})"


def _batches(
    rows: Iterable[str], size: int = _CHARACTERS_PER_INSERT, count: int = _ROWS_PER_INSERT
) -> Iterator[list[str]]:
    """Lists of at most `count` rows, and of at most `size` characters unless one row is longer."""
    batch: list[str] = []
    length = 0
    for row in rows:
        if batch and (len(batch) == count or length + len(row) > size):
            yield batch
            batch, length = [], 0
        batch.append(row)
        length += len(row)
    if batch:
        yield batch


def _sorted(rows: Iterable[str]) -> Iterator[str]:
    """A merge sort through temporary files, so that the order depends on no plan and the memory on no table."""
    with ExitStack() as stack:
        runs = []
        for batch in _batches(rows, _CHARACTERS_SORTED_IN_MEMORY, _CHARACTERS_SORTED_IN_MEMORY // 64):
            run = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n"))
            run.writelines(f"{row}\n" for row in sorted(batch))
            run.seek(0)
            runs.append(run)
        yield from (line[:-1] for line in heapq.merge(*runs))
