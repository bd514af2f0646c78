"""Writing more rows than fit in memory.

Rows in random order would each dirty another page of the table. So they are appended to a temporary table, and
SQLite's external sort moves them over in key order.
"""

from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

from ngqlite.storage.file.layout import all_columns, index_definitions, primary_key
from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.storage.transactions.rows import Table

# Binding many rows to one statement saves most of the cost of running it.
_ARGUMENTS_PER_STATEMENT = 2000


class Loader:
    """Loads one table, within the write transaction of `sqlite`. Loaders that work together differ in `number`."""

    def __init__(self, sqlite: SQLiteConnection, table: Table, number: int = 0) -> None:
        self._sqlite = sqlite
        self._table = table
        self._staging = f"temp.staged_{number}"
        self._count = 0
        sqlite.execute(f"CREATE TABLE {self._staging}({', '.join(all_columns(table.schema))})")

    def add(self, columns: Sequence[Sequence[Any]]) -> None:
        """Take some stored rows, given column by column."""
        width, count = len(columns), len(columns[0])
        values = chain.from_iterable(zip(*columns, strict=True))
        insert, row = f"INSERT INTO {self._staging} VALUES ", f"({', '.join('?' * width)})"
        at_once = max(_ARGUMENTS_PER_STATEMENT // width, 1)
        groups = (list(islice(values, at_once * width)) for _ in range(count // at_once))
        self._sqlite.execute_many(insert + ", ".join([row] * at_once), groups)
        self._sqlite.execute_many(insert + row, zip(*[values] * width, strict=True))
        self._count += count

    def finish(self, *, keep_existing: bool) -> None:
        sqlite, table = self._sqlite, self._table
        sqlite.note_write(table.schema.id, self._count)
        # Sorting all rows into a new index beats updating the old one, unless the table dwarfs the load.
        present = sqlite.value(f"SELECT count(*) FROM (SELECT 1 FROM {table.name} LIMIT ?)", (self._count,))
        rebuilt = index_definitions(table.schema) if present < self._count else {}
        for name in rebuilt:
            sqlite.execute(f"DROP INDEX {name}")
        # Rows with the same key stay in the order in which they came.
        rows = f"SELECT * FROM {self._staging} ORDER BY {', '.join(primary_key(table.schema))}, rowid"
        sqlite.execute(table.insert(rows, keep_existing=keep_existing))
        sqlite.execute(f"DROP TABLE {self._staging}")
        for definition in rebuilt.values():
            sqlite.execute(definition)
