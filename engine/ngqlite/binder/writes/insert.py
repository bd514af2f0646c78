"""INSERT."""

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.keys import WrittenKey, bind_key
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import TableScope, input_of, property_of
from ngqlite.binder.writes.targets import bind_default, expressions_of, written_schema
from ngqlite.catalog.model import Property, Schema
from ngqlite.dialect import PIPED_INSERT
from ngqlite.errors import SemanticError
from ngqlite.plan.writes import Insert, InsertInto
from ngqlite_grammar import syntax


def bind_insert(
    statement: syntax.InsertVertices | syntax.InsertEdges, piped: Relation | None, context: Context
) -> Relation:
    table = input_of(expressions_of(statement), piped, context) or piped
    if table is not None:
        context.dialect.allow(PIPED_INSERT, offset=statement.offset)
    written_keys: list[WrittenKey]
    if isinstance(statement, syntax.InsertVertices):
        kind, written, written_keys = "tag", statement.targets, [row.vid for row in statement.rows]
    else:
        kind, written, written_keys = "edge", (statement.target,), [row.key for row in statement.rows]
    scope = TableScope(context, table)
    keys = [bind_key(key, scope, checked=False) for key in written_keys]
    if not written:
        raise SemanticError("Insert vertex is forbidden, please specify the tag", offset=statement.offset)

    targets, width = [], len(keys[0])
    for target in written:
        schema = written_schema(kind, target.name, context, target.offset)
        listed = _listed_properties(target, schema, context)
        positions = {prop.id: position for position, prop in enumerate(listed, width)}
        sources = [positions.get(prop.id) or bind_default(prop, context) for prop in schema.properties]
        targets.append(InsertInto(schema, tuple(sources)))
        width += len(listed)

    rows = []
    for key, row in zip(keys, statement.rows, strict=True):
        assert isinstance(row, syntax.VertexRow | syntax.EdgeRow)
        if len(key) + len(row.values) != width:
            counts = f"Expected {width - len(key)}, but got {len(row.values)}."
            raise SemanticError(f"Column count doesn't match value count. {counts}", offset=row.offset)
        rows.append((*key, *[bind_expression(value, scope, fold=False) for value in row.values]))
    return Relation(Insert((table or Relation()).rows, (), tuple(targets), tuple(rows), statement.if_not_exists))


def _listed_properties(target: syntax.InsertTarget, schema: Schema, context: Context) -> tuple[Property, ...]:
    if target.properties is None:
        return schema.properties
    return tuple(property_of(schema, name, target.offset, context) for name in target.properties)
