"""FETCH PROP."""

from ngqlite.binder.context import Context
from ngqlite.binder.keys import bind_read_keys, start_vertices
from ngqlite.binder.native.edges import EdgeScope, edge_key_items, edge_with_key, qualified_name
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope, property_of
from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import SemanticError
from ngqlite.plan.expressions import Expr, MapOf
from ngqlite.plan.fields import Column, HasTag, OneTagVertex, TagProperty, WholeVertex, key_column
from ngqlite.plan.operators import Filter, Seek
from ngqlite.values import EMPTY, Type, Value
from ngqlite_grammar import syntax


class VertexScope(Scope):
    """`vertex` and `tag.property`, for `tags` alone. `absent` is a property's value on a vertex without its tag."""

    def __init__(self, context: Context, vid: Column, tags: tuple[Schema, ...], absent: Value = None) -> None:
        super().__init__(context)
        self._vid = vid
        self._tags = tags
        self._absent = absent

    def qualified(self, expr: syntax.Attribute, base: syntax.Name) -> Expr | None:
        tag = self.context.schema("tag", base.name, base.offset)
        if tag not in self._tags:
            raise SemanticError(f"`{self.context.text(expr)}': this statement does not read the tag `{tag.name}'.")
        return self._property(tag, property_of(tag, expr.name, expr.offset, self.context), self._absent)

    def qualifier(self, name: str) -> str | None:
        return next((tag.name for tag in self._tags if name in tag.by_name), None)

    def element(self, expr: syntax.Element) -> Expr:
        if expr.word != "VERTEX":
            return super().element(expr)
        if len(self._tags) != 1:
            return WholeVertex(self._vid, self._tags)
        (tag,) = self._tags
        properties = MapOf(tuple((prop.name, self._property(tag, prop, None)) for prop in tag.properties))
        return OneTagVertex(self._vid, tag.name, properties, HasTag(self._vid, self._tags))

    def _property(self, tag: Schema, prop: Property, absent: Value) -> Expr:
        return TagProperty(self._vid, tag, prop, absent, prop.type.value_type)


def bind_fetch_vertices(statement: syntax.FetchVertices, piped: Relation | None, context: Context) -> Relation:
    named = {context.schema("tag", name, statement.offset).id for name in statement.tags}
    tags = tuple(tag for tag in context.all_tags if tag.id in named or not named)
    source, vid = start_vertices(statement.vids, piped, context)
    yields = required_yields(statement.yields, [syntax.Item(syntax.Element("VERTEX"), "vertices_")], context)
    outputs = bind_items(yields.items, VertexScope(context, vid, tags, EMPTY))
    # A vertex that exists gives a row, even if it has none of the tags that were asked for.
    exists = HasTag(vid, tuple(dict.fromkeys(tags + context.all_tags)))
    return project(Filter(source.rows, exists), outputs, distinct=yields.distinct)


def bind_fetch_edges(statement: syntax.FetchEdges, piped: Relation | None, context: Context) -> Relation:
    if len(statement.types) > 1:
        raise SemanticError("FETCH reads edges of one type at a time.", offset=statement.offset)
    schema = context.schema("edge", statement.types[0], statement.offset)
    (rows, _), values = bind_read_keys(statement.keys, piped, context)
    src, dst, rank = context.vid_column("src"), context.vid_column("dst"), key_column("rank", Type.INT)
    for column, value in zip((src, dst, rank), values, strict=True):
        rows = Seek(rows, column, (value,))
    rows, step = edge_with_key(rows, schema, (src, dst, rank), context)

    everything = edge_key_items(schema) + [qualified_name(schema, prop.name) for prop in schema.properties]
    yields = required_yields(statement.yields, everything, context)
    return project(rows, bind_items(yields.items, EdgeScope(context, step, closed=True)), distinct=yields.distinct)
