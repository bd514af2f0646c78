"""The changes that a tag or an edge type allows. Each function returns the changed schema, or says why not."""

from collections.abc import Mapping, Sequence

from ngqlite.catalog.limits import MAX_INDEX_FIELDS, MAX_INDEXED_STRING_BYTES, MAX_PROPERTIES
from ngqlite.catalog.lookup import find_property
from ngqlite.catalog.model import FullTextIndex, Index, Property, Schema
from ngqlite.errors import ExecutionError, LimitError, suggestion
from ngqlite.values.types import PropertyType
from ngqlite_grammar import offset_of

# A property may change to a type further right in its row.
_WIDENINGS = (("int8", "int16", "int32", "int64"), ("float", "double"), ("fixed_string", "string"))
_TTL_TYPES = ("int64", "timestamp")
_UNINDEXABLE_TYPES = ("duration", "list", "set")
_INDEX_IN_THE_WAY = "Related index exists, please drop index first"
_FULLTEXT_INDEX_IN_THE_WAY = "Related fulltext index exists, please drop it first"


def add_properties(schema: Schema, added: tuple[Property, ...]) -> Schema:
    for prop in added:
        if prop.name in schema.by_name:
            raise ExecutionError(f"Existed! The {_title(schema)} already has a property `{prop.name}'.")
        if prop.name in schema.dropped:
            raise ExecutionError(
                "Schema exisited before!"  # NebulaGraph's spelling, which clients match
                f" The {_title(schema)} once had a property `{prop.name}', and a dropped name cannot be used again."
            )
    if len(schema.properties) + len(added) > MAX_PROPERTIES:
        raise LimitError(f"The {_title(schema)} cannot have more than {MAX_PROPERTIES} properties.")
    return schema.replace(properties=schema.properties + added)


def change_property(schema: Schema, new: Property) -> Schema:
    old = find_property(schema, new.name)
    _refuse_if_indexed(schema, old)
    if old.name == schema.ttl_column:
        raise ExecutionError(f"Unsupported! `{old.name}' cannot be changed while it is the ttl_col.")
    if not _widens(old.type, new.type):
        raise ExecutionError(f"Unsupported! `{old.name}' cannot change from {old.type} to {new.type}, only widen.")
    kept = new.replace(id=old.id)
    return schema.replace(properties=tuple(kept if prop is old else prop for prop in schema.properties))


def drop_property(schema: Schema, name: str) -> Schema:
    old = find_property(schema, name)
    _refuse_if_indexed(schema, old)
    if name == schema.ttl_column:
        schema = schema.replace(ttl_column=None, ttl_duration=0)
    properties = tuple(prop for prop in schema.properties if prop is not old)
    return schema.replace(properties=properties, dropped=(*schema.dropped, old.name))


def rename_properties(schema: Schema, new_names: Mapping[str, str]) -> Schema:
    """All change at once, so two may swap their names. Indexes and the TTL follow."""
    for name, new_name in new_names.items():
        find_property(schema, name)
        if new_name in schema.by_name and new_name not in new_names:
            raise ExecutionError(f"Existed! The {_title(schema)} already has a property `{new_name}'.")

    def renamed(name: str) -> str:
        return new_names.get(name, name)

    return schema.replace(
        properties=tuple(prop.replace(name=renamed(prop.name)) for prop in schema.properties),
        indexes=tuple(
            index.replace(fields=tuple((renamed(name), length) for name, length in index.fields))
            for index in schema.indexes
        ),
        fulltext_indexes=tuple(
            index.replace(fields=tuple(map(renamed, index.fields))) for index in schema.fulltext_indexes
        ),
        ttl_column=None if schema.ttl_column is None else renamed(schema.ttl_column),
        dropped=tuple(name for name in schema.dropped if name not in new_names.values()),
    )


def check_droppable(schema: Schema) -> None:
    if schema.indexes:
        raise ExecutionError(f"{_INDEX_IN_THE_WAY}: `{schema.indexes[0].name}' is on the {_title(schema)}.")
    if schema.fulltext_indexes:
        name = schema.fulltext_indexes[0].name
        raise ExecutionError(f"{_FULLTEXT_INDEX_IN_THE_WAY}: `{name}' is on the {_title(schema)}.")


def set_ttl(schema: Schema, column: str | None, duration: int | None) -> Schema:
    """None keeps a setting as it is. The column `""` turns expiry off."""
    if column is None and duration is None:
        return schema
    if schema.indexes:
        raise ExecutionError(
            f"Unsupported! The TTL of the {_title(schema)} cannot change while it has the index"
            f" `{schema.indexes[0].name}'."
        )
    if column == "":
        return schema.replace(ttl_column=None, ttl_duration=0)
    column = column or schema.ttl_column
    if column is None and duration:
        raise ExecutionError(f"Unsupported! The {_title(schema)} needs a ttl_col for its ttl_duration.")
    if column is not None and (declared := find_property(schema, column).type).name not in _TTL_TYPES:
        raise ExecutionError(f"The ttl_col must be an int64 or a timestamp, but `{column}' is of type {declared}.")
    return schema.replace(ttl_column=column, ttl_duration=schema.ttl_duration if duration is None else duration)


def add_index(schema: Schema, index: Index) -> Schema:
    _check_index_fields(schema, index.name, index.property_names)
    for name, length in index.fields:
        prop = schema.by_name[name]
        if fault := _index_fault(prop, length, alone=len(index.fields) == 1):
            raise ExecutionError(f"Invalid param! {fault}", offset=offset_of(name))
        if (length or prop.type.length or 0) > MAX_INDEXED_STRING_BYTES:
            raise ExecutionError(
                f"Unsupported! An index cannot hold more than {MAX_INDEXED_STRING_BYTES} bytes of `{name}'."
            )
    fields = tuple((schema.by_name[name].name, length) for name, length in index.fields)
    return schema.replace(indexes=(*schema.indexes, index.replace(fields=fields)))


def add_fulltext_index(schema: Schema, index: FullTextIndex) -> Schema:
    _check_index_fields(schema, index.name, index.fields)
    for name in index.fields:
        declared = schema.by_name[name].type
        if declared.name not in ("string", "fixed_string"):
            message = f"Unsupported! A full-text index takes strings, but `{name}' is of type {declared}."
            raise ExecutionError(message, offset=offset_of(name))
    fields = tuple(schema.by_name[name].name for name in index.fields)
    return schema.replace(fulltext_indexes=(*schema.fulltext_indexes, index.replace(fields=fields)))


def _check_index_fields(schema: Schema, index_name: str, names: Sequence[str]) -> None:
    if len(names) > MAX_INDEX_FIELDS:
        raise LimitError(f"The index `{index_name}' cannot have more than {MAX_INDEX_FIELDS} properties.")
    for name in names:
        if names.count(name) > 1:
            raise ExecutionError(f"Conflict! The index `{index_name}' lists `{name}' twice.")
        if name not in schema.by_name:
            message = f"Key not existed! The {_title(schema)} has no property `{name}'."
            raise ExecutionError(message + suggestion(name, schema.by_name), offset=offset_of(name))


def _index_fault(prop: Property, length: int | None, alone: bool) -> str | None:
    if prop.type.name in _UNINDEXABLE_TYPES:
        return f"`{prop.name}' is of type {prop.type}, which cannot be indexed."
    if prop.type.name == "geography" and not alone:
        return f"The geography `{prop.name}' needs an index of its own."
    if prop.type.name == "string" and length is None:
        return f"The string `{prop.name}' needs a length to index, as in {prop.name}(20)."
    if prop.type.name != "string" and length is not None:
        return f"Only a string takes a length in an index, but `{prop.name}' is of type {prop.type}."
    return None


def _widens(old: PropertyType, new: PropertyType) -> bool:
    if old.name != new.name:
        return any(old.name in row and new.name in row[row.index(old.name) :] for row in _WIDENINGS)
    if old.length is not None and new.length is not None:
        return old.length <= new.length
    return old == new or new == PropertyType("geography")


def _refuse_if_indexed(schema: Schema, prop: Property) -> None:
    for index in schema.indexes:
        if prop.name in index.property_names:
            raise ExecutionError(f"{_INDEX_IN_THE_WAY}: `{index.name}' uses `{prop.name}'.")
    for fulltext_index in schema.fulltext_indexes:
        if prop.name in fulltext_index.fields:
            raise ExecutionError(f"{_FULLTEXT_INDEX_IN_THE_WAY}: `{fulltext_index.name}' uses `{prop.name}'.")


def _title(schema: Schema) -> str:
    return f"{schema.kind} `{schema.name}'"
