"""An INSERT of one row, done for any number of rows of parameters. It works column by column, and in chunks."""

from collections.abc import Iterator, Sequence, Sized
from itertools import chain
from typing import Any

from ngqlite.catalog.model import Property, Space
from ngqlite.errors import CancelledError, Error, LimitError, RowError
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Compiled
from ngqlite.executor.run import Run
from ngqlite.executor.writes.chunks import Chunk, columns_of
from ngqlite.executor.writes.insert import Target, put_rows
from ngqlite.executor.writes.stored_rows import PropertyError, key_maker
from ngqlite.plan.expressions import Argument, Constant, Expr
from ngqlite.plan.writes import Insert
from ngqlite.storage.file.columns import are_stored_unchanged, partitions_of
from ngqlite.values import PropertyType, from_python
from ngqlite_grammar.record import walk

_RANK = Property(0, "rank", PropertyType("int64"), nullable=False)
_Column = Sequence[Any]


class BulkInsert:
    def __init__(self, insert: Insert, space: Space) -> None:
        self._insert, self._space = insert, space
        self._is_edge = insert.targets[0].schema.kind == "edge"
        self._key_of = key_maker(space, insert.targets[0].schema.kind)
        self._values = list(map(compile_expression, insert.rows[0]))
        self._targets = list(map(Target, insert.targets))

    def run(self, names: Sequence[str], head: list[Chunk], rest: Iterator[Chunk], run: Run) -> int:
        """Returns the number of rows. `head` has the first two chunks, if there are as many.

        One chunk is an ordinary write. More are a load, which runs alone.
        """
        keep_existing = self._insert.keep_existing
        if len(head) == 1:
            stored = [list(zip(*columns, strict=True)) for columns in self._chunk(names, head[0], 0, run)]
            put_rows(self._targets, stored, self._space, run, keep_existing=keep_existing)
            return len(head[0])

        count = 0

        def stored_chunks() -> Iterator[list[list[_Column]]]:
            nonlocal count
            for rows in chain(head, rest):
                run.check()
                yield self._chunk(names, rows, count, run)
                count += len(rows)

        tables = [target.table for target in self._targets]
        run.connection.load(tables, stored_chunks(), keep_existing=keep_existing, lock_timeout=run.lock_timeout)
        return count

    def _chunk(self, names: Sequence[str], rows: Chunk, before: int, run: Run) -> list[list[_Column]]:
        """The stored columns of each target. A fault is found again row by row, to say where it is."""
        try:
            return self._by_column(names, rows, run)
        except (CancelledError, LimitError):
            raise
        except (Error, ValueError, TypeError):
            for number, row in enumerate(rows, before):
                self._check_row(names, row, number, run)
            raise

    def _check_row(self, names: Sequence[str], row: Sequence[Any], number: int, run: Run) -> None:
        try:
            if not isinstance(row, Sized) or len(row) != len(names):
                raise Error(f"Each row must hold {len(names)} values.")
            self._by_column(names, [row], run)
        except Error as error:
            refusal = RowError(error.args[0])
            refusal.row, refusal.property = number, error.property if isinstance(error, PropertyError) else None
            raise refusal from None

    def _by_column(self, names: Sequence[str], rows: Chunk, run: Run) -> list[list[_Column]]:
        """Column by column, most of the checking and converting runs in C."""
        given: dict[int | str, _Column] = dict(zip(names, columns_of(rows), strict=True))
        values = [
            self._column(expr, compute, given, len(rows), run)
            for expr, compute in zip(self._insert.rows[0], self._values, strict=True)
        ]
        keys = self._key_columns(values)
        stored = []
        for target in self._targets:
            columns = list(keys)
            for prop, source, default, store in target.slots:
                if isinstance(source, int):
                    column = values[source]
                    is_ready = are_stored_unchanged(column, prop)
                    columns.append(column if is_ready else list(map(store, map(from_python, column))))
                elif isinstance(source, Constant):
                    columns.append([store(source.value)] * len(rows))
                else:
                    columns.append([store(default((), run)) for _ in rows])
            stored.append(columns)
        return stored

    def _column(self, expr: Expr, compute: Compiled, given: dict[int | str, _Column], count: int, run: Run) -> _Column:
        if isinstance(expr, Argument) and expr.key in given:
            return given[expr.key]
        if isinstance(expr, Constant):
            return [expr.value] * count
        used = {part.key for part in walk(expr, Expr) if isinstance(part, Argument)} & given.keys()
        column = []
        for number in range(count):
            run.arguments.update({name: from_python(given[name][number]) for name in used})
            run.memo.clear()
            column.append(compute((), run))
        return column

    def _key_columns(self, values: list[_Column]) -> list[_Column]:
        parts = [partitions_of(self._space, vids) for vids in values[: 1 + self._is_edge]]
        if parts[0] is not None and not self._is_edge:
            return [parts[0], values[0]]
        if parts[0] is not None and parts[-1] is not None and are_stored_unchanged(values[2], _RANK):
            return [parts[0], values[0], values[2], values[1], parts[-1]]
        keys = zip(*(map(from_python, column) for column in values[: 3 if self._is_edge else 1]), strict=True)
        return list(zip(*map(self._key_of, keys), strict=True))
