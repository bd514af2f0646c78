"""Writes a path of a fixed length out as single steps, which can be ordered freely and become one SELECT.

    ExpandPaths (a)-[e:k*2..2]->(b)        Filter e#1 and e#2 differ
      Seek a                         =>      Expand (b#1)-[e#2:k]->(b)
                                               Expand (a)-[e#1:k]->(b#1)
                                                 Seek a

It is safe because the steps give one row for each path that uses no edge twice, and nothing uses the list `e`.
"""

from ngqlite.plan.expressions import Expr, anchors_of
from ngqlite.plan.fields import Column, EdgeVariable, OfEdge, edges_differ
from ngqlite.plan.graph import ExpandPaths
from ngqlite.planner.demand import Demand
from ngqlite.planner.pattern import Leg, Pattern
from ngqlite_grammar.record import map_children

# Each pair of steps needs a condition, and several edge types or both directions multiply the SELECTs.
_MAX_STEPS = 4
# Where only the ends matter, a breadth-first search soon does better.
_MAX_STEPS_TO_ENDS = 2
# A longer pattern would take more time to plan than it saves.
_MAX_LEGS = 12


def unroll_paths(pattern: Pattern, demand: Demand) -> Pattern:
    most = _MAX_STEPS_TO_ENDS if demand.ignores_duplicates else _MAX_STEPS
    if sum(leg.paths.shortest if leg.paths and _is_fixed(leg.paths, most) else 1 for leg in pattern.legs) > _MAX_LEGS:
        return pattern
    needed = demand.anchors | anchors_of(*pattern.conditions)
    vertices, conditions = list(pattern.vertices), list(pattern.conditions)
    legs: list[Leg] = []
    for leg in pattern.legs:
        paths = leg.paths
        if paths is None or not _is_fixed(paths, most) or paths.edges in needed or paths.length:
            legs.append(leg)
            continue
        inner = [leg.step.far.another(f"{leg.step.far.name}#{number}") for number in range(1, paths.shortest)]
        stops: list[Column] = [leg.step.near, *inner, leg.step.far]
        edges: list[EdgeVariable] = []
        for number in range(paths.shortest):
            edge = leg.step.edge.another(f"{leg.step.edge.name}#{number + 1}")
            legs.append(Leg(leg.step.replace(near=stops[number], edge=edge, far=stops[number + 1])))
            conditions += [_on_edge(condition, edge) for condition in paths.neighbors.conditions]
            conditions += [edges_differ(earlier, edge) for earlier in edges]
            edges.append(edge)
        vertices += inner
    return pattern._replace(vertices=tuple(vertices), legs=tuple(legs), conditions=tuple(conditions))


def _is_fixed(paths: ExpandPaths, most: int) -> bool:
    return paths.shortest == paths.longest and 1 <= paths.shortest <= most


def _on_edge(expr: Expr, edge: EdgeVariable) -> Expr:
    if isinstance(expr, OfEdge):
        return expr.replace(edge=edge)
    return map_children(expr, Expr, lambda part: _on_edge(part, edge))
