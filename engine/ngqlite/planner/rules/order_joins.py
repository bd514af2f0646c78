"""Chooses where each pattern starts and in which order it grows. The search itself is in `planner/joins/`.

    Filter a:p AND id(b) == 7              Filter a:p
      Expand (a)-[:k]->(b)         =>        Expand (b)<-[:k]-(a)
        Scan (a:p)                             Seek b = 7

It is safe because the rows of a pattern are all the ways to bind its vertices and edges that meet its conditions,
whatever the order. A condition that can fail stays on top, and one that is volatile ends the pattern.
"""

from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Tolerant, anchors_of
from ngqlite.plan.fields import Column
from ngqlite.plan.graph import AllPaths, Subgraph
from ngqlite.plan.operators import Aggregate, Filter, Join, Operator, OuterJoin, UnaryOperator, map_inputs
from ngqlite.planner.demand import Demand, demand_below
from ngqlite.planner.joins.search import best_order
from ngqlite.planner.pattern import pattern_at
from ngqlite.planner.planning import Planning
from ngqlite.planner.rewrites.unroll_paths import unroll_paths


def order_joins(plan: Operator, demand: Demand, planning: Planning) -> Operator:
    return _ordered(plan, demand, planning)[0]


def _ordered(node: Operator, demand: Demand, planning: Planning) -> tuple[Operator, Column | None]:
    """The plan, and the column that says for how many rows each stands, if the demand allows one."""
    pattern = pattern_at(node)
    if pattern is None:
        return _with_ordered_inputs(node, demand, planning), None
    demand = demand._replace(anchors=demand.anchors | anchors_of(*pattern.last))
    used = anchors_of(*pattern.conditions).union(demand.anchors, *(leg.ends for leg in pattern.legs))
    source = order_joins(pattern.source, demand._replace(anchors=used, takes_weight=False), planning)
    if planning.allows("unroll_paths"):
        pattern = unroll_paths(pattern, demand)
    best = best_order(pattern._replace(source=source), demand, planning)
    rows = best.rows
    if pattern.last and isinstance(rows, Filter):
        # A first sieve is of no use right below the condition that it stands in for.
        sieves = [Tolerant(condition, True) for condition in pattern.last]
        rows = filtered(rows.input, [each for each in conjuncts(rows.condition) if each not in sieves])
    return filtered(rows, pattern.last), best.weight


def _with_ordered_inputs(node: Operator, demand: Demand, planning: Planning) -> Operator:
    if isinstance(node, Subgraph):
        return node.replace(start=order_joins(node.start, Demand(), planning))
    if not isinstance(node, UnaryOperator):
        return map_inputs(node, lambda child: order_joins(child, Demand(), planning))
    below = demand_below(node, demand)
    source, weight = _ordered(node.input, below, planning)
    if isinstance(node, Aggregate) and weight is not None:
        weighted = [
            (name, call if call.ignores_duplicates else call.replace(weight=weight)) for name, call in node.aggregates
        ]
        return node.replace(input=source, aggregates=tuple(weighted))
    if isinstance(node, OuterJoin):
        planning.estimator.feed(node.right, source)
        own = below._replace(anchors=(demand.anchors - node.input.bound) | {node.number})
        return node.replace(input=source, right=order_joins(node.right, own, planning))
    if isinstance(node, Join):
        return node.replace(input=source, right=order_joins(node.right, below, planning))
    if isinstance(node, AllPaths):
        return node.replace(input=source, targets=order_joins(node.targets, Demand(), planning))
    # The other subplans have one step, and so no order to choose.
    return node.replace(input=source)
