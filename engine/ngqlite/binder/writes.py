"""INSERT and DELETE, and the way in for every statement that changes the graph."""

from ngqlite.binder.bound import BoundWrite, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.scope import Scope, property_of
from ngqlite.binder.writes_targets import WriteKeys, bind_default, bind_keys, constant_keys, written_schema
from ngqlite.binder.writes_update import bind_update
from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import SemanticError
from ngqlite_grammar import syntax
from ngqlite_grammar.record import Record
from ngqlite_grammar.syntax import Expr


class InsertInto(Record):
    """Each property of `schema` has a source: a position in the row, its default, or None if it can have neither."""

    schema: Schema
    sources: tuple[int | Expr | None, ...]


class BoundInsert(BoundWrite):
    """A row is a VID, or a source, destination and rank, followed by values. It is written to every target."""

    targets: tuple[InsertInto, ...]
    rows: tuple[tuple[Expr, ...], ...]
    keep_existing: bool


class BoundDelete(BoundWrite):
    """Deletes `keys` from each of `schemas`, and the edges of the types `incident` that touch those vertices."""

    keys: WriteKeys
    schemas: tuple[Schema, ...]
    incident: tuple[Schema, ...] = ()


def bind_write(statement: syntax.Write, piped: Relation | None, context: Context) -> BoundWrite:
    match statement:
        case syntax.InsertVertices() | syntax.InsertEdges():
            return _bind_insert(statement, context)
        case syntax.UpdateVertices() | syntax.UpdateEdges():
            return bind_update(statement, piped, context)
        case syntax.DeleteVertices():
            incident = context.edge_types(()) if statement.with_edges else ()
            return BoundDelete((), bind_keys(statement.vids, piped, context), context.all_tags, incident)
        case syntax.DeleteTags():
            keys = bind_keys(statement.vids, piped, context)
            tags = tuple(context.schema("tag", name, statement.offset) for name in statement.tags)
            return BoundDelete((), keys, tags or context.all_tags)
    assert isinstance(statement, syntax.DeleteEdges)
    schema = context.schema("edge", statement.type, statement.offset)
    return BoundDelete((), bind_keys(statement.keys, piped, context), (schema,))


def _bind_insert(statement: syntax.InsertVertices | syntax.InsertEdges, context: Context) -> BoundInsert:
    if isinstance(statement, syntax.InsertVertices):
        kind, written, keys = "tag", statement.targets, constant_keys([row.vid for row in statement.rows], context)
    else:
        kind, written, keys = "edge", (statement.target,), constant_keys([row.key for row in statement.rows], context)
    if not written:
        raise SemanticError("Insert vertex is forbidden, please specify the tag", offset=statement.offset)

    targets, width = [], len(keys[0])
    for target in written:
        schema = written_schema(kind, target.name, context, target.offset)
        listed = _listed_properties(target, schema)
        positions = {prop.id: position for position, prop in enumerate(listed, width)}
        sources = [positions.get(prop.id) or bind_default(prop, context) for prop in schema.properties]
        targets.append(InsertInto(schema, tuple(sources)))
        width += len(listed)

    scope, rows = Scope(context), []
    for key, row in zip(keys, statement.rows, strict=True):
        assert isinstance(row, syntax.VertexRow | syntax.EdgeRow)
        if len(key) + len(row.values) != width:
            counts = f"Expected {width - len(key)}, but got {len(row.values)}."
            raise SemanticError(f"Column count doesn't match value count. {counts}", offset=row.offset)
        rows.append((*key, *[bind_expression(value, scope, fold=False) for value in row.values]))
    return BoundInsert((), tuple(targets), tuple(rows), statement.if_not_exists)


def _listed_properties(target: syntax.InsertTarget, schema: Schema) -> tuple[Property, ...]:
    if target.properties is None:
        return schema.properties
    return tuple(property_of(schema, name, target.offset) for name in target.properties)
