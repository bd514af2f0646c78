"""The table, columns and indexes that hold a tag or an edge type.

All are named by id, so no user's text reaches SQL. Columns declare no type, because SQLite would convert values
to it: a REAL column drops the sign of -0.0, and a TEXT column finds "1" when asked for 1.
"""

from ngqlite.catalog.model import Index, Property, Schema


def table_name(schema: Schema) -> str:
    return f"t{schema.id}"


def column_name(prop: Property) -> str:
    return f"c{prop.id}"


def reverse_index_name(schema: Schema) -> str:
    return f"r{schema.id}"


def index_name(index: Index) -> str:
    return f"i{index.id}"


def primary_key(schema: Schema) -> tuple[str, ...]:
    return ("part", "vid") if schema.kind == "tag" else ("part", "src", "rank", "dst")


def key_columns(schema: Schema) -> tuple[str, ...]:
    """The columns before the properties."""
    return primary_key(schema) if schema.kind == "tag" else (*primary_key(schema), "dst_part")


def all_columns(schema: Schema) -> tuple[str, ...]:
    return (*key_columns(schema), *map(column_name, schema.properties))


def alive(schema: Schema, alias: str, now: str = ":now") -> str | None:
    """The condition that a row has not expired at `now`, in seconds; None if rows never expire."""
    if schema.ttl_column is None or not schema.expires:
        return None
    column = f"{alias}.{column_name(schema.by_name[schema.ttl_column])}"
    return f"({column} IS NULL OR {column} >= {now} - {schema.ttl_duration:d})"


def table_definition(schema: Schema) -> str:
    columns, key = ", ".join(all_columns(schema)), ", ".join(primary_key(schema))
    return f"CREATE TABLE {table_name(schema)}({columns}, PRIMARY KEY({key})) WITHOUT ROWID"


def index_definitions(schema: Schema) -> dict[str, str]:
    """The statement that creates each SQLite index of a table, by the index's name."""
    indexed = {reverse_index_name(schema): "dst_part, dst"} if schema.kind == "edge" else {}
    for index in schema.indexes:
        fields = [schema.by_name[name] for name, _ in index.fields]
        if fields and all(prop.type.name != "geography" for prop in fields):
            indexed[index_name(index)] = ", ".join(map(column_name, fields))
    return {name: f"CREATE INDEX {name} ON {table_name(schema)}({columns})" for name, columns in indexed.items()}
