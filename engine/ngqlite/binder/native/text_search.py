"""LOOKUP with ES_QUERY, which reads a full-text index."""

from typing import TypeGuard

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.native.edges import EdgeScope, edge_with_key
from ngqlite.binder.native.fetch import VertexScope
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope
from ngqlite.catalog.lookup import find_fulltext_index
from ngqlite.catalog.model import FullTextIndex, Schema
from ngqlite.dialect import COMPUTED_SEARCH
from ngqlite.errors import SemanticError
from ngqlite.plan.expressions import Expr, MapOf
from ngqlite.plan.fields import OneTagVertex, key_column, new_column
from ngqlite.plan.graph import TextSearch
from ngqlite.plan.operators import Aggregate, Number, Operator, Sort, chain_of, with_start
from ngqlite.values import INT64_MAX, Type
from ngqlite_grammar import syntax


class _FoundVertexScope(VertexScope):
    """As on a cluster, a vertex that a search has found has its VID among its properties."""

    def element(self, expr: syntax.Element) -> Expr:
        vertex = super().element(expr)
        assert isinstance(vertex, OneTagVertex) and isinstance(vertex.properties, MapOf)
        return vertex.replace(properties=MapOf((("_vid", vertex.vid), *vertex.properties.entries)))


def is_text_search(condition: syntax.Expr | None) -> TypeGuard[syntax.Call]:
    return isinstance(condition, syntax.Call) and condition.name.lower() == "es_query"


def bind_text_search(call: syntax.Call, schema: Schema, context: Context) -> tuple[Operator, Scope]:
    """The rows that match, best first, and the scope of their YIELD."""
    index, query = _arguments(call, schema, context)
    score = new_column("score", Type.FLOAT).replace(sure_type=Type.FLOAT, may_be_empty=False)
    rows: Operator
    scope: Scope
    if schema.kind == "tag":
        vid = context.vid_column("vid")
        rows, scope = TextSearch((vid, score), schema, index, query), _FoundVertexScope(context, vid, (schema,))
    else:
        src, rank, dst = context.vid_column("src"), key_column("rank", Type.INT), context.vid_column("dst")
        found = Number(TextSearch((src, rank, dst, score), schema, index, query), key_column("place", Type.INT))
        rows, step = edge_with_key(found, schema, (src, dst, rank), context)
        # The planner may read the edges in any order.
        rows, scope = Sort(rows, ((found.column, False),)), EdgeScope(context, step, closed=True)
    scope.score = score
    return rows, scope


def searching_up_to(limit: syntax.Limit, looked_up: Relation) -> Relation:
    """A LOOKUP that finds as many rows as the LIMIT after it asks for, if it is a text search."""
    search, *above = chain_of(looked_up.rows)
    if not isinstance(search, TextSearch):
        return looked_up
    is_distinct = any(isinstance(node, Aggregate) for node in above)
    count = INT64_MAX if is_distinct else limit.skip + limit.count
    return looked_up.over(with_start(looked_up.rows, search.replace(count=count)))


def _arguments(call: syntax.Call, schema: Schema, context: Context) -> tuple[FullTextIndex, Expr]:
    if len(call.arguments) != 2 or not isinstance(name := call.arguments[0], syntax.Name):
        message = 'ES_QUERY takes the name of a full-text index and a string, as in ES_QUERY(name, "words").'
        raise SemanticError(message, offset=call.offset)
    indexes = context.space.fulltext_indexes()
    owner, index = find_fulltext_index(context.space, context.resolve(name.name, indexes), name.offset)
    if owner.id != schema.id:
        message = f"The full-text index `{index.name}' is on `{owner.name}', not on `{schema.name}'."
        raise SemanticError(message, offset=name.offset)
    written = call.arguments[1]
    if not isinstance(written, syntax.Literal | syntax.Placeholder):
        context.dialect.allow(COMPUTED_SEARCH, context.text(written), written.offset)
    query = bind_expression(written, Scope(context))
    if query.static_type not in (Type.STRING, Type.ANY):
        raise SemanticError(f"ES_QUERY needs a string, but got {query.static_type.name}.", offset=written.offset)
    return index, query
