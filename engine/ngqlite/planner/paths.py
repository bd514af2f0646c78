"""FIND PATH and GET SUBGRAPH."""

from ngqlite.binder.bound import Relation
from ngqlite.binder.paths import SearchPaths
from ngqlite.binder.subgraph import Neighbourhood
from ngqlite.planner.building import another, distinct, stride
from ngqlite.planner.nodes import AllPaths, Join, PlanNode, Project, ShortestPaths, Start, Stride, Subgraph
from ngqlite.planner.relations import plan_clauses
from ngqlite.storage.fields import Column, EdgeProperty, fields_of
from ngqlite.storage.query import Way


def _vertices(relation: Relation) -> tuple[PlanNode, Column]:
    column = relation.outputs[0].expr
    assert isinstance(column, Column)
    return distinct(plan_clauses(Start(), relation), column), column


def _stride(clause: SearchPaths | Neighbourhood, mirrored: bool = False) -> Stride:
    """Without WITH PROP, NebulaGraph's edges still have the properties that the WHERE has read."""
    used = [field for field in fields_of(*filter(None, [clause.where])) if isinstance(field, EdgeProperty)]
    shown = frozenset(
        (schema.name, field.name) for field in used for schema in field.edge.types if field.only in (None, schema)
    )
    return stride(clause.hop, [clause.where], mirrored).replace(shown=None if clause.with_properties else shown)


def plan_find_path(_: PlanNode, search: SearchPaths) -> PlanNode:
    (sources, start), (targets, target) = _vertices(search.sources), _vertices(search.targets)
    path = search.edges, _stride(search), search.upto, _stride(search, mirrored=True)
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
        _stride(clause),
        clause.steps,
        both_ways,
        clause.tags,
        clause.with_properties,
    )
