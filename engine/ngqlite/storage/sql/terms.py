"""How each field is selected, and turned from SQL's values back into nGQL's."""

from collections.abc import Callable
from typing import NamedTuple

from ngqlite.catalog.model import Schema
from ngqlite.plan.fields import EdgeProperty, OfEdge, TagProperty
from ngqlite.storage.file.codec import decoder
from ngqlite.storage.file.layout import column_name
from ngqlite.values import EMPTY, Edge, PropertyType, Type, Value


class Term(NamedTuple):
    """`decode` takes the values of `sql`. Without it there is one, and it needs no decoding."""

    sql: tuple[str, ...]
    decode: Callable[..., Value] | None = None


class EdgeTable(NamedTuple):
    """`against` says that the statement, as it was written, follows these edges from destination to source."""

    alias: str
    schema: Schema
    against: bool


def stored_term(sql: str, kind: Type) -> Term:
    """For a value in the stored form of its type."""
    return Term((sql,), None if kind in (Type.INT, Type.STRING) else decoder(PropertyType(kind.name.lower())))


def _constant(value: Value) -> Term:
    return Term((), lambda: value)


def property_term(field: TagProperty, sql: str, present: str | None) -> Term:
    """`present` is SQL that is NULL when the vertex lacks the tag; None if it is known to have it."""
    decode, absent = decoder(field.property.type), field.absent
    if present is None or absent is None:
        return Term((sql,), decode)
    if decode is None:
        return Term((sql, present), lambda value, found: value if found else absent)
    return Term((sql, present), lambda value, found: decode(value) if found else absent)


def _properties_term(schema: Schema, alias: str) -> Term:
    """All of a row's properties, as a map."""
    names = [prop.name for prop in schema.properties]
    coded = [(prop.name, decode) for prop in schema.properties if (decode := decoder(prop.type))]

    def as_map(*values: Value) -> dict[str, Value]:
        properties = dict(zip(names, values))  # noqa: B905 (a keyword argument makes zip much slower)
        for name, decode in coded:
            properties[name] = decode(properties[name])
        return properties

    return Term(tuple(f"{alias}.{column_name(prop)}" for prop in schema.properties), as_map)


def edge_term(field: OfEdge, table: EdgeTable) -> Term:
    alias, schema = table.alias, table.schema
    if field.only is not None and field.only.id != schema.id:
        return _constant(EMPTY)
    if isinstance(field, EdgeProperty):
        prop = schema.by_name.get(field.name)
        return Term((f"{alias}.{column_name(prop)}",), decoder(prop.type)) if prop else _constant(None)
    name, type_id = schema.name, -schema.id if table.against else schema.id
    match field.name:
        case "src" | "dst" | "rank":
            return Term((f"{alias}.{field.name}",))
        case "near":
            return Term((f"{alias}.{'dst' if table.against else 'src'}",))
        case "far":
            return Term((f"{alias}.{'src' if table.against else 'dst'}",))
        case "type":
            return _constant(name)
        case "type_id":
            return Term((f"(0 + {type_id})",))  # in ORDER BY, a bare number would name a column
        case "properties":
            return _properties_term(schema, alias)
    columns, as_map = _properties_term(schema, alias)
    assert as_map is not None
    return Term(
        (f"{alias}.src", f"{alias}.dst", f"{alias}.rank", *columns),
        lambda src, dst, rank, *values: Edge(src, dst, name, rank, as_map(*values), type_id),
    )
