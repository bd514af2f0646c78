"""LOOKUP. Its condition reaches the indexes through the planner's rule `filter_in_sql`."""

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_condition
from ngqlite.binder.native.edges import EdgeScope, edge_key_items, new_step
from ngqlite.binder.native.fetch import VertexScope
from ngqlite.binder.native.text_search import bind_text_search, is_text_search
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
    _check_names(statement, schema, context)
    if is_text_search(statement.where):
        rows, scope = bind_text_search(statement.where, schema, context)
    else:
        rows, scope = _scan(statement.where, schema, context)
    yields = required_yields(statement.yields, _default_items(schema), context)
    outputs = bind_items(yields.items, scope)
    if not schema.indexes and not is_text_search(statement.where):
        context.dialect.allow(NO_INDEX, schema.name)
    return project(rows, outputs, distinct=yields.distinct)


def _scan(where: syntax.Expr | None, schema: Schema, context: Context) -> tuple[Operator, Scope]:
    rows: Operator
    scope: Scope
    if schema.kind == "tag":
        vid = context.vid_column("vid")
        rows, scope = Scan(Start(), vid, (schema,)), VertexScope(context, vid, (schema,))
    else:
        step = new_step((Adjacency(schema),), context)
        rows, scope = ScanEdges(Start(), step), EdgeScope(context, step, closed=True)
    if where is None:
        return rows, scope
    condition = bind_condition(where, scope)
    _check_condition(condition, where, where, context)
    return filtered(rows, lenient(condition)), scope


def _default_items(schema: Schema) -> list[syntax.Item]:
    if schema.kind == "tag":
        return [syntax.Item(syntax.Call("id", (syntax.Element("VERTEX"),)), "VertexID")]
    aliases = ("SrcVID", "DstVID", "Ranking")
    return [item.replace(alias=alias) for item, alias in zip(edge_key_items(schema), aliases, strict=True)]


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


def _check_condition(condition: Expr, part: syntax.Expr, written: syntax.Expr, context: Context) -> None:
    """NebulaGraph's LOOKUP takes only what an index can answer: properties compared with constants.

    A message quotes all that was `written`, and its caret is at the `part` of it that has become `condition`.
    """
    match condition:
        case Logical("AND" | "OR", operands):
            parts = part.operands if isinstance(part, syntax.Logical) else ()
            for place, operand in enumerate(operands):
                _check_condition(operand, parts[place] if len(parts) == len(operands) else part, written, context)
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
                return _check_types(left, right, part, written, context)
    raise SemanticError(
        f"Expression {context.text(written)} is not supported in LOOKUP, which compares properties with constants. "
        "MATCH takes any condition.",
        offset=part.offset,
    )


def _check_types(prop: Expr, value: Expr, part: syntax.Expr, written: syntax.Expr, context: Context) -> None:
    wanted, kind = prop.static_type, value.static_type
    if kind is not wanted and kind not in UNKNOWN_TYPES and not (kind in _NUMBERS and wanted in _NUMBERS):
        raise SemanticError(
            f"Column type error in {context.text(written)}: {wanted.name} is compared with {kind.name}.",
            offset=part.offset,
        )
