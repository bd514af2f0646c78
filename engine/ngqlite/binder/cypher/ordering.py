"""ORDER BY, SKIP and LIMIT of WITH and RETURN.

A sort key sees the clause's columns, and the variables from before it. After DISTINCT or an aggregate those
variables are gone, as in openCypher, but an expression that the clause returns may be written again.
"""

from ngqlite.binder.context import Context
from ngqlite.binder.cypher.patterns import CypherScope
from ngqlite.binder.expressions import bind_expression, has_aggregate
from ngqlite.binder.folding import assume, pinned_value
from ngqlite.binder.notes import note_constant_order
from ngqlite.binder.projection import computed
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import Scope
from ngqlite.dialect import ORDER_BY_EXPRESSION
from ngqlite.errors import SemanticError
from ngqlite.plan.expressions import Argument, Binary, Constant, Expr
from ngqlite.plan.operators import Operator, Sort
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import map_children, walk

_LOOPS = (syntax.Comprehension, syntax.Quantifier, syntax.Reduce)


def bind_order(clause: syntax.Projection, before: Relation, after: Relation, context: Context) -> Operator:
    """The rows of `after`, sorted."""
    keys, descending = [], []
    for sort in clause.order:
        key = _bind_key(sort.expr, clause, before, after, context)
        if key.is_constant:
            note_constant_order(sort.expr, after.names, context)
        else:
            keys.append(Named("key", key))
            descending.append(sort.descending)
    if not keys:
        return after.rows
    # A sort may ask for a row's key more than once.
    rows, outputs = computed(Relation(after.rows, tuple(keys)), [key for key in keys if key.expr.is_volatile])
    return Sort(rows, tuple(zip([output.expr for output in outputs], descending, strict=True)))


def bind_count(expr: syntax.Expr | None, word: str, context: Context) -> Expr | None:
    if expr is None:
        return None
    count = bind_expression(expr, Scope(context))
    if not isinstance(count, Argument):
        count = Constant(pinned_value(count, context))
    if count.sure_type is not Type.INT or not assume(Binary(">=", count, Constant(0)), context):
        message = f"{word} should be a nonnegative integer, but was `{context.text(expr)}'."
        raise SemanticError(message, offset=expr.offset)
    return count


def _bind_key(key: syntax.Expr, clause: syntax.Projection, before: Relation, after: Relation, context: Context) -> Expr:
    columns = dict(after.outputs)
    is_column = isinstance(key, syntax.Name) and (key.name in columns or key.name not in before.names)
    if is_column or not any(isinstance(node, syntax.Name | syntax.Call) for node in walk(key, syntax.Expr)):
        return bind_expression(key, CypherScope(context, columns))
    if context.dialect.refuses(ORDER_BY_EXPRESSION):
        context.dialect.allow(ORDER_BY_EXPRESSION, context.text(key), key.offset)

    scope: Scope = CypherScope(context, {**dict(before.outputs), **columns})
    if clause.distinct or any(has_aggregate(item.expr) for item in clause.items):
        restore = context.arguments.restore
        own = after.outputs[len(after.outputs) - len(clause.items) :]
        returned = {restore(item.expr): output.name for item, output in zip(clause.items, own, strict=True)}
        key, scope = _with_columns(restore(key), returned, set(columns)), _GroupedScope(context, columns, before.names)
    if has_aggregate(key):
        message = f"ORDER BY can use an aggregate only if it is also returned: `{context.text(key)}'."
        raise SemanticError(message, offset=key.offset)
    return bind_expression(key, scope)


def _with_columns(expr: syntax.Expr, returned: dict[syntax.Expr, str], names: set[str]) -> syntax.Expr:
    """`expr` with a column's name in place of each part that is returned as that column."""
    if expr in returned and not (isinstance(expr, syntax.Name) and expr.name in names):
        return syntax.Name(returned[expr]).at(expr.offset)
    if isinstance(expr, _LOOPS):
        # Inside the loop, its variables hide any others of the same name.
        hidden = {syntax.Name(expr.variable), syntax.Name(getattr(expr, "accumulator", expr.variable))}
        inside = {each: name for each, name in returned.items() if hidden.isdisjoint(walk(each, syntax.Expr))}
        source = _with_columns(expr.source, returned, names)
        return map_children(expr, syntax.Expr, lambda part: _with_columns(part, inside, names)).replace(source=source)
    return map_children(expr, syntax.Expr, lambda part: _with_columns(part, returned, names))


class _GroupedScope(CypherScope):
    def __init__(self, context: Context, columns: dict[str, Expr], gone: tuple[str, ...]) -> None:
        super().__init__(context, columns)
        self._gone = set(gone) - columns.keys()

    def name(self, expr: syntax.Name) -> Expr:
        if expr.name in self._gone:
            reason = "After DISTINCT or an aggregate, ORDER BY can use only what is returned."
            raise SemanticError(f"Alias used but not defined: `{expr.name}'. {reason}", offset=expr.offset)
        return super().name(expr)
