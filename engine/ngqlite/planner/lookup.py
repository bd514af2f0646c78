"""LOOKUP and FETCH. Their conditions reach the indexes through the rule `filter_in_sql`."""

from ngqlite.binder.fetch import FetchEdge
from ngqlite.binder.lookup import AllEdges, AllVertices
from ngqlite.planner.building import expanded
from ngqlite.planner.nodes import Filter, PlanNode, Read
from ngqlite.storage.query import ScanEdges, ScanTag, Way


def plan_all_vertices(node: PlanNode, clause: AllVertices) -> PlanNode:
    return Read(node, (ScanTag((Way(clause.tag),), clause.vid),))


def plan_all_edges(node: PlanNode, clause: AllEdges) -> PlanNode:
    hop = clause.hop
    return Read(node, (ScanEdges(hop.ways, hop.near, hop.edge, hop.far),))


def plan_fetch_edge(node: PlanNode, clause: FetchEdge) -> PlanNode:
    return Filter(expanded(node, clause.hop), clause.key)
