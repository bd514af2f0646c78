"""Actions for INSERT, UPDATE, UPSERT and DELETE."""

from collections.abc import Sequence

from ngqlite_grammar import syntax
from ngqlite_grammar.syntax import EdgeKey, Expr, InsertTarget, Write

Changes = tuple[list[syntax.SetItem], Expr | None, syntax.Yields | None]

CONSTRUCTORS = {"set_item": syntax.SetItem}


def insert_vertices(
    if_not_exists: bool | None, targets: list[InsertTarget] | None, _word: None, rows: list[syntax.VertexRow]
) -> Write:
    return syntax.InsertVertices(tuple(targets or ()), tuple(rows), bool(if_not_exists))


def insert_edges(if_not_exists: bool | None, edge: InsertTarget, _word: None, rows: list[syntax.EdgeRow]) -> Write:
    return syntax.InsertEdges(edge, tuple(rows), bool(if_not_exists))


def whole_target(name: str) -> InsertTarget:
    return InsertTarget(name, None)


def target(name: str, properties: list[str] | None) -> InsertTarget:
    return InsertTarget(name, tuple(properties or ()))


def vertex_row(vid: Expr, values: list[Expr] | None) -> syntax.VertexRow:
    return syntax.VertexRow(vid, tuple(values or ()))


def edge_row(key: EdgeKey, values: list[Expr] | None) -> syntax.EdgeRow:
    return syntax.EdgeRow(key, tuple(values or ()))


def update_vertices(verb: str, tag: str | None, vids: list[Expr], changes: Changes) -> Write:
    items, when, yields = changes
    return syntax.UpdateVertices(verb == "UPSERT", tag, tuple(vids), tuple(items), when, yields)


def update_edges(verb: str, edge_type: str, keys: list[EdgeKey], changes: Changes) -> Write:
    items, when, yields = changes
    return syntax.UpdateEdges(verb == "UPSERT", edge_type, tuple(keys), tuple(items), when, yields)


def update_edges_of(verb: str, keys: list[EdgeKey], edge_type: str, changes: Changes) -> Write:
    return update_edges(verb, edge_type, keys, changes)


def delete_vertices(vids: list[Expr], with_edges: bool | None) -> Write:
    return syntax.DeleteVertices(tuple(vids), bool(with_edges))


def delete_tags(tags: Sequence[str], vids: list[Expr]) -> Write:
    return syntax.DeleteTags(tuple(tags), tuple(vids))


def delete_edges(edge_type: str, keys: list[EdgeKey]) -> Write:
    return syntax.DeleteEdges(edge_type, tuple(keys))
