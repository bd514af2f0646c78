"""LOOKUP. Its condition reaches the indexes through the planner's rule `filter_in_sql`."""

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.native.edges import EdgeScope, edge_key_items, new_step
from ngqlite.binder.native.fetch import VertexScope
from ngqlite.binder.projection import bind_items, project, required_yields
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope
from ngqlite.catalog.model import Schema
from ngqlite.dialect import NO_INDEX
from ngqlite.errors import ExecutionError, SemanticError, suggestion
from ngqlite.plan.conditions import filtered, lenient
from ngqlite.plan.expressions import COMPARISONS, Binary, Call, Expr, Logical
from ngqlite.plan.fields import EdgeProperty, TagProperty
from ngqlite.plan.graph import Adjacency, Scan, ScanEdges
from ngqlite.plan.operators import Operator, Start
from ngqlite.values import UNKNOWN_TYPES, Type
from ngqlite_grammar import offset_of, syntax
from ngqlite_grammar.record import walk

_GEOGRAPHY_PREDICATES = ("st_intersects", "st_covers", "st_coveredby", "st_dwithin")
_NUMBERS = (Type.INT, Type.FLOAT)


def bind_lookup(statement: syntax.Lookup, context: Context) -> Relation:
    schema = _schema(statement, context)
    rows: Operator
    scope: Scope
    if schema.kind == "tag":
        vid = context.vid_column("vid")
        rows, scope = Scan(Start(), vid, (schema,)), VertexScope(context, vid, (schema,))
        default = [syntax.Item(syntax.Call("id", (syntax.Element("VERTEX"),)), "VertexID")]
    else:
        step = new_step((Adjacency(schema),), context)
        rows, scope = ScanEdges(Start(), step), EdgeScope(context, step, closed=True)
        aliases = ("SrcVID", "DstVID", "Ranking")
        default = [item.replace(alias=alias) for item, alias in zip(edge_key_items(schema), aliases, strict=True)]

    _check_names(statement, schema, context)
    if statement.where:
        condition = bind_condition(statement.where, scope)
        _check_condition(condition, statement.where, context)
        rows = filtered(rows, lenient(condition))
    yields = required_yields(statement.yields, default, context)
    outputs = bind_items(yields.items, scope)
    if not schema.indexes:
        context.dialect.allow(NO_INDEX, schema.name)
    return project(rows, outputs, distinct=yields.distinct)


def _schema(statement: syntax.Lookup, context: Context) -> Schema:
    known = {**context.space.edges, **context.space.tags}
    if (name := context.resolve(statement.schema, known)) not in known:
        message = f"Schema not exist: `{name}' is no tag or edge type.{suggestion(name, known)}"
        raise ExecutionError(message, offset=offset_of(statement.schema))
    return known[name]


def _check_names(statement: syntax.Lookup, schema: Schema, context: Context) -> None:
    known = context.space.tags.keys() | context.space.edges.keys()
    for node in walk(statement, syntax.Node):
        if isinstance(node, syntax.Attribute) and isinstance(node.base, syntax.Name):
            name = context.resolve(node.base.name, known)
            if name in known and name != schema.name:
                message = f"`{context.text(node)}': this LOOKUP reads only `{schema.name}'."
                raise SemanticError(message, offset=node.offset)


def _is_property(expr: Expr) -> bool:
    return isinstance(expr, TagProperty | EdgeProperty)


def _check_condition(condition: Expr, written: syntax.Expr, context: Context) -> None:
    """NebulaGraph's LOOKUP takes only what an index can answer: properties compared with constants."""
    match condition:
        case Logical("AND" | "OR", operands):
            for operand in operands:
                _check_condition(operand, written, context)
            return
        case Call(name=name) if name in _GEOGRAPHY_PREDICATES:
            return
        case Binary("<" | "<=", Call(name="st_distance"), limit) | Binary(
            ">" | ">=", limit, Call(name="st_distance")
        ) if limit.static_type in _NUMBERS:
            return
        case Binary("IN" | "NOT IN", left, right) if _is_property(left) and not right.fields:
            return
        case Binary(operator, left, right) if operator in COMPARISONS or operator == "STARTS WITH":
            if _is_property(right) and operator in COMPARISONS:
                left, right = right, left
            if _is_property(left) and not right.fields:
                return _check_types(left, right, written, context)
    raise SemanticError(
        f"Expression {context.text(written)} is not supported in LOOKUP, which compares properties with constants. "
        "MATCH takes any condition."
    )


def _check_types(prop: Expr, value: Expr, written: syntax.Expr, context: Context) -> None:
    wanted, kind = prop.static_type, value.static_type
    if kind is not wanted and kind not in UNKNOWN_TYPES and not (kind in _NUMBERS and wanted in _NUMBERS):
        raise SemanticError(
            f"Column type error in {context.text(written)}: {wanted.name} is compared with {kind.name}."
        )
