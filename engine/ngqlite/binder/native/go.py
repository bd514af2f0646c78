"""GO: each step expands the distinct vertices that the step before it reached."""

from typing import NamedTuple

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition, constant_value
from ngqlite.binder.keys import start_vertices
from ngqlite.binder.native.edges import EdgeScope, new_step, qualified_name, with_end_columns
from ngqlite.binder.native.pipes import bind_table_items
from ngqlite.binder.projection import project, required_yields
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import tables_named
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.plan.conditions import filtered, lenient
from ngqlite.plan.expressions import Constant, Expr
from ngqlite.plan.fields import Column, column_for, key_column
from ngqlite.plan.graph import Expand, Step, Walk, adjacencies_of
from ngqlite.plan.operators import Aggregate, Limit, Number, Operator, Project, Sample, Start
from ngqlite.plan.properties import is_single_row
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk

# Up to this many leading steps are written out, so that they can become one SELECT. More are a loop.
_MAX_UNROLLED = 3


def bind_go(statement: syntax.Go, piped: Relation | None, context: Context) -> Relation:
    types = context.edge_types(statement.over.types, statement.offset)
    source, start = start_vertices(statement.vids, piped, context)
    if statement.first_step > statement.last_step:
        raise SemanticError(f"`{statement.first_step} TO {statement.last_step} STEPS': the first is above the last.")
    yields = required_yields(statement.yields, [qualified_name(schema, "_dst") for schema in types], context)

    started_from = tables_named(statement.vids, context)
    used = tables_named([statement.where, *(item.expr for item in yields.items)], context)
    # Without a pipe, `$-` gets a message of its own.
    is_stray_pipe = used == ["-"] and piped is None
    if used and used != started_from and not is_stray_pipe:
        raise SemanticError(f"`${used[-1]}' must be referred in FROM before it is used in WHERE or YIELD.")
    carried: tuple[Column, ...] = ()
    if used:
        source, carried = _as_columns(source)

    adjacencies = adjacencies_of(types, statement.over.direction)
    step = new_step(adjacencies, context, start if statement.last_step <= 1 else None)
    scope = EdgeScope(context, step, ends=("$^", "$$"), table=source)
    where = with_end_columns(bind_condition(statement.where, scope), step) if statement.where else None
    items = bind_table_items(yields.items, scope, aggregates=False)
    traversal = _Traversal(
        step,
        first=max(statement.first_step, 1),
        last=statement.last_step,
        # DISTINCT makes it needless to walk for each row.
        per_row=bool(used) or (bool(started_from) and not yields.distinct),
        carried=carried,
        limits=_limits(statement, context),
        sample=statement.sample,
    )
    outputs = [Named(name, with_end_columns(expr, step)) for name, expr in items]
    return project(traversal.plan(source.rows, start, where), outputs, distinct=yields.distinct)


def _as_columns(table: Relation) -> tuple[Relation, tuple[Column, ...]]:
    values = tuple((column_for(name, expr), expr) for name, expr in table.outputs)
    columns = tuple(column for column, _ in values)
    return Relation(Project(table.rows, values), tuple(Named(column.name, column) for column in columns)), columns


def _limits(statement: syntax.Go, context: Context) -> tuple[int, ...] | None:
    if statement.limits is None:
        return None
    text = context.text(statement.limits)
    if statement.sample and any(isinstance(node, syntax.Variable) for node in walk(statement.limits, syntax.Expr)):
        raise QuerySyntaxError(f"Parameter is not supported in sample clause near `{text}'")
    limits = constant_value(statement.limits, context)
    if type(limits) is not list or len(limits) != statement.last_step:
        word = "SAMPLE" if statement.sample else "LIMIT"
        advice = f" To cut the result, write `| {word} {limits}'." if type(limits) is int else ""
        raise SemanticError(f"`{text}' must list one number for each step, {statement.last_step} in all.{advice}")
    if any(type(limit) is not int or limit < 0 for limit in limits):
        raise SemanticError(f"`{text}': each limit must be a nonnegative integer.")
    return tuple(limits)


class _Traversal(NamedTuple):
    """The edges of the steps `first` to `last`. `limits` holds the most edges that each step may take.

    Each step leaves each vertex once, or with `per_row` once for each row of the input, whose columns `carried`
    it then brings along.
    """

    step: Step
    first: int
    last: int
    per_row: bool
    carried: tuple[Column, ...]
    limits: tuple[int, ...] | None
    sample: bool

    def plan(self, rows: Operator, start: Column, where: Expr | None) -> Operator:
        if self.last == 0:
            return Limit(Expand(rows, self.step), None, Constant(0))
        if not self.per_row or self.last == 1:
            return self._steps(rows, start, where)
        # Equal rows of the input must not be merged along with their vertices.
        number = key_column("row", Type.INT)
        return self._replace(carried=(*self.carried, number))._steps(Number(rows, number), start, where)

    def _steps(self, rows: Operator, start: Column, where: Expr | None) -> Operator:
        rows, reached = self._leading_steps(rows, start)
        if self.first < self.last:
            walk = self._walk(rows, reached, self.step, range(self.first - 1, self.last), every_round=True)
            return filtered(walk, lenient(where))
        if self.last > 1 or not (self.per_row or is_single_row(rows)):
            rows = self._frontier(rows, reached, self.step.near)
        rows = filtered(Expand(rows, self.step), lenient(where))
        if self.limits is None:
            return rows
        return Sample(rows, self.limits[-1]) if self.sample else Limit(rows, None, Constant(self.limits[-1]))

    def _leading_steps(self, rows: Operator, reached: Column) -> tuple[Operator, Column]:
        """The steps before the first whose edges are wanted, and the column of the vertices that they reach."""
        count = self.first - 1
        if count > _MAX_UNROLLED or (count and self.limits):
            step = self._step_from(reached.another())
            return self._walk(rows, reached, step, range(count), every_round=False), step.far
        for _ in range(count):
            if not is_single_row(rows):
                rows = self._frontier(rows, reached, reached)
            step = self._step_from(reached)
            rows, reached = Expand(rows, step), step.far
        return rows, reached

    def _step_from(self, near: Column) -> Step:
        return Step(self.step.adjacencies, near, self.step.edge.another(), self.step.far.another())

    def _frontier(self, rows: Operator, reached: Column, near: Column) -> Operator:
        return Aggregate(rows, ((near, reached), *((column, column) for column in self.carried)))

    def _walk(self, rows: Operator, start: Column, step: Step, rounds: range, *, every_round: bool) -> Operator:
        body = Expand(Start(frozenset({step.near, *self.carried})), step)
        limits = self.limits and self.limits[rounds.start : rounds.stop]
        return Walk(rows, start, body, step, self.carried, len(rounds), every_round, limits, self.sample)
