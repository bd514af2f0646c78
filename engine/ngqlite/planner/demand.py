"""What the operators above need of an operator's rows. The less they need, the more the planner may leave out."""

from typing import NamedTuple

from ngqlite.plan import graph, operators
from ngqlite.plan.expressions import Anchor, anchors_of
from ngqlite.plan.operators import Operator

# These treat each row by itself, so a repeated row only repeats what they give.
_ROW_BY_ROW = (
    operators.Filter,
    operators.Project,
    operators.Unwind,
    operators.Seek,
    operators.Sort,
    operators.Join,
    operators.OuterJoin,
    graph.Scan,
    graph.ScanEdges,
    graph.Expand,
    graph.PathSearch,
)


class Demand(NamedTuple):
    """`anchors` are those that are used above.

    With `ignores_duplicates`, it makes no difference how often a row comes. With `takes_weight`, a row may stand for
    several if a column says how many. With `stops_early`, only the first few rows may be asked for.
    """

    anchors: frozenset[Anchor] = frozenset()
    ignores_duplicates: bool = False
    takes_weight: bool = False
    stops_early: bool = False


def demand_below(node: Operator, above: Demand) -> Demand:
    """What `node` needs of its input."""
    used, is_steady = anchors_of(*node.expressions), not any(expr.is_volatile for expr in node.expressions)
    if isinstance(node, operators.Aggregate):
        sensitive = [call for _, call in node.aggregates if not call.ignores_duplicates]
        only_counts = bool(sensitive) and all(call.name == "count" and call.weight is None for call in sensitive)
        streams = above.stops_early and not node.aggregates
        return Demand(used, is_steady and not sensitive, is_steady and only_counts, streams)
    if isinstance(node, operators.OuterJoin):
        used |= operators.anchors_in(node.right)
        is_steady = not any(expr.is_volatile for expr in operators.expressions_in(node.right))
    is_row_by_row = isinstance(node, _ROW_BY_ROW)
    passes_on = above.stops_early and is_row_by_row and not isinstance(node, operators.Sort)
    stops_early = passes_on or (isinstance(node, operators.Limit) and node.count is not None)
    return Demand(above.anchors | used, above.ignores_duplicates and is_steady and is_row_by_row, False, stops_early)
