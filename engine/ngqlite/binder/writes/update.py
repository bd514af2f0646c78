"""UPDATE and UPSERT."""

from collections.abc import Iterator

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, bind_expression
from ngqlite.binder.native.edges import EDGE_KEY_FIELDS
from ngqlite.binder.projection import bind_items, project
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import TableScope, property_of, tables_named
from ngqlite.binder.writes.targets import bind_default, bind_write_keys, feeding_table, written_schema
from ngqlite.catalog.model import Schema
from ngqlite.dialect import EDGE_AS_SOURCE, INPUT_IN_UPDATE
from ngqlite.errors import SemanticError, StorageError, suggestion
from ngqlite.plan.expressions import Expr
from ngqlite.plan.fields import Column, new_column
from ngqlite.plan.writes import Update, Upsert
from ngqlite_grammar import offset_of, syntax
from ngqlite_grammar.record import walk

Statement = syntax.UpdateVertices | syntax.UpdateEdges


class _RowScope(TableScope):
    """The row in SET and YIELD. A property has no type here, since an earlier SET item may have put anything in it."""

    def __init__(self, context: Context, table: Relation | None, schema: Schema, row: tuple[Column, ...]) -> None:
        super().__init__(context, table)
        self.schema = schema
        self.row = row

    def position(self, name: str, offset: int | None) -> int:
        schema = self.schema
        if (name := self.context.resolve(name, schema.by_name)) not in schema.by_name:
            reason = f"`{schema.name}' has no property `{name}'.{suggestion(name, schema.by_name)}"
            raise StorageError(f"{schema.kind.title()} prop not found. {reason}", offset=offset)
        return list(schema.by_name).index(name)

    def property(self, name: str, offset: int | None) -> Expr:
        return self.row[self.position(name, offset)]

    def name(self, expr: syntax.Name) -> Expr:
        return self.property(expr.name, expr.offset)

    def qualified(self, expr: syntax.Attribute, base: syntax.Name) -> Expr | None:
        if self.schema.kind == "tag":
            raise _wrong_expression(expr, self.context, f"write a property bare, or as `$^.{base.name}.{expr.name}'")
        return self._property_of(base.name, expr)

    def end_property(self, expr: syntax.EndProperty) -> Expr:
        if self.schema.kind == "edge":
            self.context.dialect.allow(EDGE_AS_SOURCE, self.context.text(expr), expr.offset)
        return self._property_of(expr.tag, expr)

    def _property_of(self, owner: str, expr: syntax.Attribute | syntax.EndProperty) -> Expr:
        if self.context.schema(self.schema.kind, owner, expr.offset) != self.schema:
            raise StorageError(f"An update of `{self.schema.name}' cannot read `{owner}'.", offset=expr.offset)
        return self.property(expr.name, expr.offset)


class _StoredRowScope(_RowScope):
    """The row in WHEN, whose properties still have their declared types."""

    def property(self, name: str, offset: int | None) -> Expr:
        declared = property_of(self.schema, name, offset, self.context).type
        return self.row[self.position(name, offset)].replace(type=declared.value_type)


def bind_update(statement: Statement, piped: Relation | None, context: Context) -> Relation:
    for expr in _expressions(statement):
        if context.dialect.refuses(INPUT_IN_UPDATE) and tables_named([expr], context):
            context.dialect.allow(INPUT_IN_UPDATE, context.text(expr), expr.offset)
    table = feeding_table(statement, piped, context)
    written_keys = statement.keys if isinstance(statement, syntax.UpdateEdges) else statement.vids
    keys = bind_write_keys(written_keys, table, context)
    schema = _updated_schema(statement, context)
    row = tuple(new_column(prop.name) for prop in schema.properties)
    when = bind_condition(statement.when, _StoredRowScope(context, table, schema, row)) if statement.when else None
    scope = _RowScope(context, table, schema, row)
    assignments = tuple(
        (scope.position(item.name, item.offset), bind_expression(item.value, scope, fold=False))
        for item in statement.items
    )
    yields = statement.yields or syntax.Yields(())
    outputs = bind_items(yields.items, scope)
    columns = tuple(new_column(output.name) for output in outputs)
    values = tuple(output.expr for output in outputs)
    parts = (table or Relation()).rows, columns, keys, schema, row, assignments, when, values
    update = Update(*parts)
    if statement.upsert:
        needed = _needing_defaults(row, assignments)
        update = Upsert(*parts, tuple((place, bind_default(schema.properties[place], context)) for place in needed))
    result = Relation(update, tuple(Named(column.name, column) for column in columns))
    return project(*context.materialized(result), distinct=True) if yields.distinct else result


def _updated_schema(statement: Statement, context: Context) -> Schema:
    kind, named = ("edge", statement.type) if isinstance(statement, syntax.UpdateEdges) else ("tag", statement.tag)
    known = context.space.schemas(kind)
    owners = [item.schema or named or "" for item in statement.items] + ([named] if named else [])
    names = {context.resolve(owner, known) for owner in owners}
    if len(names) > 1:
        message = f"Multi schema name: {','.join(sorted(names))}. Every SET item must belong to the same {kind}."
        raise SemanticError(message, offset=statement.offset)
    if not (name := names.pop()):
        raise SemanticError("No schema found: name the tag, as in `UPDATE VERTEX ON tag'.", offset=statement.offset)
    for expr in _expressions(statement):
        if any(_is_out_of_reach(node, kind, name, context) for node in walk(expr, syntax.Expr)):
            raise _wrong_expression(expr, context, f"only the properties of the `{name}' being updated can be read")
    # NebulaGraph looks up the properties in WHEN first, and that fails with another code.
    in_when = walk(statement.when, syntax.Expr) if statement.when else ()
    offset = offset_of(named or "", statement.offset)
    if any(isinstance(node, syntax.Name | syntax.EndProperty) for node in in_when):
        return context.schema(kind, name, offset)
    return written_schema(kind, name, context, offset)


def _expressions(statement: Statement) -> Iterator[syntax.Expr]:
    yield from (item.value for item in statement.items)
    if statement.when:
        yield statement.when
    if statement.yields:
        yield from (item.expr for item in statement.yields.items)


def _is_out_of_reach(node: syntax.Expr, kind: str, name: str, context: Context) -> bool:
    match node:
        case syntax.EndProperty("$^"):
            return kind == "edge" and context.resolve(node.tag, [name]) != name
        case syntax.EndProperty() | syntax.Element():
            return True
        case syntax.Attribute(syntax.Name()):
            return node.name in EDGE_KEY_FIELDS
    return isinstance(node, syntax.Call) and node.name.lower() == "uuid"


def _wrong_expression(expr: syntax.Expr, context: Context, reason: str) -> SemanticError:
    return SemanticError(f"Has wrong expr in `{context.text(expr)}': {reason}.", offset=expr.offset)


def _needing_defaults(row: tuple[Column, ...], assignments: tuple[tuple[int, Expr], ...]) -> list[int]:
    """The properties that are never set, or are read before they are set."""
    read: set[Expr] = set()
    set_first = set()
    for place, value in assignments:
        read.update(value.fields)
        if row[place] not in read:
            set_first.add(place)
    return [place for place in range(len(row)) if place not in set_first]
