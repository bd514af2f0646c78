"""Verifying a whole database against itself and against its catalog."""

from collections.abc import Iterator

from ngqlite.catalog.model import Catalog, FullTextIndex, Property, Schema, Space
from ngqlite.errors import StorageError
from ngqlite.storage.file import fulltext
from ngqlite.storage.file.codec import storage_classes
from ngqlite.storage.file.layout import all_columns, column_name, index_definitions, table_name
from ngqlite.storage.file.sqlite import STATEMENT_ERRORS, SQLiteConnection
from ngqlite.storage.transactions.admin import schemas_by_id, schemas_of


def find_faults(catalog: Catalog, sqlite: SQLiteConnection) -> Iterator[str]:
    try:
        # This compares every index with its table, and so the two directions of every edge.
        for (finding,) in sqlite.execute("PRAGMA integrity_check").fetchall():
            if finding != "ok":
                yield f"SQLite's integrity check: {finding}"
        expected = {table_name(schema) for schema in schemas_by_id(catalog).values()}
        tables = sqlite.execute(
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB 't[0-9]*'"
        ).fetchall()
        yield from (f"Table {name} belongs to no tag or edge type." for (name,) in tables if name not in expected)
        for space in catalog.spaces.values():
            for schema in schemas_of(space):
                for fault in _table_faults(sqlite, space, schema):
                    yield f"Space `{space.name}', {schema.kind} `{schema.name}': {fault}."
    except STATEMENT_ERRORS as error:
        failure = sqlite.failure(error)
        if not isinstance(failure, StorageError):
            raise failure from error
        yield failure.args[0]


def _table_faults(sqlite: SQLiteConnection, space: Space, schema: Schema) -> Iterator[str]:
    table = table_name(schema)
    columns = tuple(row[1] for row in sqlite.execute(f"PRAGMA table_info({table})"))
    if set(columns) != set(all_columns(schema)):
        yield f"table {table} {'has other columns than the catalog' if columns else 'is missing'}"
        return
    indexes = sqlite.execute("SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ?", (table,))
    for name in sorted({name for name, _ in set(indexes) ^ set(index_definitions(schema).items())}):
        yield f"index {name} does not match the catalog"
    for fault, condition in _row_faults(space, schema):
        if count := sqlite.value(f"SELECT count(*) FROM {table} NOT INDEXED WHERE {condition}"):
            yield f"{count} {'row has' if count == 1 else 'rows have'} {fault}"
    for index in schema.fulltext_indexes:
        if not _is_whole(sqlite, schema, index):
            yield f"the full-text index `{index.name}' does not match its rows (REBUILD FULLTEXT INDEX mends it)"


def _is_whole(sqlite: SQLiteConnection, schema: Schema, index: FullTextIndex) -> bool:
    """SQLite's integrity check has compared FTS5's index with its stored words. This compares those with the rows."""
    stored = dict(sqlite.execute("SELECT name, sql FROM sqlite_schema").fetchall())
    if any(stored.get(name) != sql for name, sql in fulltext.definitions(schema, index).items()):
        return False
    return not any(sqlite.value(f"SELECT EXISTS ({query})") for query in fulltext.discrepancies(schema, index))


def _row_faults(space: Space, schema: Schema) -> Iterator[tuple[str, str]]:
    """Each way in which a row can be wrong, and the condition that finds it."""
    vid_class = "integer" if space.vid_type.length is None else "text"
    for part, vid in [("part", "vid")] if schema.kind == "tag" else [("part", "src"), ("dst_part", "dst")]:
        yield f"a {vid} of the wrong type", f"typeof({vid}) != '{vid_class}'"
        yield f"the wrong partition for the {vid}", f"{part} IS NOT ngq_part({vid}, {space.partition_num:d})"
    if schema.kind == "edge":
        yield "a rank of the wrong type", "typeof(rank) != 'integer'"
    for prop in schema.properties:
        yield f"a value that `{prop.name}' cannot hold", _misfit(prop)


def _misfit(prop: Property) -> str:
    allowed = storage_classes(prop.type) + (("null",) if prop.nullable else ())
    return f"typeof({column_name(prop)}) NOT IN ({', '.join(map(repr, allowed))})"
