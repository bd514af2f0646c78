"""YIELD, WITH and RETURN: columns, their names, grouping and DISTINCT."""

from collections.abc import Sequence

from ngqlite.binder.bound import Assign, Clause, GroupRows, Output, Relation, WholeVertex
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.scope import Scope
from ngqlite.binder.typing import static_type
from ngqlite.dialect import NO_YIELD
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.storage.fields import AggregateCall, Column, Field, VertexField, fields_of
from ngqlite_grammar import syntax
from ngqlite_grammar.record import map_children, walk
from ngqlite_grammar.syntax import Expr

_NEED_ALIAS = ("VERTEX", "EDGE", "VERTICES", "EDGES", "PATH")


def column_name(item: syntax.Item, context: Context) -> str:
    if item.alias is not None:
        return context.spelled(item.alias, item.spelling)
    if isinstance(item.expr, syntax.Element) and item.expr.word in _NEED_ALIAS:
        word = item.expr.word.lower()
        raise QuerySyntaxError(f"please add alias when using `{word}', as in `{word} AS x'.", offset=item.offset)
    return context.text(item.expr)


def check_no_variable_output(items: Sequence[syntax.Item], context: Context) -> None:
    for node in (node for item in items for node in walk(item.expr, Expr)):
        if isinstance(node, syntax.Variable) and node.name not in context.arguments:
            message = f"Direct output of variable is prohibited near `${node.name}': there is no such parameter."
            raise QuerySyntaxError(message, offset=node.offset)


def bind_items(items: Sequence[syntax.Item], scope: Scope, *, aggregates: bool = False) -> list[Output]:
    context = scope.context
    check_no_variable_output(items, context)
    for node in (node for item in items for node in walk(item.expr, Expr) if not scope.has_variables):
        if isinstance(node, syntax.Call) and node.name.lower() == "uuid":
            raise SemanticError("Not supported expression `uuid()' in YIELD. RETURN takes it.", offset=node.offset)
    return [
        Output(column_name(item, context), bind_expression(item.expr, scope, aggregates=aggregates)) for item in items
    ]


def required_yields(yields: syntax.Yields | None, default: Sequence[syntax.Item], context: Context) -> syntax.Yields:
    """The YIELD of a native statement. NebulaGraph 2 had a default for it."""
    if yields is not None:
        return yields
    if not default:
        raise SemanticError(NO_YIELD.message)
    context.dialect.allow(NO_YIELD)
    return syntax.Yields(tuple(default))


def has_aggregate(expr: Expr) -> bool:
    return any(isinstance(node, AggregateCall) for node in walk(expr, Expr))


def project(
    source: Relation,
    outputs: Sequence[Output],
    context: Context,
    *,
    distinct: bool = False,
    keys: Sequence[Expr] | None = None,
) -> Relation:
    """`source` with new columns. Without `keys`, aggregates group by the columns that have none."""
    clauses: list[Clause] = []
    if keys is not None or any(has_aggregate(output.expr) for output in outputs):
        outputs = _grouped(outputs, keys, clauses, context)
    outputs = _assigned(outputs, clauses, context)
    if distinct:
        outputs = _grouped(outputs, None, clauses, context)
    return Relation(source.clauses + tuple(clauses), tuple(outputs))


def _assigned(outputs: Sequence[Output], clauses: list[Clause], context: Context) -> list[Output]:
    """A column that is only a field needs no step of its own."""
    values = []
    result = []
    for name, expr in outputs:
        if not isinstance(expr, Field):
            values.append((context.column(name, static_type(expr)), expr))
            expr = values[-1][0]
        result.append(Output(name, expr))
    if values:
        clauses.append(Assign(tuple(values)))
    return result


def _grouped(
    outputs: Sequence[Output], given: Sequence[Expr] | None, clauses: list[Clause], context: Context
) -> list[Output]:
    keys: dict[Expr, Column] = {}
    aggregates: dict[AggregateCall, Column] = {}

    def add_key(expr: Expr, name: str) -> None:
        # Vertices are grouped by VID, and stay vertices whose properties can be read afterwards.
        expr = expr.vid if isinstance(expr, WholeVertex) else expr
        if expr not in keys:
            keys[expr] = expr if isinstance(expr, Column) else context.column(name, static_type(expr))

    def after_grouping(expr: Expr, name: str) -> Expr:
        if isinstance(expr, AggregateCall):
            return aggregates.setdefault(expr, context.column(name, static_type(expr)))
        if expr in keys:
            return keys[expr]
        if isinstance(expr, VertexField) and expr.vid in keys:
            return expr
        if isinstance(expr, Field):
            if given is not None:
                raise SemanticError(f"Column `{name}' must be aggregated, or be one of the keys of GROUP BY.")
            add_key(expr, name)
            return after_grouping(expr, name)
        return map_children(expr, Expr, lambda child: after_grouping(child, name))

    if given is not None or any(has_aggregate(expr) and not isinstance(expr, AggregateCall) for _, expr in outputs):
        # A key is recognised where it is written again, which takes the values of its literals.
        outputs = [Output(name, context.arguments.with_literals(expr)) for name, expr in outputs]
        given = given and list(map(context.arguments.with_literals, given))
    if given is None:
        plain = [output for output in outputs if not has_aggregate(output.expr)]
        for name, expr in plain:
            # Beside an aggregate, a constant does not make a group.
            if len(plain) == len(outputs) or any(fields_of(expr)):
                add_key(expr, name)
    for expr in given or ():
        add_key(expr, next((output.name for output in outputs if output.expr == expr), "key"))
    result = [Output(name, after_grouping(expr, name)) for name, expr in outputs]
    pairs = tuple((column, expr) for expr, column in keys.items())
    clauses.append(GroupRows(pairs, tuple((column, call) for call, column in aggregates.items())))
    return result
