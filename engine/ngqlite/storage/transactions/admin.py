"""Changes to the catalog and to whole tables, inside one write transaction."""

import json
from collections.abc import Iterable
from typing import Any

from ngqlite.catalog.model import Catalog, FullTextIndex, Property, Schema, Space
from ngqlite.storage.file import fulltext
from ngqlite.storage.file.catalog_rows import store_catalog
from ngqlite.storage.file.codec import encoder
from ngqlite.storage.file.layout import alive, all_columns, column_name, index_definitions, table_definition, table_name
from ngqlite.storage.file.sqlite import SQLiteConnection


def schemas_of(space: Space) -> list[Schema]:
    return [*space.tags.values(), *space.edges.values()]


def schemas_by_id(catalog: Catalog) -> dict[int, Schema]:
    return {schema.id: schema for space in catalog.spaces.values() for schema in schemas_of(space)}


def _fulltext_indexes(schemas: Iterable[Schema]) -> dict[int, tuple[Schema, FullTextIndex]]:
    return {index.id: (schema, index) for schema in schemas for index in schema.fulltext_indexes}


class Admin:
    """What `Connection.administer` hands to its work. `catalog` is the current one; `now` is in seconds."""

    def __init__(self, sqlite: SQLiteConnection, catalog: Catalog) -> None:
        self.sqlite = sqlite
        self.catalog = catalog

    def install(self, catalog: Catalog) -> None:
        """Make `catalog` the current one, and bring the tables, columns and indexes into line with it."""
        old, new = self.catalog, catalog.replace(version=self.catalog.version + 1)
        before, after = schemas_by_id(old), schemas_by_id(new)
        searched_before, searched_after = _fulltext_indexes(before.values()), _fulltext_indexes(after.values())
        for dropped in searched_before.keys() - searched_after.keys():
            self._run(fulltext.removal(*searched_before[dropped]))
        for dropped in before.keys() - after.keys():
            self.sqlite.note_write(dropped)
            self.sqlite.execute(f"DROP TABLE {table_name(before[dropped])}")
        for schema in after.values():
            if schema.id not in before:
                self._create_table(schema)
            elif schema != before[schema.id]:
                self._alter_table(before[schema.id], schema)
        for added in searched_after.keys() - searched_before.keys():
            self._run(fulltext.creation(*searched_after[added]))
        for space_id in {space.id for space in old.spaces.values()} - {space.id for space in new.spaces.values()}:
            self.sqlite.execute("DELETE FROM job WHERE space = ?", (space_id,))
        store_catalog(self.sqlite, old, new)
        self.catalog = new

    def _create_table(self, schema: Schema) -> None:
        self.sqlite.note_write(schema.id)
        for definition in (table_definition(schema), *index_definitions(schema).values()):
            self.sqlite.execute(definition)

    def _alter_table(self, old: Schema, new: Schema) -> None:
        old_indexes, new_indexes = index_definitions(old).items(), index_definitions(new).items()
        old_ids = {prop.id for prop in old.properties}
        if all_columns(old) != all_columns(new):
            self.sqlite.note_write(new.id)
        for name, _ in old_indexes - new_indexes:
            self.sqlite.execute(f"DROP INDEX {name}")
        for column in set(all_columns(old)) - set(all_columns(new)):
            self.sqlite.execute(f"ALTER TABLE {table_name(new)} DROP COLUMN {column}")
        for prop in new.properties:
            if prop.id not in old_ids:
                self.sqlite.execute(f"ALTER TABLE {table_name(new)} ADD COLUMN {column_name(prop)}")
        for _, definition in new_indexes - old_indexes:
            self.sqlite.execute(definition)

    def rebuild_fulltext_indexes(self, space: Space) -> None:
        for schema, index in space.fulltext_indexes().values():
            self._run([*fulltext.removal(schema, index), *fulltext.creation(schema, index)])

    def _run(self, statements: Iterable[str]) -> None:
        for sql in statements:
            self.sqlite.execute(sql)

    def fill_column(self, schema: Schema, prop: Property, value: Any) -> None:
        """Set a property to `value` in every row."""
        encode = encoder(prop.type)
        sql = f"UPDATE {table_name(schema)} SET {column_name(prop)} = ?"
        self._change_rows(schema, sql, (encode(value) if encode else value,))

    def has_null(self, schema: Schema, prop: Property) -> bool:
        """Expired rows count until they are removed, because lifting the TTL brings them back."""
        return bool(
            self.sqlite.value(f"SELECT EXISTS (SELECT 1 FROM {table_name(schema)} WHERE {column_name(prop)} IS NULL)")
        )

    def clear(self, space: Space) -> None:
        for schema in schemas_of(space):
            self._change_rows(schema, f"DELETE FROM {table_name(schema)}")

    def remove_expired(self, space: Space, now: int) -> None:
        for schema in schemas_of(space):
            if condition := alive(schema, table_name(schema)):
                self._change_rows(schema, f"DELETE FROM {table_name(schema)} WHERE NOT {condition}", {"now": now})

    def _change_rows(self, schema: Schema, sql: str, arguments: Any = ()) -> None:
        self.sqlite.note_write(schema.id)
        self.sqlite.execute(sql, arguments)
        self.sqlite.note_write(schema.id, self.sqlite.driver.changes())

    def add_job(self, space: Space, record: dict[str, Any]) -> int:
        """Log a job for `Connection.jobs`, and return its id. `record` must be fit for JSON."""
        sql = "INSERT INTO job(space, body) VALUES (?, ?) RETURNING id"
        return int(self.sqlite.value(sql, (space.id, json.dumps(record))))
