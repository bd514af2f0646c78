"""Counts before joining: merges the rows that differ only in what nothing uses any more.

    Aggregate count(*)                   Aggregate count(*) by weight
      Expand (b)-[:k]->(c)        =>       Expand (b)-[:k]->(c)
        ScanEdges (a)-[:k]->(b)              Aggregate group by id(b): count(*) as weight
                                               ScanEdges (a)-[:k]->(b)

It is safe because rows that agree in all that is still needed have the same future. Where the query only counts them,
one row with their number does as well; where it ignores duplicates, even the number is needless.
"""

from ngqlite.plan.expressions import AggregateCall, Anchor, Binary, Constant
from ngqlite.plan.fields import Column, key_column
from ngqlite.plan.operators import Aggregate, Filter, Limit, Operator
from ngqlite.plan.properties import is_ordered
from ngqlite.planner.costs.estimator import Estimator
from ngqlite.planner.demand import Demand
from ngqlite.values import Type

# Grouping a row costs about as much as following it one step further.
_LEAST_GAIN = 2.0
_LEAST_ROWS = 50


def aggregate_early(
    rows: Operator, weight: Column | None, needed: frozenset[Anchor], demand: Demand, estimator: Estimator
) -> tuple[Operator, Column | None]:
    """The rows, merged if that is allowed and pays, and their weight."""
    live = sorted(needed & rows.bound, key=lambda anchor: anchor.id)
    keys = [anchor for anchor in live if isinstance(anchor, Column) and anchor.is_key]
    if not (demand.ignores_duplicates or demand.takes_weight) or len(keys) < len(live) or is_ordered(rows):
        return rows, weight
    estimate = estimator.of(rows)
    if estimate.rows < max(_LEAST_GAIN * estimator.groups(keys, estimate), _LEAST_ROWS):
        return rows, weight
    pairs = tuple((key, key) for key in keys)
    if demand.ignores_duplicates:
        return Aggregate(rows, pairs, partial=True) if keys else Limit(rows, None, Constant(1)), None
    total = key_column("weight", Type.INT)
    merged = Aggregate(rows, pairs, ((total, AggregateCall("count", None, weight=weight)),), partial=True)
    # Without keys, even no rows give one.
    return merged if keys else Filter(merged, Binary(">", total, Constant(0))), total
