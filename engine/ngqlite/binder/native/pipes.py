"""The statements that work on a table: YIELD, GROUP BY, ORDER BY, LIMIT, SAMPLE, UNWIND and JOIN."""

from collections.abc import Sequence

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, bind_expression, has_aggregate
from ngqlite.binder.projection import bind_items, computed, project, with_keys_comparable
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import Scope, TableScope, column_of, input_of, tables_named, variable_table
from ngqlite.dialect import PIPED_ORDER_BY_EXPRESSION
from ngqlite.errors import SemanticError
from ngqlite.plan.expressions import Argument, Constant, Expr
from ngqlite.plan.fields import new_column
from ngqlite.plan.operators import Filter, Join, Limit, Operator, Sample, Sort, Unwind
from ngqlite.values import Type
from ngqlite_grammar import syntax


def bind_table_items(items: Sequence[syntax.Item], scope: TableScope, *, aggregates: bool) -> list[Named]:
    """Like `bind_items`, with `$-.*` and `$variable.*` standing for all columns."""
    outputs: list[Named] = []
    for item in items:
        match item.expr:
            case syntax.InputColumn(name="*") | syntax.VariableColumn(name="*") if scope.table:
                prefix = scope.context.text(item.expr).removesuffix("*")
                outputs += [Named(prefix + name, expr) for name, expr in scope.table.outputs]
            case _:
                outputs += bind_items([item], scope, aggregates=aggregates)
    return outputs


def bind_yield(statement: syntax.Yield, piped: Relation | None, context: Context) -> Relation:
    items = with_keys_comparable(statement.yields.items, context)
    table = input_of([*(item.expr for item in items), statement.where], piped, context) or piped
    scope = TableScope(context, table)
    outputs = bind_table_items(items, scope, aggregates=True)
    rows = (table or Relation()).rows
    if statement.where:
        rows = Filter(rows, bind_condition(statement.where, scope))
    return project(rows, outputs, distinct=statement.yields.distinct)


def bind_group_by(statement: syntax.GroupBy, piped: Relation | None, context: Context) -> Relation:
    if not all(isinstance(key, syntax.InputColumn) for key in statement.keys):
        # A key is recognised where it is written again, which takes its literals.
        statement = context.arguments.restore(statement)
    items = statement.yields.items
    table = input_of([*statement.keys, *(item.expr for item in items)], piped, context)
    scope = TableScope(context, table)
    outputs = bind_table_items(items, scope, aggregates=True)
    keys = []
    for key in statement.keys:
        bound = None if has_aggregate(key) else bind_expression(key, scope)
        if bound is None or not bound.fields:
            raise SemanticError(f"Group `{context.text(key)}' invalid: a key must use a column, and no aggregate.")
        keys.append(bound)
    return project((table or Relation()).rows, outputs, distinct=statement.yields.distinct, keys=keys)


def bind_order_by(statement: syntax.OrderBy, piped: Relation | None, context: Context) -> Relation:
    table = input_of([key.expr for key in statement.keys], piped, context)
    keys = [Named("key", _sort_key(key.expr, TableScope(context, table))) for key in statement.keys]
    assert table is not None
    # A sort may ask for a row's key more than once.
    rows, outputs = computed(Relation(table.rows, tuple(keys)), [key for key in keys if key.expr.is_volatile])
    directions = [key.descending for key in statement.keys]
    return table.over(Sort(rows, tuple(zip([output.expr for output in outputs], directions, strict=True))))


def _sort_key(expr: syntax.Expr, scope: TableScope) -> Expr:
    context = scope.context
    if not isinstance(expr, syntax.InputColumn | syntax.VariableColumn):
        if has_aggregate(expr) or not tables_named([expr], context):
            message = f"Order by with invalid expression `{context.text(expr)}': name a column, as in `$-.name'."
            raise SemanticError(message, offset=expr.offset)
        if context.dialect.refuses(PIPED_ORDER_BY_EXPRESSION):  # Asking for the text would pin its literals.
            context.dialect.allow(PIPED_ORDER_BY_EXPRESSION, context.text(expr), expr.offset)
    return bind_expression(expr, scope)


def bind_limit(statement: syntax.Limit | syntax.Sample, piped: Relation | None) -> Relation:
    if piped is None:
        raise SemanticError("LIMIT and SAMPLE need a table before their pipe.", offset=statement.offset)
    if isinstance(statement, syntax.Sample):
        return piped.over(Sample(piped.rows, statement.count))
    return piped.over(
        Limit(piped.rows, Constant(statement.skip) if statement.skip else None, Constant(statement.count))
    )


def bind_unwind(statement: syntax.Unwind, piped: Relation | None, context: Context) -> Relation:
    table = input_of([statement.expr], piped, context) or piped
    rows = unwound((table or Relation()).rows, statement, TableScope(context, table))
    return Relation(rows, (Named(rows.column.name, rows.column),))


def unwound(rows: Operator, statement: syntax.Unwind, scope: Scope) -> Unwind:
    if has_aggregate(statement.expr):
        text = scope.context.text(statement.expr)
        raise SemanticError(f"Can't use aggregating expressions in unwind clause, `{text}'")
    value, column = bind_expression(statement.expr, scope), new_column(str(statement.alias))
    if isinstance(value, Argument) and value.item_type is not Type.ANY:
        column = column.replace(sure_type=value.item_type, may_be_empty=False, is_key=value.item_type is Type.INT)
    return Unwind(rows, column, value)


class _JoinScope(Scope):
    def __init__(self, context: Context, tables: dict[str, Relation | None]) -> None:
        super().__init__(context)
        self._tables = tables

    def table_column(self, expr: syntax.InputColumn | syntax.VariableColumn) -> Expr:
        table = self._tables.get(expr.variable) if isinstance(expr, syntax.VariableColumn) else None
        return column_of(table, expr, self.context)


def bind_join(statement: syntax.Join, context: Context) -> Relation:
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
    for name in set(left.names) & set(right.names):
        if any(getattr(key, "name", None) != name for key in (statement.left_key, statement.right_key)):
            message = f"`${statement.left}' and `${statement.right}' both have a column `{name}'. Rename one."
            raise SemanticError(message)
    keys = ((bind_expression(statement.left_key, scope), bind_expression(statement.right_key, scope)),)
    return project(Join(left.rows, right.rows, keys, nulls_match=True), outputs, distinct=statement.yields.distinct)
