"""Statements that change vertices and edges."""

from ngqlite_grammar.syntax.base import Expr, Node, Statement
from ngqlite_grammar.syntax.queries import EdgeKey, Yields


class Write(Statement):
    """Any of the statements below."""


class InsertTarget(Node):
    """A tag or edge type. Without a list in parentheses, `properties` is None and means all of them."""

    name: str
    properties: tuple[str, ...] | None


class VertexRow(Node):
    vid: Expr
    values: tuple[Expr, ...]


class EdgeRow(Node):
    key: EdgeKey
    values: tuple[Expr, ...]


class InsertVertices(Write):
    targets: tuple[InsertTarget, ...]
    rows: tuple[VertexRow, ...]
    if_not_exists: bool = False


class InsertEdges(Write):
    target: InsertTarget
    rows: tuple[EdgeRow, ...]
    if_not_exists: bool = False


class SetItem(Node):
    """`name = value`, or `schema.name = value`."""

    schema: str | None
    name: str
    value: Expr


class UpdateVertices(Write):
    """UPDATE or UPSERT. `tag` is None in the form without `ON tag`."""

    upsert: bool
    tag: str | None
    vids: tuple[Expr, ...]
    items: tuple[SetItem, ...]
    when: Expr | None
    yields: Yields | None


class UpdateEdges(Write):
    upsert: bool
    type: str
    keys: tuple[EdgeKey, ...]
    items: tuple[SetItem, ...]
    when: Expr | None
    yields: Yields | None


class DeleteVertices(Write):
    vids: tuple[Expr, ...]
    with_edges: bool


class DeleteTags(Write):
    """No tags means `*`."""

    tags: tuple[str, ...]
    vids: tuple[Expr, ...]


class DeleteEdges(Write):
    type: str
    keys: tuple[EdgeKey, ...]
