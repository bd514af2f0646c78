"""Loading many rows at once.

Rows in random order would each dirty another page of the table. So they are appended to a temporary table, and
SQLite's external sort moves them over in key order. An empty table takes rows directly, which is twice as fast, for
as long as its pages fit in the cache.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import apsw

from ngqlite.errors import StorageError
from ngqlite.storage.file.columns import IntegerPartitions
from ngqlite.storage.file.layout import all_columns, index_definitions, primary_key
from ngqlite.storage.transactions.admin import schemas_by_id
from ngqlite.storage.transactions.rows import Table
from ngqlite.storage.transactions.transaction import Transaction

# Some stored rows, column by column.
Columns = Sequence[Sequence[Any]]

# Binding many rows to one statement saves most of the cost of running it.
_ROWS_PER_STATEMENT, _ARGUMENTS_PER_STATEMENT = 64, 2000
_SMALLEST_RUN_KIB = 1024
_ROWS_PER_KIB_OF_RUN = 400  # makes about 16 runs of narrow rows, which SQLite merges in one pass


class Load:
    """Loads some tables within the innermost level of `transaction`."""

    def __init__(self, transaction: Transaction, tables: Sequence[Table], *, keep_existing: bool) -> None:
        self._transaction, self._tables = transaction, tables
        self._depth, self._catalog = transaction.depth, transaction.catalog
        self._loaders = [
            _TableLoader(transaction, table, f"temp.staged_{self._depth}_{number}", keep_existing)
            for number, table in enumerate(tables)
        ]

    def run(self, chunks: Iterable[Sequence[Columns]]) -> None:
        """Each chunk has rows for each table. Whatever makes the chunks may use the session, after `make_way`."""
        change = self._transaction.change
        for loader in self._loaders:
            change(loader.start)
        for chunk in chunks:
            self._check_undisturbed()
            for loader, columns in zip(self._loaders, chunk, strict=True):
                change(partial(loader.add, columns))
        self._check_undisturbed()
        for loader in self._loaders:
            change(loader.finish)

    def make_way(self) -> None:
        """Leave the tables and their indexes as they were before the load, until it ends."""
        for loader in self._loaders:
            self._transaction.change(loader.take_back)

    def _check_undisturbed(self) -> None:
        transaction = self._transaction
        if transaction.depth != self._depth:
            raise StorageError("The source of the rows left a savepoint open, so none of them was written.")
        if transaction.catalog is not self._catalog:
            self._catalog, schemas = transaction.catalog, schemas_by_id(transaction.catalog)
            if any(schemas.get(table.schema.id) != table.schema for table in self._tables):
                raise StorageError("The source of the rows changed their schema, so none of them was written.")


class _TableLoader:
    def __init__(self, transaction: Transaction, table: Table, staging: str, keep_existing: bool) -> None:
        self._sqlite, self._table, self._staging = transaction.sqlite, table, staging
        self._keep_existing = keep_existing
        self._count = 0
        # Whether the table has only rows of this load, and no indexes.
        self._owns_table = False
        # Rows go straight into the table until SQLite's count of spilled pages changes.
        self._is_direct, self._spills = False, self._cache_spills()

    def start(self) -> None:
        sqlite, table = self._sqlite, self._table
        sqlite.note_write(table.schema.id)
        sqlite.execute(f"CREATE TABLE {self._staging}({', '.join(all_columns(table.schema))})")
        if not self._rows_up_to(1):
            self._drop_indexes()
            self._owns_table = self._is_direct = True

    def add(self, columns: Columns) -> None:
        terms, bound = _terms_of(columns, self._table.schema.kind)
        count, width = len(bound[0]), len(bound)
        self._is_direct = self._is_direct and self._cache_spills() == self._spills
        values: list[Any] = [None] * (width * count)
        for place, column in enumerate(bound):
            values[place::width] = column
        at_once = max(min(_ROWS_PER_STATEMENT, _ARGUMENTS_PER_STATEMENT // width), 1)
        in_full_statements = (count - count % at_once) * width
        for some, rows_at_once in ((values[:in_full_statements], at_once), (values[in_full_statements:], 1)):
            row, step = f"({', '.join('?' * width)})", width * rows_at_once
            rows = f"SELECT {', '.join(terms)} FROM (VALUES {', '.join([row] * rows_at_once)}) WHERE true"
            sql = self._insert(rows) if self._is_direct else f"INSERT INTO {self._staging} {rows}"
            self._sqlite.execute_many(sql, [some[start : start + step] for start in range(0, len(some), step)])
        self._count += count

    def take_back(self) -> None:
        """Stage the rows that went in directly, ahead of those that came after them."""
        self._is_direct = False
        if self._owns_table:
            sqlite, table, columns = self._sqlite, self._table.name, ", ".join(all_columns(self._table.schema))
            rows = f"SELECT -row_number() OVER (), {columns} FROM {table}"
            sqlite.execute(f"INSERT INTO {self._staging}(rowid, {columns}) {rows}")
            sqlite.execute(f"DELETE FROM {table}")
            self._create_indexes()
            self._owns_table = False

    def finish(self) -> None:
        self._sqlite.note_write(self._table.schema.id, self._count)
        # If the table at least doubles, sorting all rows into new indexes beats updating the old ones.
        if self._owns_table or self._rows_up_to(self._count) < self._count:
            self._drop_indexes()
            with self._sorting_in_short_runs():
                self._move_over()
                self._create_indexes()
        else:
            self._move_over()

    def _move_over(self) -> None:
        # Rows with the same key stay in the order in which they came.
        order = ", ".join([*primary_key(self._table.schema), "rowid"])
        self._sqlite.execute(self._insert(f"SELECT * FROM {self._staging} ORDER BY {order}"))
        self._sqlite.execute(f"DROP TABLE {self._staging}")

    def _insert(self, rows: str) -> str:
        """OR FAIL spares SQLite a journal for each statement. Any failure undoes the whole load."""
        return self._table.insert(rows, keep_existing=self._keep_existing).replace("INSERT", "INSERT OR FAIL", 1)

    def _rows_up_to(self, most: int) -> int:
        return int(self._sqlite.value(f"SELECT count(*) FROM (SELECT 1 FROM {self._table.name} LIMIT ?)", (most,)))

    def _cache_spills(self) -> int:
        return self._sqlite.driver.status(apsw.SQLITE_DBSTATUS_CACHE_SPILL)[0]

    def _drop_indexes(self) -> None:
        for name in index_definitions(self._table.schema):
            self._sqlite.execute(f"DROP INDEX IF EXISTS {name}")

    def _create_indexes(self) -> None:
        self._drop_indexes()  # A statement may name one tag twice.
        for definition in index_definitions(self._table.schema).values():
            self._sqlite.execute(definition)

    @contextmanager
    def _sorting_in_short_runs(self) -> Iterator[None]:
        """SQLite sorts runs as large as its page cache, and uses other threads only if there are several runs."""
        usual = self._sqlite.value("PRAGMA cache_size")  # negative, as it is in KiB
        run_kib = min(max(self._count // _ROWS_PER_KIB_OF_RUN, _SMALLEST_RUN_KIB), -usual)
        try:
            self._sqlite.execute(f"PRAGMA cache_size = -{run_kib}")
            yield
        finally:
            self._sqlite.execute(f"PRAGMA cache_size = {usual}")


def _terms_of(columns: Columns, kind: str) -> tuple[list[str], Columns]:
    """The SQL of each column, and the columns that must be bound for it. SQLite computes the others sooner."""
    bound: list[Sequence[Any]] = []

    def name_of(column: Sequence[Any]) -> str:
        if not any(column is other for other in bound):
            bound.append(column)
        return next(f"column{number}" for number, other in enumerate(bound, 1) if other is column)

    def term(place: int, column: Sequence[Any]) -> str:
        if isinstance(column, IntegerPartitions):
            return column.sql(name_of(column.vids))
        is_rank = kind == "edge" and place == 2
        return "0" if is_rank and not any(column) else name_of(column)

    return [term(place, column) for place, column in enumerate(columns)], bound
