"""The statements that work on a table: YIELD, GROUP BY, ORDER BY, LIMIT, SAMPLE, UNWIND, JOIN and set operations."""

from collections.abc import Sequence

from ngqlite.binder.bound import Combine, Draw, Flatten, JoinWith, Keep, Order, Output, Page, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, bind_expression, is_aggregate
from ngqlite.binder.projection import bind_items, project
from ngqlite.binder.scope import Scope, TableScope, column_of, input_of, tables_named, variable_table
from ngqlite.binder.typing import static_type
from ngqlite.errors import SemanticError
from ngqlite.storage.fields import fields_of
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr


def bind_table_items(items: Sequence[syntax.Item], scope: TableScope, *, aggregates: bool) -> list[Output]:
    """Like `bind_items`, with `$-.*` and `$variable.*` standing for all columns."""
    outputs: list[Output] = []
    for item in items:
        match item.expr:
            case syntax.InputColumn(name="*") | syntax.VariableColumn(name="*") if scope.table:
                prefix = scope.context.text(item.expr).removesuffix("*")
                outputs += [Output(prefix + name, expr) for name, expr in scope.table.outputs]
            case _:
                outputs += bind_items([item], scope, aggregates=aggregates)
    return outputs


def bind_yield(statement: syntax.Yield, piped: Relation | None, context: Context) -> Relation:
    items = statement.yields.items
    table = input_of([*(item.expr for item in items), statement.where], piped, context) or piped
    scope = TableScope(context, table)
    outputs = bind_table_items(items, scope, aggregates=True)
    source = table or Relation()
    if statement.where:
        source = source.then(Keep(bind_condition(statement.where, scope)))
    return project(source, outputs, context, distinct=statement.yields.distinct)


def bind_group_by(statement: syntax.GroupBy, piped: Relation | None, context: Context) -> Relation:
    items = statement.yields.items
    table = input_of([*statement.keys, *(item.expr for item in items)], piped, context)
    scope = TableScope(context, table)
    outputs = bind_table_items(items, scope, aggregates=True)
    keys = []
    for key in statement.keys:
        if any(map(is_aggregate, walk(key, Expr))) or not any(fields_of(bound := bind_expression(key, scope))):
            raise SemanticError(f"Group `{context.text(key)}' invalid: a key must use a column, and no aggregate.")
        keys.append(bound)
    return project(table or Relation(), outputs, context, distinct=statement.yields.distinct, keys=keys)


def bind_order_by(statement: syntax.OrderBy, piped: Relation | None, context: Context) -> Relation:
    table = input_of([key.expr for key in statement.keys], piped, context)
    keys = []
    for key in statement.keys:
        if not isinstance(key.expr, syntax.InputColumn | syntax.VariableColumn):
            text = context.text(key.expr)
            raise SemanticError(f"Order by with invalid expression `{text}': name a column, as in `$-.name'.")
        keys.append((column_of(table, key.expr, context), key.descending))
    assert table is not None
    return table.then(Order(tuple(keys)))


def bind_limit(statement: syntax.Limit | syntax.Sample, piped: Relation | None, context: Context) -> Relation:
    if piped is None:
        raise SemanticError("LIMIT and SAMPLE need a table before their pipe.", offset=statement.offset)
    if isinstance(statement, syntax.Sample):
        return piped.then(Draw(statement.count))
    return piped.then(Page(statement.skip, statement.count))


def bind_unwind(statement: syntax.Unwind, piped: Relation | None, context: Context) -> Relation:
    table = input_of([statement.expr], piped, context) or piped
    column = context.column(statement.alias)
    flatten = Flatten(column, bind_unwound(statement.expr, TableScope(context, table)))
    return Relation((table or Relation()).then(flatten).clauses, (Output(statement.alias, column),))


def bind_unwound(expr: Expr, scope: Scope) -> Expr:
    if any(map(is_aggregate, walk(expr, Expr))):
        raise SemanticError(f"Can't use aggregating expressions in unwind clause, `{scope.context.text(expr)}'")
    return bind_expression(expr, scope)


class _JoinScope(Scope):
    def __init__(self, context: Context, tables: dict[str, Relation | None]) -> None:
        super().__init__(context)
        self._tables = tables

    def table_column(self, expr: syntax.InputColumn | syntax.VariableColumn) -> Expr:
        table = self._tables.get(expr.variable) if isinstance(expr, syntax.VariableColumn) else None
        return column_of(table, expr, self.context)


def bind_join(statement: syntax.Join, piped: Relation | None, context: Context) -> Relation:
    if statement.kind != "inner":
        raise SemanticError(f"{statement.kind.upper()} JOIN is not supported: NebulaGraph has only INNER JOIN.")
    if statement.left == statement.right:
        raise SemanticError(f"`${statement.left}' cannot be joined with itself.")
    left, right = variable_table(statement.left, context), variable_table(statement.right, context)
    assert left is not None and right is not None
    scope = _JoinScope(context, {statement.left: left, statement.right: right})
    outputs = bind_items(statement.yields.items, scope)
    for variable, key in ((statement.left, statement.left_key), (statement.right, statement.right_key)):
        if tables_named([key], context) != [variable]:
            raise SemanticError(f"The join key `{context.text(key)}' must be a column of `${variable}'.")
    for name in set(left.columns) & set(right.columns):
        if any(getattr(key, "name", None) != name for key in (statement.left_key, statement.right_key)):
            raise SemanticError(
                f"`${statement.left}' and `${statement.right}' both have a column `{name}'. Rename one."
            )
    join = JoinWith(right, bind_expression(statement.left_key, scope), bind_expression(statement.right_key, scope))
    return project(left.then(join), outputs, context, distinct=statement.yields.distinct)


def combine(operator: str, left: Relation, right: Relation, context: Context) -> Relation:
    if left.columns != right.columns:
        sides = " and ".join(f"({', '.join(side.columns)})" for side in (left, right))
        raise SemanticError(f"Both sides of {operator} must have the same columns, but they have {sides}.")
    columns = []
    for (name, first), (_, second) in zip(left.outputs, right.outputs, strict=True):
        kind = static_type(first)
        columns.append(context.column(name, kind if kind is static_type(second) else Type.ANY))
    outputs = tuple(Output(column.name, column) for column in columns)
    return Relation((Combine(operator, left, right, tuple(columns)),), outputs)
