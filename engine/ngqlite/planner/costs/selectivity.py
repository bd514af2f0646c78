"""The share of rows that a condition keeps. One on a single table is simply tried on that table's sample."""

from collections.abc import Sized
from math import prod

from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import CancelledError, Error
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.evaluator.environment import Environment
from ngqlite.plan.expressions import Binary, Expr, ListOf, Logical, Tolerant, Unary
from ngqlite.plan.fields import Column, DistinctEdges, EdgeProperty, HasTag, TagProperty
from ngqlite.plan.operators import has_subquery
from ngqlite.planner.costs.estimate import MOST, Estimate
from ngqlite.planner.costs.statistics import Statistics
from ngqlite.values import Value

_UNKNOWN_SHARE = 1 / 3
_UNKNOWN_LENGTH = 10


def stored_property(field: Expr) -> tuple[Schema, Property] | None:
    """Where a property lies. Of several edge types, the first that has it stands for all."""
    if isinstance(field, TagProperty):
        return field.tag, field.property
    if isinstance(field, EdgeProperty):
        return next(((each, each.by_name[field.name]) for each in field.edge.types if field.name in each.by_name), None)
    return None


class Selectivity:
    def __init__(self, statistics: Statistics, env: Environment) -> None:
        self._statistics = statistics
        self._env = env
        self._sampled: dict[Expr, float | None] = {}

    def share(self, condition: Expr, rows: Estimate) -> float:
        if condition not in self._sampled:
            self._sampled[condition] = self._share_in_sample(condition)
        if (sampled := self._sampled[condition]) is not None:
            return sampled
        match condition:
            case HasTag():
                return self._share_with_tag(condition, rows)
            case Tolerant(inner):
                return self.share(inner, rows)
            case Logical("AND", operands):
                return prod(self.share(operand, rows) for operand in operands)
            case Logical("OR", operands):
                return 1 - prod(1 - self.share(operand, rows) for operand in operands)
            case Unary("NOT", operand):
                return max(1 - self.share(operand, rows), 0.1)
            case Binary("==", left, right):
                return 1 / max(self._choices(left, rows), self._choices(right, rows))
            case Binary("IN", left, right):
                return min(self.length(right) / self._choices(left, rows), 1)
            case Binary("!=" | "NOT IN") | Unary("IS NOT NULL") | DistinctEdges():
                return 0.95
        return _UNKNOWN_SHARE

    def distinct(self, expr: Expr, rows: Estimate) -> float:
        """How many values an expression has on the rows, at most."""
        if isinstance(expr, Column):
            return rows.spread(expr).distinct
        if stored := stored_property(expr):
            in_table = self._statistics.distinct(*stored)
            return min(in_table, rows.spread(expr.vid).distinct) if isinstance(expr, TagProperty) else in_table
        if expr.fields == (expr,):
            return rows.rows
        return min(prod(float(self.distinct(field, rows)) for field in expr.fields), MOST)

    def length(self, items: Expr) -> float:
        if isinstance(items, ListOf):
            return len(items.items)
        value = self.peek(items)
        return len(value) if isinstance(value, Sized) else _UNKNOWN_LENGTH

    def peek(self, expr: Expr) -> Value:
        """The value of an argument or a constant; None for anything else."""
        return compile_expression(expr)((), self._env) if expr.is_constant and not expr.parts else None

    def _choices(self, expr: Expr, rows: Estimate) -> float:
        """Of how many values an expression takes one."""
        if isinstance(expr, Column):
            return max(rows.spread(expr).domain, rows.spread(expr).distinct)
        stored = stored_property(expr)
        return max(self._statistics.distinct(*stored) if stored else self.distinct(expr, rows), 1)

    def _share_with_tag(self, test: HasTag, rows: Estimate) -> float:
        spread = rows.spread(test.vid)
        if len(test.tags) != 1 or spread.chosen:
            return 1
        if spread.came_by:
            return max(self._statistics.share_with_tag(adjacency, test.tags[0]) for adjacency in spread.came_by)
        return min(max(self._statistics.rows(test.tags[0]), 1) / spread.domain, 1)

    def _share_in_sample(self, condition: Expr) -> float | None:
        sources = [stored for field in condition.fields if (stored := stored_property(field))]
        is_one_table = len(condition.anchors) == len({schema for schema, _ in sources}) == 1
        if not is_one_table or len(sources) < len(condition.fields) or has_subquery(condition):
            return None
        rows = list(zip(*[self._statistics.sample(*source) for source in sources], strict=True))
        test = compile_expression(Tolerant(condition, False), condition.fields)
        try:
            hits = sum(test(row, self._env) for row in rows)
        except CancelledError:
            raise
        except Error:
            return None
        if hits > 1 or not rows:
            return float(hits / len(rows)) if rows else 1
        # The sample is too small to tell how rare the rows are.
        rare = (hits + 0.5) / len(rows)
        if isinstance(condition, Binary) and condition.operator in ("==", "IN"):
            values = self.length(condition.right) if condition.operator == "IN" else 1
            return float(min(rare, values / max(self._statistics.distinct(*source) for source in sources)))
        return float(min(rare, 1))
