"""Finds the ends of a variable-length pattern without listing its paths, of which there can be exponentially many.

    Aggregate count(DISTINCT id(b))             Aggregate count(DISTINCT id(b))
      ExpandPaths (a)-[e:k*1..6]->(b)     =>      Reach (a)-[:k*1..6]->(b)

It is safe where nothing uses the list `e` and duplicates make no difference above: Reach gives each end that
ExpandPaths would, once. An edge without direction must also meet the conditions from both of its sides or neither.
"""

from ngqlite.plan.expressions import Anchor
from ngqlite.plan.fields import EdgeProperty
from ngqlite.plan.graph import ExpandPaths, Reach
from ngqlite.plan.operators import Aggregate, Operator


def search_breadth_first(paths: ExpandPaths, needed: frozenset[Anchor]) -> Operator:
    neighbors, far = paths.neighbors, paths.neighbors.step.far
    is_symmetric = all(isinstance(field, EdgeProperty) for each in neighbors.conditions for field in each.fields)
    if paths.edges in needed or (neighbors.step.is_undirected and not is_symmetric):
        return paths
    frontier = Aggregate(neighbors.input, ((far, far),))
    return Reach(paths.input, paths.start, paths.end, neighbors, paths.longest, paths.shortest, frontier, paths.length)
