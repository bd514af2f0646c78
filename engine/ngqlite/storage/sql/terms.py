"""How each field is selected, and turned from SQL's values back into nGQL's."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ngqlite.catalog.model import Schema
from ngqlite.storage.fields import AggregateCall, EdgeField, EdgeProperty, TagProperty
from ngqlite.storage.file.codec import decoder
from ngqlite.storage.file.layout import column_name
from ngqlite.values import EMPTY, Edge, Type, Value, checked_int


class Term(NamedTuple):
    """`decode` takes the values of `sql`. Without it there is one, and it needs no decoding."""

    sql: tuple[str, ...]
    decode: Callable[..., Value] | None = None


class EdgeTable(NamedTuple):
    alias: str
    schema: Schema
    backwards: bool
    mirrored: bool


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


def properties_term(schema: Schema, alias: str) -> Term:
    """All of a row's properties, as a map."""
    names = [prop.name for prop in schema.properties]
    coded = [(prop.name, decode) for prop in schema.properties if (decode := decoder(prop.type))]

    def as_map(*values: Value) -> dict[str, Value]:
        properties = dict(zip(names, values))  # noqa: B905 (a keyword argument makes zip much slower)
        for name, decode in coded:
            properties[name] = decode(properties[name])
        return properties

    return Term(tuple(f"{alias}.{column_name(prop)}" for prop in schema.properties), as_map)


def edge_term(field: EdgeField | EdgeProperty, table: EdgeTable) -> Term:
    alias, schema = table.alias, table.schema
    if field.only is not None and field.only.id != schema.id:
        return _constant(EMPTY)
    if isinstance(field, EdgeProperty):
        prop = schema.by_name.get(field.name)
        return Term((f"{alias}.{column_name(prop)}",), decoder(prop.type)) if prop else _constant(None)
    name, type_id = schema.name, -schema.id if table.backwards != table.mirrored else schema.id
    match field.name:
        case "src" | "dst" | "rank":
            return Term((f"{alias}.{field.name}",))
        case "near" | "far":
            return Term((f"{alias}.{'src' if (field.name == 'near') != table.backwards else 'dst'}",))
        case "type":
            return _constant(name)
        case "type_id":
            return Term((f"(0 + {type_id})",))  # in ORDER BY, a bare number would name a column
        case "properties":
            return properties_term(schema, alias)
    columns, as_map = properties_term(schema, alias)
    assert as_map is not None
    return Term(
        (f"{alias}.src", f"{alias}.dst", f"{alias}.rank", *columns),
        lambda src, dst, rank, *values: Edge(src, dst, name, rank, as_map(*values), type_id),
    )


def aggregate_term(call: AggregateCall, argument: Term, kind: Type | None) -> Term:
    value = argument.sql[0]
    if call.name == "count":
        return Term((f"count({'DISTINCT ' * call.distinct}{value})",))
    if call.name in ("min", "max"):
        return Term((f"{call.name}({value})",), argument.decode)
    if kind is Type.FLOAT:
        return Term((f"{call.name}({value})", f"max({value})"), _float_sum if call.name == "sum" else _float_result)
    if call.name == "avg":
        return Term((f"avg({value})",))
    # SQLite's sum fails on overflow, so the two halves of each number are added apart.
    return Term((f"sum({value} >> 32)", f"sum({value} & 4294967295)"), _int_sum)


def _int_sum(high: int | None, low: int | None) -> Value:
    return checked_int(((high or 0) << 32) + (low or 0))


def _float_result(result: float | None, largest: Value) -> float | None:
    """SQLite takes a stored NaN, which is a BLOB, for 0, and turns a NaN that it computes into NULL."""
    if largest is None:
        return None
    return math.nan if result is None or type(largest) is bytes else result


def _float_sum(result: float | None, largest: Value) -> Value:
    return 0 if largest is None else _float_result(result, largest)
