"""A stretch of plan that only matches a pattern, taken apart so that it can be put together in another order."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ngqlite.plan.conditions import conjuncts
from ngqlite.plan.expressions import Anchor, Expr, Tolerant
from ngqlite.plan.fields import Column, HasTag
from ngqlite.plan.graph import Expand, ExpandPaths, Scan, ScanEdges, Step
from ngqlite.plan.operators import Filter, Operator, UnaryOperator

_MAX_OPERATORS = 160


class Leg:
    """What joins `step.near` to `step.far`: that one step, or the `paths` of a variable length.

    A leg equals only itself, which is quick to tell. The search for an order asks that all the time.
    """

    def __init__(self, step: Step, paths: ExpandPaths | None = None) -> None:
        self.step = step
        self.paths = paths
        self.ends = step.near, step.far

    def reversed(self) -> "Leg":
        paths = self.paths and self.paths.replace(neighbors=self.paths.neighbors.reversed())
        return Leg(self.step.reversed(), paths)

    def renamed(self, names: Mapping[Column, Column]) -> "Leg":
        near, far = (names.get(end, end) for end in self.ends)
        return Leg(self.step.replace(near=near, far=far), self.paths)


class Pattern(NamedTuple):
    """Extends the rows of `source` by `vertices` and `legs`, each in the order in which they were written.

    `conditions` are safe, and may be tested at any time. Those in `last` can fail, so they come after all else and
    in their order. That way they see no row that they would not have seen as written.
    """

    source: Operator
    vertices: tuple[Column, ...]
    legs: tuple[Leg, ...]
    conditions: tuple[Expr, ...]
    last: tuple[Expr, ...]


class Component(NamedTuple):
    """Legs that hang together through `vertices`, which are not bound yet."""

    vertices: tuple[Column, ...]
    legs: tuple[Leg, ...]


def pattern_at(top: Operator) -> Pattern | None:
    """The longest stretch that starts at `top`, if it reads the graph at all."""
    stretch: list[UnaryOperator] = []
    while len(stretch) < _MAX_OPERATORS and (
        isinstance(top, Scan | ScanEdges | Expand | ExpandPaths)
        or (isinstance(top, Filter) and not top.condition.is_volatile)
    ):
        stretch.append(top)
        top = top.input
    while stretch and isinstance(stretch[-1], Filter):
        top = stretch.pop()
    if not stretch:
        return None

    vertices: list[Column] = []
    legs: list[Leg] = []
    conditions: list[Expr] = []
    for node in reversed(stretch):
        if isinstance(node, Filter):
            conditions += conjuncts(node.condition)
        elif isinstance(node, Scan):
            vertices.append(node.vid)
            conditions.append(HasTag(node.vid, node.tags))
        elif isinstance(node, ExpandPaths):
            legs.append(Leg(node.neighbors.step.replace(near=node.start, far=node.end), node))
            vertices += legs[-1].ends
        elif isinstance(node, ScanEdges | Expand):
            legs.append(Leg(node.step))
            vertices += legs[-1].ends
    last = [condition for condition in conditions if not condition.is_safe_condition]
    safe = [condition if condition.is_safe_condition else Tolerant(condition, True) for condition in conditions]
    free = [vertex for vertex in dict.fromkeys(vertices) if vertex not in top.bound]
    return Pattern(top, tuple(free), tuple(legs), tuple(dict.fromkeys(safe)), tuple(last))


def components(vertices: Sequence[Column], legs: Sequence[Leg], bound: Collection[Anchor]) -> list[Component]:
    """A leg between two bound vertices is a component by itself."""
    found = [Component((), (leg,)) for leg in legs if all(end in bound for end in leg.ends)]
    seen: set[Column] = set()
    for first in vertices:
        if first in seen:
            continue
        members, pending = {first}, [first]
        while pending:
            vertex = pending.pop()
            others = {end for leg in legs if vertex in leg.ends for end in leg.ends if end not in bound} - members
            members |= others
            pending += others
        seen |= members
        own_legs = tuple(leg for leg in legs if not members.isdisjoint(leg.ends))
        found.append(Component(tuple(vertex for vertex in vertices if vertex in members), own_legs))
    return found
