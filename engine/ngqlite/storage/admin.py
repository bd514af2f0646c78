"""Changes to the catalog and to whole tables, inside one write transaction."""

import json
from collections.abc import Callable
from typing import Any

from ngqlite.catalog.model import Catalog, Property, Schema, Space
from ngqlite.storage.catalog_rows import store_catalog
from ngqlite.storage.codec import decoder, encoder
from ngqlite.storage.layout import alive, all_columns, column_name, index_definitions, table_definition, table_name
from ngqlite.storage.link import Link


def schemas_of(space: Space) -> list[Schema]:
    return [*space.tags.values(), *space.edges.values()]


def schemas_by_id(catalog: Catalog) -> dict[int, Schema]:
    return {schema.id: schema for space in catalog.spaces.values() for schema in schemas_of(space)}


def _live_rows(schema: Schema) -> str:
    return f"FROM {table_name(schema)} AS t WHERE {alive(schema, 't') or 1}"


class Admin:
    """What `Connection.administer` hands to its work. `catalog` is the current one; `now` is in seconds."""

    def __init__(self, link: Link, catalog: Catalog) -> None:
        self.link = link
        self.catalog = catalog

    def install(self, catalog: Catalog) -> None:
        """Make `catalog` the current one, and bring the tables, columns and indexes into line with it."""
        old, new = self.catalog, catalog.replace(version=self.catalog.version + 1)
        before, after = schemas_by_id(old), schemas_by_id(new)
        for dropped in before.keys() - after.keys():
            self.link.execute(f"DROP TABLE {table_name(before[dropped])}")
        for schema in after.values():
            if schema.id not in before:
                self._create_table(schema)
            elif schema != before[schema.id]:
                self._alter_table(before[schema.id], schema)
        for space_id in {space.id for space in old.spaces.values()} - {space.id for space in new.spaces.values()}:
            self.link.execute("DELETE FROM job WHERE space = ?", (space_id,))
        store_catalog(self.link, old, new)
        self.catalog = new

    def _create_table(self, schema: Schema) -> None:
        for definition in (table_definition(schema), *index_definitions(schema).values()):
            self.link.execute(definition)

    def _alter_table(self, old: Schema, new: Schema) -> None:
        old_indexes, new_indexes = index_definitions(old).items(), index_definitions(new).items()
        for name, _ in old_indexes - new_indexes:
            self.link.execute(f"DROP INDEX {name}")
        for column in set(all_columns(old)) - set(all_columns(new)):
            self.link.execute(f"ALTER TABLE {table_name(new)} DROP COLUMN {column}")
        self._add_columns(new, *new.properties)
        for _, definition in new_indexes - old_indexes:
            self.link.execute(definition)

    def _add_columns(self, schema: Schema, *properties: Property) -> None:
        present = {row[1] for row in self.link.execute(f"PRAGMA table_info({table_name(schema)})").fetchall()}
        for column in map(column_name, properties):
            if column not in present:
                self.link.execute(f"ALTER TABLE {table_name(schema)} ADD COLUMN {column}")

    def rewrite_column(self, schema: Schema, old: Property, new: Property, convert: Callable[[Any], Any]) -> None:
        """Store `convert(value of old)` as `new` in every row. `convert` also sees NULL, and may raise.

        If the two have different ids, call this before `install` drops the old column.
        """
        decode, encode = decoder(old.type), encoder(new.type)

        def rewrite(stored: Any) -> Any:
            value = convert(decode(stored) if decode else stored)
            return encode(value) if encode else value

        self._add_columns(schema, new)
        self.link.define("ngq_rewrite", rewrite)
        self.link.execute(f"UPDATE {table_name(schema)} SET {column_name(new)} = ngq_rewrite({column_name(old)})")

    def fill_column(self, schema: Schema, prop: Property, value: Any) -> None:
        """Set a property to `value` in every row."""
        encode = encoder(prop.type)
        self._add_columns(schema, prop)
        sql = f"UPDATE {table_name(schema)} SET {column_name(prop)} = ?"
        self.link.execute(sql, (encode(value) if encode else value,))

    def has_rows(self, schema: Schema) -> bool:
        """Expired rows count until they are removed."""
        return bool(self.link.value(f"SELECT EXISTS (SELECT 1 FROM {table_name(schema)})"))

    def clear(self, space: Space) -> None:
        for schema in schemas_of(space):
            self.link.execute(f"DELETE FROM {table_name(schema)}")

    def remove_expired(self, space: Space, now: int) -> None:
        for schema in schemas_of(space):
            if condition := alive(schema, table_name(schema)):
                self.link.execute(f"DELETE FROM {table_name(schema)} WHERE NOT {condition}", {"now": now})

    def count(self, schema: Schema, now: int) -> int:
        return int(self.link.value(f"SELECT count(*) {_live_rows(schema)}", {"now": now}))

    def count_vertices(self, space: Space, now: int) -> int:
        """A vertex counts once, however many tags it has."""
        # A compound SELECT has at most 500 terms, and a space may have more tags.
        self.link.execute("CREATE TEMP TABLE counted(part, vid, PRIMARY KEY(part, vid)) WITHOUT ROWID")
        for tag in space.tags.values():
            self.link.execute(f"INSERT OR IGNORE INTO counted SELECT part, vid {_live_rows(tag)}", {"now": now})
        count: int = self.link.value("SELECT count(*) FROM counted")
        self.link.execute("DROP TABLE counted")
        return count

    def add_job(self, space: Space, record: dict[str, Any]) -> int:
        """Log a job for `Connection.jobs`, and return its id. `record` must be fit for JSON."""
        sql = "INSERT INTO job(space, body) VALUES (?, ?) RETURNING id"
        return int(self.link.value(sql, (space.id, json.dumps(record))))
