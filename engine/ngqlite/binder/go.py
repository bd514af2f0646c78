"""GO."""

from ngqlite.binder.bound import Assign, Clause, Output, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, constant_value
from ngqlite.binder.keys import start_vertices
from ngqlite.binder.native import EdgeScope, Hop, new_hop, qualified_name, ways_over, with_end_columns
from ngqlite.binder.pipes import bind_table_items
from ngqlite.binder.projection import project, required_yields
from ngqlite.binder.scope import tables_named
from ngqlite.binder.typing import static_type
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.storage.fields import Column
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr


class Traverse(Clause):
    """The edges of steps `first` to `last` from the vertices `start`, for which `where` holds.

    Each step leaves each vertex once. If `carried` is not None, it does so once for each row of the input,
    and brings those columns of the row along. `limits` holds the most edges that each step may take.
    """

    start: Column
    hop: Hop
    first: int
    last: int
    where: Expr | None
    carried: tuple[Column, ...] | None
    limits: tuple[int, ...] | None
    sample: bool


def bind_go(statement: syntax.Go, piped: Relation | None, context: Context) -> Relation:
    types = context.edge_types(statement.over.types, statement.offset)
    source, start = start_vertices(statement.vids, piped, context)
    if statement.first_step > statement.last_step:
        raise SemanticError(f"`{statement.first_step} TO {statement.last_step} STEPS': the first is above the last.")
    yields = required_yields(statement.yields, [qualified_name(schema, "_dst") for schema in types], context)

    # Each row of an input walks by itself, which DISTINCT makes needless.
    carried: tuple[Column, ...] | None = () if tables_named(statement.vids, context) and not yields.distinct else None
    if used := tables_named([statement.where, *(item.expr for item in yields.items)], context):
        if used != tables_named(statement.vids, context) and used != ["-"] * (piped is None):
            raise SemanticError(f"`${used[-1]}' must be referred in FROM before it is used in WHERE or YIELD.")
        source, carried = _as_columns(source, context)

    hop = new_hop(ways_over(types, statement.over.direction), context, start if statement.last_step <= 1 else None)
    scope = EdgeScope(context, hop, ends=("$^", "$$"), table=source)
    where = statement.where and with_end_columns(bind_condition(statement.where, scope), hop)
    items = bind_table_items(yields.items, scope, aggregates=False)
    outputs = [Output(name, with_end_columns(expr, hop)) for name, expr in items]
    limits = _limits(statement, context)
    first = max(statement.first_step, 1)
    traverse = Traverse(start, hop, first, statement.last_step, where, carried, limits, statement.sample)
    return project(source.then(traverse), outputs, context, distinct=yields.distinct)


def _as_columns(table: Relation, context: Context) -> tuple[Relation, tuple[Column, ...]]:
    values = tuple((context.column(name, static_type(expr)), expr) for name, expr in table.outputs)
    columns = tuple(column for column, _ in values)
    return Relation((*table.clauses, Assign(values)), tuple(Output(column.name, column) for column in columns)), columns


def _limits(statement: syntax.Go, context: Context) -> tuple[int, ...] | None:
    if statement.limits is None:
        return None
    text = context.text(statement.limits)
    if statement.sample and any(isinstance(node, syntax.Variable) for node in walk(statement.limits, Expr)):
        raise QuerySyntaxError(f"Parameter is not supported in sample clause near `{text}'")
    limits = constant_value(statement.limits, context)
    if type(limits) is not list or len(limits) != statement.last_step:
        word = "SAMPLE" if statement.sample else "LIMIT"
        advice = f" To cut the result, write `| {word} {limits}'." if type(limits) is int else ""
        raise SemanticError(f"`{text}' must list one number for each step, {statement.last_step} in all.{advice}")
    if any(type(limit) is not int or limit < 0 for limit in limits):
        raise SemanticError(f"`{text}': each limit must be a nonnegative integer.")
    return tuple(limits)
