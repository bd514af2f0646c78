"""Chooses the order of a pattern: by rule of thumb if that is cheap enough, and otherwise by cost."""

from collections.abc import Hashable, Iterator

from ngqlite.plan.operators import is_unit
from ngqlite.plan.properties import is_single_row
from ngqlite.planner.costs.estimate import PYTHON_ROW
from ngqlite.planner.demand import Demand
from ngqlite.planner.joins.entries import Entry, Kind, entries, sought
from ngqlite.planner.joins.moves import Moves
from ngqlite.planner.joins.partial import Partial
from ngqlite.planner.pattern import Component, Leg, Pattern, components
from ngqlite.planner.planning import Planning

# A plan that costs less is done before a search for a better one would be.
_WORTH_A_SEARCH = 1000
# Together these keep a search within some tens of milliseconds.
_PLANS_KEPT = 120
_COMPONENTS_COMPARED = 5
# Each two edges of a pattern have a condition, so a search takes seconds for a pattern with more parts.
_MAX_PARTS = 32


def best_order(pattern: Pattern, demand: Demand, planning: Planning) -> Partial:
    """A plan for all of the pattern but its `last` conditions."""
    start = Partial(pattern.source, pattern.vertices, pattern.legs, pattern.conditions)
    plain, has_choice = _by_rule_of_thumb(start.filtered(), Moves(demand, planning, aggregates=False))
    may_search = planning.allows("choose_by_cost") and len(pattern.vertices) + len(pattern.legs) <= _MAX_PARTS
    if not has_choice or not may_search or _score(plain, planning) < _WORTH_A_SEARCH:
        return plain
    moves = Moves(demand, planning, aggregates=True)
    return min(plain, _by_cost(moves.settled(start), moves), key=lambda plan: _score(plan, planning))


def _score(plan: Partial, planning: Planning) -> float:
    """Its cost so far, and something for the rows that remain to be dealt with."""
    estimate = planning.estimator.of(plan.rows)
    return estimate.cost + estimate.rows * PYTHON_ROW


def _components(plan: Partial) -> list[Component]:
    return components(plan.vertices, plan.legs, plan.rows.bound)


def _open_legs(plan: Partial, component: Component) -> list[Leg]:
    """Those that can be followed next."""
    return [leg for leg in plan.legs if leg in component.legs and not plan.rows.bound.isdisjoint(leg.ends)]


def _by_rule_of_thumb(plan: Partial, moves: Moves) -> tuple[Partial, bool]:
    """Enters where the kind of entry is best, and goes on to the right, then to the left. It needs no statistics.

    Also says whether another order could be much better.
    """
    has_choice = len(plan.legs) > 1 or len(_components(plan)) > 1 or any(leg.paths for leg in plan.legs)
    while remaining := _components(plan):
        best = [(min(entries(plan, each), key=_kind), each) for each in remaining]
        entry, component = min(best, key=lambda pair: pair[0].kind)
        is_first = is_unit(plan.rows)
        has_choice |= entry.kind > Kind.VID and (bool(component.legs) or not is_first)
        has_choice |= entry.kind is Kind.VID and not is_first
        if is_first or entry.kind <= Kind.INDEX_EQUALITY:
            plan = _spread(entry, component, moves)
        else:
            own_plan, own, own_moves, ties = moves.apart(plan, component)
            right = _spread(min(entries(own_plan, own), key=_kind), own, own_moves)
            plan = moves.joined(plan, component, right, ties)
    return plan, has_choice


def _kind(entry: Entry) -> Kind:
    return entry.kind


def _spread(entry: Entry, component: Component, moves: Moves) -> Partial:
    plan = moves.settled(entry.plan)
    while legs := _open_legs(plan, component):
        forwards = [leg for leg in legs if leg.step.near in plan.rows.bound]
        plan = moves.along(plan, forwards[0] if forwards else legs[-1])
    return plan


def _by_cost(plan: Partial, moves: Moves) -> Partial:
    """Adds one component after the other, each time the one that leaves the least work."""
    while remaining := _components(plan):
        options = [option for each in remaining[:_COMPONENTS_COMPARED] for option in _ways_to_add(plan, each, moves)]
        plan = min(options, key=lambda option: _score(option, moves.planning))
    return plan


def _ways_to_add(plan: Partial, component: Component, moves: Moves) -> Iterator[Partial]:
    """Row by row through indexes, or on its own and then by a hash join."""
    if probing := _cheapest(plan, component, moves):
        yield probing
    # A hash join reads all of one side before its first row.
    is_tied = any(end in plan.rows.bound for leg in component.legs for end in leg.ends)
    if not is_unit(plan.rows) and not (is_tied and moves.demand.stops_early):
        own_plan, own, own_moves, ties = moves.apart(plan, component)
        if right := _cheapest(own_plan, own, own_moves):
            yield moves.joined(plan, component, right, ties)


def _cheapest(start: Partial, component: Component, moves: Moves) -> Partial | None:
    """Dynamic programming over the legs that remain. Of each size, only the most promising plans are kept."""
    by_size: list[dict[Hashable, Partial]] = [{} for _ in range(len(component.legs) + 1)]

    def score(plan: Partial) -> float:
        return _score(plan, moves.planning)

    def consider(plan: Partial) -> None:
        remaining = [id(leg) for leg in plan.legs if leg in component.legs]
        rivals, key = by_size[len(remaining)], (*remaining, plan.vertices)
        if key not in rivals or score(plan) < score(rivals[key]):
            rivals[key] = plan

    for entry in entries(start, component):
        consider(plan := moves.settled(entry.plan))
        # With a second vertex known by its VID, the legs that lead to it are probes.
        for vid in plan.vertices if entry.kind <= Kind.VID else ():
            if vid in component.vertices and (both := sought(plan, vid, vid)):
                consider(moves.settled(both))
        # A search for paths is much shorter from both ends, so it can pay to look up the far one first.
        for leg in _open_legs(plan, component) if is_single_row(plan.rows) else ():
            far_end = Component(tuple(set(leg.ends) - plan.rows.bound), ())
            for second in entries(plan, far_end) if leg.paths else ():
                if second.kind <= Kind.FILTERED_SCAN:
                    consider(moves.along(moves.settled(second.plan), leg))
    for rivals in reversed(by_size[1:]):
        for plan in sorted(rivals.values(), key=score)[: max(_PLANS_KEPT // len(by_size), 2)]:
            for leg in _open_legs(plan, component):
                consider(moves.along(plan, leg))
    return min(by_size[0].values(), key=score, default=None)
