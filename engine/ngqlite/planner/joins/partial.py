"""A plan for a part of a pattern."""

from collections.abc import Callable
from typing import NamedTuple

from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Anchor, Expr, anchors_of
from ngqlite.plan.fields import Column, HasTag, VertexField
from ngqlite.plan.graph import Expand
from ngqlite.plan.operators import Filter, Operator, has_subquery
from ngqlite.planner.pattern import Leg


class Partial(NamedTuple):
    """`rows` is the plan so far. `vertices`, `legs` and `conditions` are what it still lacks.

    If there is a `weight`, each row stands for that many.
    """

    rows: Operator
    vertices: tuple[Column, ...]
    legs: tuple[Leg, ...]
    conditions: tuple[Expr, ...]
    weight: Column | None = None

    def extended(self, rows: Operator, leg: Leg | None = None, met: Expr | None = None) -> "Partial":
        """With `rows` on top, which covers `leg` and has `met` one of the conditions by itself."""
        return Partial(
            rows,
            tuple(vertex for vertex in self.vertices if vertex not in rows.bound),
            tuple(each for each in self.legs if each is not leg),
            tuple(each for each in self.conditions if each is not met) if met else self.conditions,
            self.weight,
        )

    def filtered(self, wanted: Callable[[Expr], bool] = lambda condition: True) -> "Partial":
        """With each condition tested that can be by now."""
        bound = self.rows.bound
        ready = [condition for condition in self.conditions if condition.anchors <= bound and wanted(condition)]
        if not ready:
            return self
        tested = set(map(id, ready))
        waiting = tuple(condition for condition in self.conditions if id(condition) not in tested)
        return self._replace(rows=filtered(self.rows, sorted(ready, key=effort)), conditions=waiting)

    def without_last_tag_tests(self) -> "Partial":
        """With the tests of tags put off that were just made on the end of an edge. A probe drops more rows."""
        rows = self.rows
        if not (isinstance(rows, Filter) and isinstance(rows.input, Expand)):
            return self
        tests = conjuncts(rows.condition)
        if any(effort(test) > 1 for test in tests):
            return self
        at_hand, on_tags = ([test for test in tests if effort(test) == each] for each in (0, 1))
        return self._replace(rows=filtered(rows.input, at_hand), conditions=(*on_tags, *self.conditions))

    def conditions_on(self, anchor: Anchor) -> list[Expr]:
        wanted = frozenset({anchor})
        return [condition for condition in self.conditions if wanted <= condition.anchors]

    def needed(self) -> frozenset[Anchor]:
        """The anchors that the rest of the pattern uses."""
        return anchors_of(*self.conditions).union(*(leg.ends for leg in self.legs))


def effort(condition: Expr) -> int:
    """Orders conditions: what is at hand, then a vertex's tags, then its properties, and last other patterns."""
    if has_subquery(condition):
        return 3
    if isinstance(condition, HasTag):
        return 1
    return 2 if any(isinstance(field, VertexField) for field in condition.fields) else 0
