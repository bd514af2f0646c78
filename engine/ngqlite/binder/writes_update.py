"""UPDATE and UPSERT."""

from collections.abc import Iterator

from ngqlite.binder.bound import BoundWrite, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, bind_expression
from ngqlite.binder.native import EDGE_KEY_FIELDS
from ngqlite.binder.projection import bind_items
from ngqlite.binder.scope import Scope, property_of, tables_named
from ngqlite.binder.writes_targets import WriteKeys, bind_default, bind_keys, written_schema
from ngqlite.catalog.model import Schema
from ngqlite.dialect import EDGE_AS_SOURCE
from ngqlite.errors import SemanticError, StorageError, suggestion
from ngqlite.storage.fields import Column, fields_of
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr

Update = syntax.UpdateVertices | syntax.UpdateEdges


class BoundUpdate(BoundWrite):
    """The expressions read `row`, which has a column for each property of `schema`. Numbers are positions in it.

    `initial` is None for UPDATE. For UPSERT it has the defaults that a new row needs, None where there is none.
    """

    keys: WriteKeys
    schema: Schema
    row: tuple[Column, ...]
    assignments: tuple[tuple[int, Expr], ...]
    when: Expr | None
    outputs: tuple[Expr, ...]
    distinct: bool
    initial: tuple[tuple[int, Expr | None], ...] | None

    @property
    def stored_row(self) -> tuple[Column, ...]:
        """`row` as `when` names it, with the declared types."""
        pairs = zip(self.row, self.schema.properties, strict=True)
        return tuple(column.replace(type=prop.type.value_type) for column, prop in pairs)


class _RowScope(Scope):
    """The row in SET and YIELD. A property has no type here, since an earlier SET item may have put anything in it."""

    def __init__(self, context: Context, schema: Schema, row: tuple[Column, ...]) -> None:
        super().__init__(context)
        self.schema = schema
        self.row = row

    def position(self, name: str, offset: int | None) -> int:
        schema = self.schema
        if name not in schema.by_name:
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
        schema = self.schema
        if owner != schema.name:
            self.context.schema(schema.kind, owner, expr.offset)
            raise StorageError(f"An update of `{schema.name}' cannot read `{owner}'.", offset=expr.offset)
        return self.property(expr.name, expr.offset)


class _StoredRowScope(_RowScope):
    """The row in WHEN, whose properties still have their declared types."""

    def property(self, name: str, offset: int | None) -> Expr:
        declared = property_of(self.schema, name, offset).type
        return self.row[self.position(name, offset)].replace(type=declared.value_type)


def bind_update(statement: Update, piped: Relation | None, context: Context) -> BoundUpdate:
    keys = bind_keys(statement.keys if isinstance(statement, syntax.UpdateEdges) else statement.vids, piped, context)
    schema = _updated_schema(statement, context)
    row = tuple(context.column(prop.name, Type.ANY) for prop in schema.properties)
    when = statement.when and bind_condition(statement.when, _StoredRowScope(context, schema, row))
    scope = _RowScope(context, schema, row)
    assignments = tuple(
        (scope.position(item.name, item.offset), bind_expression(item.value, scope, fold=False))
        for item in statement.items
    )
    yields = statement.yields or syntax.Yields(())
    outputs = bind_items(yields.items, scope)
    initial = tuple((at, bind_default(schema.properties[at], context)) for at in _needing_defaults(row, assignments))
    return BoundUpdate(
        columns=tuple(output.name for output in outputs),
        keys=keys,
        schema=schema,
        row=row,
        assignments=assignments,
        when=when,
        outputs=tuple(output.expr for output in outputs),
        distinct=yields.distinct,
        initial=initial if statement.upsert else None,
    )


def _updated_schema(statement: Update, context: Context) -> Schema:
    kind, named = ("edge", statement.type) if isinstance(statement, syntax.UpdateEdges) else ("tag", statement.tag)
    names = {item.schema or named or "" for item in statement.items} | ({named} if named else set())
    if len(names) > 1:
        message = f"Multi schema name: {','.join(sorted(names))}. Every SET item must belong to the same {kind}."
        raise SemanticError(message, offset=statement.offset)
    if not (name := names.pop()):
        raise SemanticError("No schema found: name the tag, as in `UPDATE VERTEX ON tag'.", offset=statement.offset)
    for expr in _expressions(statement):
        if any(_is_out_of_reach(node, kind, name, context) for node in walk(expr, Expr)):
            raise _wrong_expression(expr, context, f"only the properties of the `{name}' being updated can be read")
    # NebulaGraph looks up the properties in WHEN first, and that fails with another code.
    if statement.when and any(
        isinstance(node, syntax.Name | syntax.EndProperty) for node in walk(statement.when, Expr)
    ):
        return context.schema(kind, name, statement.offset)
    return written_schema(kind, name, context, statement.offset)


def _expressions(statement: Update) -> Iterator[Expr]:
    yield from (item.value for item in statement.items)
    if statement.when:
        yield statement.when
    if statement.yields:
        yield from (item.expr for item in statement.yields.items)


def _is_out_of_reach(node: Expr, kind: str, name: str, context: Context) -> bool:
    match node:
        case syntax.EndProperty("$^"):
            return kind == "edge" and node.tag != name
        case syntax.EndProperty() | syntax.Element():
            return True
        case syntax.InputColumn() | syntax.VariableColumn():
            return bool(tables_named([node], context))
        case syntax.Attribute(syntax.Name()):
            return node.name in EDGE_KEY_FIELDS
    return isinstance(node, syntax.Call) and node.name.lower() == "uuid"


def _wrong_expression(expr: Expr, context: Context, reason: str) -> SemanticError:
    return SemanticError(f"Has wrong expr in `{context.text(expr)}': {reason}.", offset=expr.offset)


def _needing_defaults(row: tuple[Column, ...], assignments: tuple[tuple[int, Expr], ...]) -> list[int]:
    """The properties that are never set, or are read before they are set."""
    read: set[Expr] = set()
    set_first = set()
    for at, value in assignments:
        read.update(fields_of(value))
        if row[at] not in read:
            set_first.add(at)
    return [at for at in range(len(row)) if at not in set_first]
