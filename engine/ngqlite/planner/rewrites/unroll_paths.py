"""Writes a path of a fixed length out as single steps, which can be ordered freely and become one SELECT.

    ExpandPaths (a)-[e:k*2..2]->(b)        Filter e#1 and e#2 differ
      Seek a                         =>      Expand (b#1)-[e#2:k]->(b)
                                               Expand (a)-[e#1:k]->(b#1)
                                                 Seek a

It is safe because the steps give one row for each path that uses no edge twice, and nothing uses the list `e`.
"""

from ngqlite.plan.expressions import Anchor, Expr, anchors_of
from ngqlite.plan.fields import Column, EdgeVariable, OfEdge, edges_differ
from ngqlite.planner.joins.pattern import Leg, Pattern
from ngqlite_grammar.record import map_children

# Each pair of steps needs a condition, and several edge types or both directions multiply the SELECTs.
_MAX_STEPS = 4


def unroll_paths(pattern: Pattern, used_above: frozenset[Anchor]) -> Pattern:
    needed = used_above | anchors_of(*pattern.conditions)
    vertices, conditions = list(pattern.vertices), list(pattern.conditions)
    legs: list[Leg] = []
    for leg in pattern.legs:
        paths = leg.paths
        if (
            paths is None
            or paths.edges in needed
            or paths.shortest != paths.longest
            or not 1 <= paths.shortest <= _MAX_STEPS
        ):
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


def _on_edge(expr: Expr, edge: EdgeVariable) -> Expr:
    if isinstance(expr, OfEdge):
        return expr.replace(edge=edge)
    return map_children(expr, Expr, lambda part: _on_edge(part, edge))
