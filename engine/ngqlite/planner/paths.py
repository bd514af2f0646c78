"""FIND PATH and GET SUBGRAPH."""

from ngqlite.binder.bound import Relation
from ngqlite.binder.paths import SearchPaths
from ngqlite.binder.subgraph import Neighbourhood
from ngqlite.planner.building import another, distinct, stride
from ngqlite.planner.nodes import AllPaths, Join, PlanNode, Project, ShortestPaths, Start, Subgraph
from ngqlite.planner.relations import plan_clauses
from ngqlite.storage.fields import Column
from ngqlite.storage.query import Way


def _vertices(relation: Relation) -> tuple[PlanNode, Column]:
    column = relation.outputs[0].expr
    assert isinstance(column, Column)
    return distinct(plan_clauses(Start(), relation), column), column


def plan_find_path(_: PlanNode, search: SearchPaths) -> PlanNode:
    (sources, start), (targets, target) = _vertices(search.sources), _vertices(search.targets)
    forward, backward = stride(search.hop, [search.where]), stride(search.hop, [search.where], mirrored=True)
    path = search.edges, forward, search.upto, search.with_properties, backward
    if "shortest" in search.kind:
        return ShortestPaths(Join(sources, targets), start, target, *path, search.kind == "single shortest")
    return AllPaths(sources, start, another(target), *path, Project(targets, (target,)), search.kind == "noloop")


def plan_subgraph(_: PlanNode, clause: Neighbourhood) -> PlanNode:
    start, column = _vertices(clause.start)
    ways = clause.hop.ways
    both_ways = tuple(way.schema for way in ways if way.backwards and Way(way.schema) in ways)
    return Subgraph(
        (clause.vertices, clause.edges),
        Project(start, (column,)),
        stride(clause.hop, [clause.where]),
        clause.steps,
        both_ways,
        clause.tags,
        clause.with_properties,
    )
