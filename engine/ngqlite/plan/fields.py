"""What a row can hold, and the expressions on parts of the graph.

A vertex travels through a plan as its VID alone, and an edge as the fields that somebody asks for.
So a property costs nothing until an expression names it.
"""

from itertools import count
from typing import Self

from ngqlite.catalog.model import Property, Schema
from ngqlite.plan.expressions import Anchor, Binary, Expr, Field, Logical
from ngqlite.values import EMPTY, Type, Value
from ngqlite_grammar.record import derived

EDGE_KEY = ("src", "dst", "rank", "type")
_EDGE_FIELD_TYPES = {
    "rank": Type.INT,
    "type_id": Type.INT,
    "type": Type.STRING,
    "properties": Type.MAP,
    "whole": Type.EDGE,
}
_ids = count(1)


class Column(Anchor, Field):
    """A computed value, which carries along what was known of its expression.

    A key column holds nothing but NULL and ints, or NULL and valid UTF-8, so SQL can take it and hand it back.
    """

    type: Type = Type.ANY
    sure_type: Type | None = None
    may_be_empty: bool = True
    is_key: bool = False
    is_vid: bool = False
    item_type: Type = Type.ANY

    parts = ()

    @derived
    def anchors(self) -> frozenset[Anchor]:
        return frozenset((self,))

    @derived
    def checked_type(self) -> Type | None:
        return self.type

    def another(self, name: str | None = None) -> Self:
        return self.replace(id=next(_ids), name=name or self.name)


def new_column(name: str, kind: Type = Type.ANY) -> Column:
    """A column of which only the inferred type is known."""
    return Column(next(_ids), name, kind)


def key_column(name: str, kind: Type, is_vid: bool = False) -> Column:
    return Column(next(_ids), name, kind, kind, False, True, is_vid)


def list_column(name: str, item_type: Type) -> Column:
    return Column(next(_ids), name, Type.LIST, Type.LIST, False, item_type=item_type)


def column_for(name: str, expr: Expr) -> Column:
    """A column to hold the values of `expr`."""
    is_stored = isinstance(expr, TagProperty | EdgeProperty | EdgeField) or (isinstance(expr, Column) and expr.is_key)
    is_key = not expr.may_be_empty and (expr.sure_type is Type.INT or (expr.sure_type is Type.STRING and is_stored))
    return Column(next(_ids), name, expr.static_type, expr.sure_type, expr.may_be_empty, is_key)


class VertexField(Field):
    """Something that can be read wherever the VID is at hand."""

    vid: Column


class TagProperty(VertexField):
    """`absent` is its value on a vertex without the tag. `type` is what NebulaGraph infers: ANY in MATCH."""

    tag: Schema
    property: Property
    absent: Value = None
    type: Type = Type.ANY

    @derived
    def sure_type(self) -> Type | None:
        return self.property.type.value_type

    @derived
    def may_be_empty(self) -> bool:
        return self.absent is EMPTY

    @derived
    def checked_type(self) -> Type | None:
        return self.type


class HasTag(VertexField):
    """Whether the vertex has one of `tags`. A vertex exists if it has any tag at all."""

    tags: tuple[Schema, ...]

    sure_type = Type.BOOL
    may_be_empty = False


class WholeVertex(VertexField):
    """The vertex with whichever of `tags` it has."""

    tags: tuple[Schema, ...]

    sure_type = Type.VERTEX
    may_be_empty = False


class EdgeVariable(Anchor):
    """The edge of one step, which is of one of `types`."""

    types: tuple[Schema, ...]
    vid_type: Type

    def another(self, name: str | None = None) -> Self:
        return self.replace(id=next(_ids), name=name or self.name)


def new_edge(name: str, types: tuple[Schema, ...], vid_type: Type) -> EdgeVariable:
    return EdgeVariable(next(_ids), name, types, vid_type)


class OfEdge(Field):
    """Something that only the operator which binds `edge` can read. With `only`, other edge types give EMPTY."""

    edge: EdgeVariable
    name: str
    only: Schema | None = None

    @derived
    def anchors(self) -> frozenset[Anchor]:
        return frozenset((self.edge,))

    @derived
    def may_be_empty(self) -> bool:
        return self.only is not None


class EdgeField(OfEdge):
    """One of `src`, `dst`, `rank`, `type`, `type_id`, `near`, `far`, `properties` and `whole`.

    `src` and `dst` are as stored. The statement as it was written goes from `near` to `far`, and `type_id` is
    negative if that is from `dst` to `src`.
    """

    @derived
    def sure_type(self) -> Type | None:
        return _EDGE_FIELD_TYPES.get(self.name, self.edge.vid_type)


class EdgeProperty(OfEdge):
    """NULL on an edge type that lacks the property. `type` is what NebulaGraph infers: ANY in MATCH."""

    type: Type = Type.ANY

    @derived
    def sure_type(self) -> Type | None:
        types = self.edge.types if self.only is None else (self.only,)
        kinds = {schema.by_name[self.name].type.value_type for schema in types if self.name in schema.by_name}
        return None if len(kinds) > 1 else kinds.pop() if kinds else Type.NULL

    @derived
    def checked_type(self) -> Type | None:
        return self.type


class WholePath(Field):
    """The path from `start` along `legs`, each of which is an edge or a list of edges. NULL if one of them is."""

    start: Column
    legs: tuple[Expr, ...]
    tags: tuple[Schema, ...]
    optional: bool = False

    sure_type = Type.PATH
    may_be_empty = False


class OneTagVertex(Expr):
    """A vertex with a single tag, whose properties are the map `properties`; with no tag unless `present`."""

    vid: Column
    tag: str
    properties: Expr
    present: Expr

    sure_type = Type.VERTEX
    may_be_empty = False


class VidOf(Expr):
    """The VID of a value that a pattern uses as a node. Anything but a vertex or NULL is an error."""

    value: Expr
    type: Type

    raises = True
    may_be_empty = False

    @derived
    def sure_type(self) -> Type | None:
        return self.type


class DistinctEdges(Expr):
    """Whether no edge occurs twice in `legs`, each of which is an edge or a list of edges."""

    legs: tuple[Expr, ...]

    sure_type = Type.BOOL
    may_be_empty = False


def edges_differ(first: EdgeVariable, second: EdgeVariable) -> Expr:
    """`DistinctEdges` for two single edges, in a form that SQL can test."""
    names = EDGE_KEY if len({*first.types, *second.types}) > 1 else EDGE_KEY[:3]
    return Logical("OR", tuple(Binary("!=", EdgeField(first, name), EdgeField(second, name)) for name in names))
