"""The moves by which a partial plan grows. Each ends with all conditions tested that can be by then."""

from ngqlite.plan.expressions import Anchor, Binary, Expr
from ngqlite.plan.graph import Expand, Reach
from ngqlite.plan.operators import Join, Operator, Start, is_unit
from ngqlite.planner.demand import Demand
from ngqlite.planner.joins.partial import Partial, effort
from ngqlite.planner.pattern import Component, Leg
from ngqlite.planner.planning import Planning
from ngqlite.planner.rewrites.aggregate_early import aggregate_early
from ngqlite.planner.rewrites.aim_paths import aim_paths, aim_reach
from ngqlite.planner.rewrites.hash_join import hash_join
from ngqlite.planner.rewrites.search_breadth_first import search_breadth_first


class Moves:
    """`aggregates` lets them group rows on the way, which takes statistics."""

    def __init__(self, demand: Demand, planning: Planning, *, aggregates: bool) -> None:
        self.demand = demand
        self.planning = planning
        self._aggregates = aggregates and planning.allows("aggregate_early")

    def settled(self, plan: Partial) -> Partial:
        self.planning.check()
        if not self._aggregates:
            return plan.filtered()
        # A vertex's tags and properties are best read once for each group.
        plan = self._aggregated(plan.filtered(lambda condition: effort(condition) == 0))
        tested = plan.filtered()
        return plan if tested is plan else self._aggregated(tested)

    def along(self, plan: Partial, leg: Leg) -> Partial:
        """Follows a leg from an end that is bound. If both are, it is a probe."""
        outwards = leg if leg.step.near in plan.rows.bound else leg.reversed()
        step, paths = outwards.step, outwards.paths
        is_probe = step.far in plan.rows.bound
        if paths is None:
            if is_probe:
                plan = plan.without_last_tag_tests()
            return self.settled(plan.extended(Expand(plan.rows, step), leg))
        end = step.far.another() if is_probe else step.far
        paths = paths.replace(input=plan.rows, start=step.near, end=end)
        search: Operator = paths
        if self.demand.ignores_duplicates and self.planning.allows("search_breadth_first"):
            search = search_breadth_first(paths, self._needed(plan))
        if is_probe and self.planning.allows("aim_paths"):
            if isinstance(search, Reach):
                return self.settled(plan.extended(aim_reach(search, step.far), leg))
            search = aim_paths(paths, step.far, self.planning.estimator)
        if is_probe:
            plan = plan._replace(conditions=(Binary("==", end, step.far), *plan.conditions))
        return self.settled(plan.extended(search, leg))

    def apart(self, plan: Partial, component: Component) -> tuple[Partial, Component, "Moves", list[Expr]]:
        """The component as a pattern of its own that depends on no row, with the moves to plan it.

        It gets copies of the bound vertices that it touches. The list has the conditions that tie it back in.
        """
        shared = {end: end.another() for leg in component.legs for end in leg.ends if end in plan.rows.bound}
        own = Component((*component.vertices, *shared.values()), tuple(leg.renamed(shared) for leg in component.legs))
        anchors = {*own.vertices, *(leg.paths.edges if leg.paths else leg.step.edge for leg in own.legs)}
        inside = tuple(condition for condition in plan.conditions if condition.anchors <= anchors)
        ties: list[Expr] = [Binary("==", *pair) for pair in shared.items()]
        ties += [condition for condition in plan.conditions if not condition.anchors <= anchors]
        others = Partial(plan.rows, (), tuple(leg for leg in plan.legs if leg not in component.legs), tuple(ties))
        demand = Demand(self._needed(others), self.demand.ignores_duplicates)
        moves = Moves(demand, self.planning, aggregates=self._aggregates)
        return Partial(Start(), own.vertices, own.legs, inside), own, moves, ties

    def joined(self, plan: Partial, component: Component, right: Partial, ties: list[Expr]) -> Partial:
        """Joins the plan of a component that was planned `apart`."""
        join, remaining = Join(plan.rows, right.rows), ties
        if self.planning.allows("hash_join"):
            join, remaining = hash_join(join, ties)
        vertices = tuple(vertex for vertex in plan.vertices if vertex not in component.vertices)
        legs = tuple(leg for leg in plan.legs if leg not in component.legs)
        rows = right.rows if is_unit(plan.rows) and not join.keys else join
        return self.settled(Partial(rows, vertices, legs, tuple(remaining), plan.weight))

    def _needed(self, plan: Partial) -> frozenset[Anchor]:
        return self.demand.anchors | plan.needed()

    def _aggregated(self, plan: Partial) -> Partial:
        # After the last leg, the grouping that the query asks for follows anyway.
        if not (plan.legs or plan.vertices):
            return plan
        rows, weight = aggregate_early(plan.rows, plan.weight, self._needed(plan), self.demand, self.planning.estimator)
        return plan._replace(rows=rows, weight=weight)
