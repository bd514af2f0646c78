"""LOOKUP."""

from ngqlite.binder.bound import Clause, Keep, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.fetch import VertexScope
from ngqlite.binder.native import EdgeScope, Hop, edge_key_items, new_hop
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.scope import Scope
from ngqlite.binder.typing import static_type
from ngqlite.catalog.model import Schema
from ngqlite.dialect import NO_INDEX
from ngqlite.errors import ExecutionError, SemanticError, suggestion
from ngqlite.storage.fields import Column, EdgeProperty, TagProperty, fields_of
from ngqlite.storage.query import Way
from ngqlite.values import UNKNOWN_TYPES, Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_GEOGRAPHY_PREDICATES = ("st_intersects", "st_covers", "st_coveredby", "st_dwithin")
_NUMBERS = (Type.INT, Type.FLOAT)


class AllVertices(Clause):
    vid: Column
    tag: Schema


class AllEdges(Clause):
    hop: Hop


def bind_lookup(statement: syntax.Lookup, piped: Relation | None, context: Context) -> Relation:
    schema = _schema(statement, context)
    scope: Scope
    if schema.kind == "tag":
        vid = context.vid_column("vid")
        source, scope = Relation((AllVertices(vid, schema),)), VertexScope(context, vid, (schema,))
        default = [syntax.Item(syntax.Call("id", (syntax.Element("VERTEX"),)), "VertexID")]
    else:
        hop = new_hop((Way(schema),), context)
        source, scope = Relation((AllEdges(hop),)), EdgeScope(context, hop, closed=True)
        aliases = ("SrcVID", "DstVID", "Ranking")
        default = [item.replace(alias=alias) for item, alias in zip(edge_key_items(schema), aliases, strict=True)]

    _check_names(statement, schema, context)
    if statement.where:
        condition = bind_condition(statement.where, scope)
        _check_condition(condition, statement.where, context)
        source = source.then(Keep(condition, lenient=True))
    yields = required_yields(statement.yields, default, context)
    outputs = bind_items(yields.items, scope)
    if not schema.indexes:
        context.dialect.allow(NO_INDEX, schema.name)
    return project(source, outputs, context, distinct=yields.distinct)


def _schema(statement: syntax.Lookup, context: Context) -> Schema:
    known = {**context.space.edges, **context.space.tags}
    if statement.schema not in known:
        hint = suggestion(statement.schema, known)
        raise ExecutionError(f"Schema not exist: `{statement.schema}' is no tag or edge type.{hint}")
    return known[statement.schema]


def _check_names(statement: syntax.Lookup, schema: Schema, context: Context) -> None:
    exprs = (
        [statement.where, *(item.expr for item in statement.yields.items)] if statement.yields else [statement.where]
    )
    others = (context.space.tags.keys() | context.space.edges.keys()) - {schema.name}
    for node in (node for expr in exprs if expr for node in walk(expr, Expr)):
        if isinstance(node, syntax.Attribute) and isinstance(node.base, syntax.Name) and node.base.name in others:
            raise SemanticError(f"`{context.text(node)}': this LOOKUP reads only `{schema.name}'.", offset=node.offset)


def _is_property(expr: Expr) -> bool:
    return isinstance(expr, TagProperty | EdgeProperty)


def _check_condition(condition: Expr, written: Expr, context: Context) -> None:
    """NebulaGraph's LOOKUP takes only what an index can answer: properties compared with constants."""
    match condition:
        case syntax.Logical("AND" | "OR", operands):
            for operand in operands:
                _check_condition(operand, written, context)
            return
        case syntax.Call(name) if name in _GEOGRAPHY_PREDICATES:
            return
        case syntax.Binary("<" | "<=", syntax.Call("st_distance"), limit) | syntax.Binary(
            ">" | ">=", limit, syntax.Call("st_distance")
        ) if static_type(limit) in _NUMBERS:
            return
        case syntax.Binary("IN" | "NOT IN", left, right) if _is_property(left) and not any(fields_of(right)):
            return
        case syntax.Binary(operator, left, right) if operator in _COMPARISONS or operator == "STARTS WITH":
            if _is_property(right) and operator in _COMPARISONS:
                left, right = right, left
            if _is_property(left) and not any(fields_of(right)):
                return _check_types(left, right, written, context)
    raise SemanticError(
        f"Expression {context.text(written)} is not supported in LOOKUP, which compares properties with constants. "
        "MATCH takes any condition."
    )


def _check_types(prop: Expr, value: Expr, written: Expr, context: Context) -> None:
    wanted, kind = static_type(prop), static_type(value)
    if kind is not wanted and kind not in UNKNOWN_TYPES and not (kind in _NUMBERS and wanted in _NUMBERS):
        raise SemanticError(
            f"Column type error in {context.text(written)}: {wanted.name} is compared with {kind.name}."
        )
