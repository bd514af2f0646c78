"""Reading and changing single vertices and edges, on behalf of a write statement.

A key is `(part, vid)` for a tag and `(part, src, rank, dst, dst_part)` for an edge type. A stored row is a key
followed by the encoded value of each property, in the schema's order.
"""

from collections.abc import Sequence
from time import time
from typing import Any, NamedTuple

from ngqlite.catalog.model import Property, Schema
from ngqlite.storage.file.codec import decoder
from ngqlite.storage.file.layout import alive, all_columns, column_name, key_columns, table_name
from ngqlite.storage.file.sqlite import SQLiteConnection

Key = tuple[Any, ...]
StoredRow = Sequence[Any]


class Assignment(NamedTuple):
    schema_id: int
    sql: str


class Table:
    """The SQL for one tag or edge type, written once per plan."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.name = name = table_name(schema)
        self._columns = [column_name(prop) for prop in schema.properties]
        self._at_key = " AND ".join(f"{column} = ?" for column in key_columns(schema))
        self.decoders = [(at, decode) for at, prop in enumerate(schema.properties) if (decode := decoder(prop.type))]
        self.expires = schema.expires
        self.select = f"SELECT {', '.join(self._columns) or 1} FROM {name} WHERE {self._at_key}"
        if self.expires:
            self.select += f" AND {alive(schema, name, '?')}"
        at_listed = " AND ".join(f"{column} = listed.value ->> {at}" for at, column in enumerate(key_columns(schema)))
        self.select_many = (
            f"SELECT {', '.join(['listed.key', *self._columns])} FROM json_each(?) AS listed CROSS JOIN {name} "
            f"WHERE {at_listed} AND {alive(schema, name, '?') or 1}"
        )
        self.delete = f"DELETE FROM {name} WHERE {self._at_key}"
        self._one_row = f"VALUES ({', '.join('?' * len(all_columns(schema)))})"
        self._overwrite = self.insert(self._one_row, keep_existing=False)

    def insert(self, rows: str, *, keep_existing: bool) -> str:
        """`rows` is the SQL that gives stored rows. An expired row is overwritten even with `keep_existing`."""
        # Unlike REPLACE, an update in place leaves the reverse index alone.
        action = "UPDATE SET " + ", ".join(f"{column} = excluded.{column}" for column in self._columns)
        if keep_existing and self.expires:
            action += f" WHERE NOT {alive(self.schema, self.name, str(int(time())))}"
        elif keep_existing or not self._columns:
            action = "NOTHING"
        return f"INSERT INTO {self.name}({', '.join(all_columns(self.schema))}) {rows} ON CONFLICT DO {action}"

    def insert_one(self, *, keep_existing: bool) -> str:
        return self.insert(self._one_row, keep_existing=True) if keep_existing else self._overwrite

    def assignment(self, properties: Sequence[Property]) -> Assignment:
        """What `Draft.assign` needs to set just these properties, and so to touch just their indexes."""
        columns = ", ".join(f"{column_name(prop)} = ?" for prop in properties)
        return Assignment(self.schema.id, f"UPDATE {self.name} SET {columns} WHERE {self._at_key}")


class Draft:
    """The changes that a statement wants. They are applied later, so `read` does not see them."""

    __slots__ = ("_changes", "_is_plain_put", "_sqlite", "has_read")

    def __init__(self, sqlite: SQLiteConnection) -> None:
        self._sqlite = sqlite
        # The id of a schema, a statement on its table, and the arguments of each run of that statement.
        self._changes: list[tuple[int, str, Sequence[StoredRow]]] = []
        self._is_plain_put = False
        self.has_read = False

    def read(self, table: Table, key: Key) -> list[Any] | None:
        """The decoded properties of a row; None if it is absent or has expired."""
        self.has_read = True
        found = self._sqlite.execute(table.select, (*key, int(time())) if table.expires else key).fetchall()
        if not found:
            return None
        values = list(found[0]) if table.schema.properties else []
        for at, decode in table.decoders:
            values[at] = decode(values[at])
        return values

    def read_many(self, table: Table, keys: Sequence[Key]) -> list[list[Any] | None]:
        """`read` of each key."""
        if len(keys) == 1:
            return [self.read(table, keys[0])]
        from json import dumps

        self.has_read = True
        found: list[list[Any] | None] = [None] * len(keys)
        arguments = (dumps(keys), int(time())) if table.expires else (dumps(keys),)
        for number, *values in self._sqlite.execute(table.select_many, arguments).fetchall():
            for at, decode in table.decoders:
                values[at] = decode(values[at])
            found[number] = values
        return found

    def put(self, table: Table, rows: Sequence[StoredRow], *, keep_existing: bool = False) -> None:
        self._is_plain_put = not table.schema.fulltext_indexes
        self._changes.append((table.schema.id, table.insert_one(keep_existing=keep_existing), rows))

    def assign(self, assignment: Assignment, rows: Sequence[Sequence[Any]]) -> None:
        """Each row has the encoded values, followed by the key."""
        self._changes.append((assignment.schema_id, assignment.sql, rows))

    def delete(self, table: Table, keys: Sequence[Key]) -> None:
        self._changes.append((table.schema.id, table.delete, keys))

    def delete_edges_at(self, table: Table, vertices: Sequence[Key]) -> None:
        """Delete the edges from and to `vertices`. The latter may lie in any partition."""
        for at_vertex in ("part = ? AND src = ?", "dst_part = ? AND dst = ?"):
            self._changes.append((table.schema.id, f"DELETE FROM {table.name} WHERE {at_vertex}", vertices))

    @property
    def is_empty(self) -> bool:
        return not self._changes

    @property
    def is_one_row(self) -> bool:
        """Whether it is one run of one SQL statement, which is atomic by itself."""
        return len(self._changes) == 1 and len(self._changes[0][2]) == 1

    @property
    def is_uninterruptible(self) -> bool:
        """Whether it is one call into SQLite that runs no Python, so that only the disk or the memory can fail it."""
        return len(self._changes) == 1 and self._is_plain_put

    def apply(self, writer: SQLiteConnection) -> None:
        for schema_id, sql, rows in self._changes:
            writer.note_write(schema_id, len(rows))
            writer.execute_many(sql, rows)
