"""The VIDs and edge keys that a statement starts from or writes to: constants, or values from a table."""

from collections.abc import Sequence

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope, TableScope, input_of, tables_named
from ngqlite.dialect import CALL_AS_RANK, COMPUTED_KEY, PARAMETER_AS_VID
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.plan.expressions import Argument, Expr
from ngqlite.plan.fields import Column, new_column
from ngqlite.plan.operators import Seek, Start, Unwind, Values
from ngqlite.values import UNKNOWN_TYPES, Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk

WrittenKey = syntax.Expr | syntax.EdgeKey


def parts_of(key: WrittenKey) -> tuple[syntax.Expr, ...]:
    """A VID, or a source, destination and rank."""
    return (key.src, key.dst, key.rank or syntax.Literal(0)) if isinstance(key, syntax.EdgeKey) else (key,)


def start_vertices(vids: Sequence[syntax.Expr], piped: Relation | None, context: Context) -> tuple[Relation, Column]:
    """Rows, and the VID in each. Whatever is no VID is skipped. A parameter may also be a list of VIDs."""
    rows, (value,) = _listed_vids(vids, context) or bind_read_keys(vids, piped, context)
    if isinstance(value, Column) and value.is_vid:
        return rows, value
    vid = context.vid_column("vid")
    return rows.over(Seek(rows.rows, vid, (value,))), vid


def bind_read_keys(
    keys: Sequence[WrittenKey], piped: Relation | None, context: Context
) -> tuple[Relation, tuple[Expr, ...]]:
    """Rows, and the parts of the key in each. The rows are those of the table that the key comes from, if any."""
    if len(keys) == 1:
        table = input_of(parts_of(keys[0]), piped, context)
        return table or Relation(), bind_key(keys[0], TableScope(context, table), checked=True)
    rows = tuple(bind_key(key, Scope(context), checked=True) for key in keys)
    columns = tuple(map(new_column, ("vid",) if len(rows[0]) == 1 else ("src", "dst", "rank")))
    return Relation(Values(columns, rows)), columns


def bind_key(key: WrittenKey, scope: Scope, *, checked: bool) -> tuple[Expr, ...]:
    """Unless they are `checked`, wrong types are left to the run."""
    vid_type, bound = scope.context.space.vid_type.value_type, []
    if isinstance(key, syntax.EdgeKey) and isinstance(key.rank, syntax.Call):
        scope.context.dialect.allow(CALL_AS_RANK, key.rank.name, key.rank.offset)
    for part, kind in zip(parts_of(key), (vid_type, vid_type, Type.INT), strict=False):
        bound.append(_bind_part(part, scope))
        if checked:
            _check_type(part, bound[-1].static_type, kind, scope.context)
    return tuple(bound)


def _listed_vids(vids: Sequence[syntax.Expr], context: Context) -> tuple[Relation, tuple[Expr, ...]] | None:
    if len(vids) > 1 or not isinstance(vids[0], syntax.Variable):
        return None
    value = _bind_part(vids[0], Scope(context))
    if not isinstance(value, Argument) or value.type is not Type.LIST:
        return None
    _check_type(vids[0], value.item_type, context.space.vid_type.value_type, context)
    column = new_column("vid")
    return Relation(Unwind(Start(), column, value)), (column,)


def _bind_part(expr: syntax.Expr, scope: Scope) -> Expr:
    context = scope.context
    if tables_named([expr], context):
        if not isinstance(scope, TableScope):
            message = f"`{context.text(expr)}' is not an evaluable expression: a column cannot be one of several VIDs."
            raise SemanticError(message, offset=expr.offset)
        if not isinstance(expr, syntax.InputColumn | syntax.VariableColumn):
            context.dialect.allow(COMPUTED_KEY, context.text(expr), expr.offset)
    elif isinstance(expr, syntax.Variable | syntax.VariableColumn) and _name_of(expr) in context.arguments:
        context.dialect.allow(PARAMETER_AS_VID, context.text(expr), expr.offset)
    for node in walk(expr, syntax.Expr):
        if isinstance(node, syntax.Variable) and node.name not in context.arguments:
            message = f"Variable is not supported in vid near `${node.name}': there is no such parameter."
            raise QuerySyntaxError(message, offset=node.offset)
    return bind_expression(expr, scope, fold=False)


def _name_of(expr: syntax.Variable | syntax.VariableColumn) -> str:
    return expr.name if isinstance(expr, syntax.Variable) else expr.variable


def _check_type(expr: syntax.Expr, kind: Type, wanted: Type, context: Context) -> None:
    if kind is not wanted and kind not in UNKNOWN_TYPES:
        message = f"`{context.text(expr)}' should be of type {wanted.name}, but was {kind.name}."
        raise SemanticError(f"{message} The VIDs of this space are {context.space.vid_type}.", offset=expr.offset)
