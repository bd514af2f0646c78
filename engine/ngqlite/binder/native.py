"""What the native statements share: the scope of one edge between two vertices, and the ways to cross it."""

from ngqlite.binder.bound import Relation, WholeVertex
from ngqlite.binder.context import Context
from ngqlite.binder.elements import edge_field
from ngqlite.binder.scope import TableScope, property_of
from ngqlite.catalog.model import Schema
from ngqlite.errors import SemanticError
from ngqlite.storage.fields import Column, Constant, EdgeField, EdgeProperty, EdgeVariable, TagProperty
from ngqlite.storage.query import Way
from ngqlite.values import EMPTY
from ngqlite_grammar import syntax
from ngqlite_grammar.record import Record, map_children
from ngqlite_grammar.syntax import Expr

EDGE_KEY_FIELDS = {"_src": "near", "_dst": "far", "_rank": "rank", "_type": "type_id"}


class Hop(Record):
    """One step from the vertex `near` to the vertex `far`, over an edge of one of `ways`."""

    ways: tuple[Way, ...]
    near: Column
    edge: EdgeVariable
    far: Column


def ways_over(types: tuple[Schema, ...], direction: str) -> tuple[Way, ...]:
    senses = {"out": (False,), "in": (True,), "both": (False, True)}[direction]
    return tuple(Way(schema, backwards) for schema in types for backwards in senses)


def new_hop(ways: tuple[Way, ...], context: Context, near: Column | None = None) -> Hop:
    edge = context.edge_variable("edge", tuple(dict.fromkeys(way.schema for way in ways)))
    return Hop(ways, near or context.vid_column("$^"), edge, context.vid_column("$$"))


def qualified_name(schema: Schema, name: str) -> syntax.Item:
    return syntax.Item(syntax.Attribute(syntax.Name(schema.name), name))


def edge_key_items(schema: Schema) -> list[syntax.Item]:
    return [qualified_name(schema, name) for name in ("_src", "_dst", "_rank")]


class EdgeScope(TableScope):
    """`edge` and `type.property`, and of `$^` and `$$` those in `ends`.

    An edge type that the hop does not cross gives EMPTY, or is an error if `closed`.
    """

    def __init__(
        self,
        context: Context,
        hop: Hop,
        *,
        ends: tuple[str, ...] = (),
        closed: bool = False,
        table: Relation | None = None,
    ) -> None:
        super().__init__(context, table)
        self._hop = hop
        self._ends = {end: hop.near if end == "$^" else hop.far for end in ends}
        self._closed = closed

    def qualified(self, expr: syntax.Attribute, base: syntax.Name) -> Expr | None:
        schema = self.context.schema("edge", base.name, base.offset)
        edge = self._hop.edge
        if self._closed and schema not in edge.types:
            raise SemanticError(f"`{self.context.text(expr)}': this statement does not read `{schema.name}' edges.")
        only = None if edge.types == (schema,) else schema
        field: Expr
        if expr.name in EDGE_KEY_FIELDS:
            field = edge_field(edge, EDGE_KEY_FIELDS[expr.name], self.context).replace(only=only)
        else:
            field = EdgeProperty(edge, expr.name, property_of(schema, expr.name, expr.offset).type.value_type, only)
        return field if schema in edge.types else Constant(EMPTY)

    def qualifier(self, name: str) -> str | None:
        known = [(schema.name, schema) for schema in self._hop.edge.types]
        known += [(f"$$.{tag.name}", tag) for tag in self.context.all_tags if "$$" in self._ends]
        return next((prefix for prefix, schema in known if name in schema.by_name), None)

    def element(self, expr: syntax.Element) -> Expr:
        if expr.word == "EDGE":
            return edge_field(self._hop.edge, "whole", self.context)
        if expr.word in self._ends:
            return WholeVertex(self._ends[expr.word], self.context.all_tags)
        return super().element(expr)

    def end_property(self, expr: syntax.EndProperty) -> Expr:
        if expr.end not in self._ends:
            return super().end_property(expr)
        tag = self.context.schema("tag", expr.tag, expr.offset)
        prop = property_of(tag, expr.name, expr.offset)
        return TagProperty(self._ends[expr.end], tag, prop, EMPTY, prop.type.value_type)


def with_end_columns(expr: Expr, hop: Hop) -> Expr:
    """`expr` with the hop's own columns for the ends of its edge, so that a later step can go on from them."""
    if not isinstance(expr, EdgeField):
        return map_children(expr, Expr, lambda child: with_end_columns(child, hop))
    ends = {"near": hop.near, "far": hop.far}
    senses = {way.backwards for way in hop.ways}
    if len(senses) == 1:
        ends["src"], ends["dst"] = (hop.far, hop.near) if True in senses else (hop.near, hop.far)
    return ends.get(expr.name, expr) if expr.edge == hop.edge and expr.only is None else expr
