"""Lets a search for the paths between two bound vertices give up those that stray too far from the second.

    Filter id(b#1) == id(b)                      Filter id(b#1) == id(b)
      ExpandPaths (a)-[e:k*1..4]->(b#1)    =>      ExpandPathsTo (a)-[e:k*1..4]->(b#1), target b

    Filter id(b#1) == id(b)
      Reach (a)-[:k*1..4]->(b#1)           =>    ReachTo (a)-[:k*1..4]->(b)

It is safe because only paths are left out that the filter would drop: they cannot reach the target in the steps left.
"""

from ngqlite.plan.fields import Column
from ngqlite.plan.graph import ExpandPaths, ExpandPathsTo, Reach, ReachTo
from ngqlite.planner.costs.estimator import Estimator


def aim_paths(paths: ExpandPaths, target: Column, estimator: Estimator) -> ExpandPaths:
    if paths.longest is None or paths.longest < 2:
        return paths
    aimed = ExpandPathsTo(
        paths.input,
        paths.start,
        paths.end,
        paths.neighbors,
        paths.longest,
        paths.shortest,
        paths.edges,
        paths.length,
        target=target,
        backward=paths.neighbors.reversed(),
    )
    # The target may be a hub, around which there is more to read than ahead of the start.
    return min(paths, aimed, key=lambda node: estimator.of(node).cost)


def aim_reach(reach: Reach, target: Column) -> ReachTo:
    """It never reads much more than `reach` would, since it goes on from whichever side has fewer vertices."""
    return ReachTo(
        reach.input,
        reach.start,
        target,
        reach.neighbors,
        reach.longest,
        reach.shortest,
        reach.frontier,
        reach.length,
        backward=reach.neighbors.reversed(),
    )
