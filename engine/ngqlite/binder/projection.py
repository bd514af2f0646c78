"""YIELD, WITH and RETURN: columns, their names, grouping and DISTINCT."""

from collections.abc import Sequence

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression, has_aggregate, is_aggregate
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import Scope
from ngqlite.dialect import NO_YIELD
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.plan.expressions import AggregateCall, Binary, Constant, Expr, Field
from ngqlite.plan.fields import Column, VertexField, WholeVertex, column_for
from ngqlite.plan.operators import Aggregate, Filter, Operator, Project
from ngqlite_grammar import syntax
from ngqlite_grammar.record import map_children, walk

_NEED_ALIAS = ("VERTEX", "EDGE", "VERTICES", "EDGES", "PATH")


def column_name(item: syntax.Item, context: Context) -> str:
    if item.alias is not None:
        return context.spelled(item.alias, item.spelling)
    if isinstance(item.expr, syntax.Element) and item.expr.word in _NEED_ALIAS:
        word = item.expr.word.lower()
        raise QuerySyntaxError(f"please add alias when using `{word}', as in `{word} AS x'.", offset=item.offset)
    return context.text(item.expr)


def check_no_variable_output(items: Sequence[syntax.Item], context: Context) -> None:
    for node in (node for item in items for node in walk(item.expr, syntax.Expr)):
        if isinstance(node, syntax.Variable) and node.name not in context.arguments:
            message = f"Direct output of variable is prohibited near `${node.name}': there is no such parameter."
            raise QuerySyntaxError(message, offset=node.offset)


def bind_items(items: Sequence[syntax.Item], scope: Scope, *, aggregates: bool = False) -> list[Named]:
    context = scope.context
    check_no_variable_output(items, context)
    for node in (node for item in items for node in walk(item.expr, syntax.Expr) if not scope.has_variables):
        if isinstance(node, syntax.Call) and node.name.lower() == "uuid":
            raise SemanticError("Not supported expression `uuid()' in YIELD. RETURN takes it.", offset=node.offset)
    return [
        Named(column_name(item, context), bind_expression(item.expr, scope, aggregates=aggregates)) for item in items
    ]


def with_keys_comparable(items: Sequence[syntax.Item], context: Context) -> Sequence[syntax.Item]:
    """In `n + 1, (n + 1) * count(*)` the key is recognised where it is written again, which takes its literals."""
    if any(has_aggregate(item.expr) and not is_aggregate(item.expr) for item in items):
        return list(map(context.arguments.restore, items))
    return items


def required_yields(yields: syntax.Yields | None, default: Sequence[syntax.Item], context: Context) -> syntax.Yields:
    """The YIELD of a native statement. NebulaGraph 2 had a default for it."""
    if yields is not None:
        return yields
    if not default:
        raise SemanticError(NO_YIELD.message)
    context.dialect.allow(NO_YIELD)
    return syntax.Yields(tuple(default))


def project(
    rows: Operator, outputs: Sequence[Named], *, distinct: bool = False, keys: Sequence[Expr] | None = None
) -> Relation:
    """`rows` with new columns. Without `keys`, aggregates group by the columns that have none."""
    result = Relation(rows, tuple(outputs))
    if keys is not None:
        result = _Grouping(keys_are_given=True).apply(result, keys)
    elif any(_aggregates(output.expr) for output in outputs):
        # Two calls of `rand()` look alike, and are two keys.
        result = computed(result, [out for out in outputs if out.expr.is_volatile and not _aggregates(out.expr)])
        result = _Grouping().apply(result, [out.expr for out in result.outputs if not _aggregates(out.expr)])
    result = computed(result, result.outputs)
    return _Grouping().apply(result, [output.expr for output in result.outputs]) if distinct else result


def computed(relation: Relation, chosen: Sequence[Named]) -> Relation:
    """The same, with a column for each of the `chosen` outputs. One that is a field already needs none."""
    pending = {id(output) for output in chosen if not isinstance(output.expr, Field)}
    values, outputs = [], []
    for output in relation.outputs:
        if id(output) in pending:
            values.append((column_for(*output), output.expr))
        outputs.append(Named(output.name, values[-1][0]) if id(output) in pending else output)
    return Relation(Project(relation.rows, tuple(values)) if values else relation.rows, tuple(outputs))


def _aggregates(expr: Expr) -> bool:
    return isinstance(expr, AggregateCall) or any(map(_aggregates, expr.parts))


class _Grouping:
    """Splits outputs into an Aggregate, and what is computed from its keys and aggregates afterwards."""

    def __init__(self, keys_are_given: bool = False) -> None:
        self._keys_are_given = keys_are_given
        self._keys: dict[Expr, Column] = {}
        self._aggregates: dict[AggregateCall, Column] = {}

    def apply(self, source: Relation, keys: Sequence[Expr]) -> Relation:
        names = {expr: name for name, expr in source.outputs}
        for key in keys:
            if not key.is_constant:
                self._add_key(key, names.get(key, "key"))
        outputs = tuple(Named(name, self._afterwards(expr, name)) for name, expr in source.outputs)
        # A constant key tells no rows apart. But with any key at all, no rows make no group.
        size = self._afterwards(AggregateCall("count", None), "rows") if keys and not self._keys else None
        rows: Operator = Aggregate(
            source.rows,
            tuple((column, key) for key, column in self._keys.items()),
            tuple((column, call) for call, column in self._aggregates.items()),
        )
        return Relation(rows if size is None else Filter(rows, Binary(">", size, Constant(0))), outputs)

    def _add_key(self, key: Expr, name: str) -> None:
        # Vertices are grouped by VID, and stay vertices whose properties can be read afterwards.
        key = key.vid if isinstance(key, WholeVertex) else key
        if key not in self._keys:
            self._keys[key] = key if isinstance(key, Column) else column_for(name, key)

    def _afterwards(self, expr: Expr, name: str) -> Expr:
        if isinstance(expr, AggregateCall):
            return self._aggregates.setdefault(expr, column_for(name, expr))
        if expr in self._keys:
            return self._keys[expr]
        if isinstance(expr, VertexField) and expr.vid in self._keys:
            return expr
        if not isinstance(expr, Field):
            return map_children(expr, Expr, lambda part: self._afterwards(part, name))
        if self._keys_are_given:
            raise SemanticError(f"Column `{name}' must be aggregated, or be one of the keys of GROUP BY.")
        self._add_key(expr, name)
        return self._afterwards(expr, name)
