"""The VIDs and edge keys that a native statement starts from: constants, or columns of a table."""

from collections.abc import Sequence

from ngqlite.binder.bound import Flatten, Keys, Output, Relation, ValueRows
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.scope import Scope, column_of, input_of, tables_named
from ngqlite.binder.typing import static_type
from ngqlite.dialect import PARAMETER_AS_VID
from ngqlite.errors import QuerySyntaxError, SemanticError
from ngqlite.storage.fields import Argument, Column
from ngqlite.values import UNKNOWN_TYPES, Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr


def bind_vids(vids: Sequence[Expr], piped: Relation | None, context: Context) -> tuple[Relation, Expr]:
    """Rows, and the VID in each. The rows are those of the table that the VIDs come from, if there is one.

    A parameter may also be a list of VIDs.
    """
    kind = context.space.vid_type.value_type
    if len(vids) == 1 and isinstance(vids[0], syntax.Variable):
        value = constant_key(vids[0], context)
        if isinstance(value, Argument) and value.type is Type.LIST:
            if value.item_type is not Type.ANY:
                _check_type(vids[0], value.item_type, kind, context)
            column = context.column("vid")
            return Relation((Flatten(column, value),)), column
    rows, (vid,) = _bind_rows([(vid,) for vid in vids], {"vid": kind}, piped, context)
    return rows, vid


def bind_edge_keys(
    keys: Sequence[syntax.EdgeKey], piped: Relation | None, context: Context
) -> tuple[Relation, tuple[Expr, ...]]:
    """Rows, and the source, destination and rank in each."""
    kind = context.space.vid_type.value_type
    rows = [(key.src, key.dst, key.rank or syntax.Literal(0)) for key in keys]
    return _bind_rows(rows, {"src": kind, "dst": kind, "rank": Type.INT}, piped, context)


def start_vertices(vids: Sequence[Expr], piped: Relation | None, context: Context) -> tuple[Relation, Column]:
    """`bind_vids` for a read, which skips whatever is no VID."""
    rows, value = bind_vids(vids, piped, context)
    if isinstance(value, Column) and value.key:
        return rows, value
    column = context.vid_column("vid")
    return rows.then(Keys(column, value)), column


def vertex_set(vids: Sequence[Expr], piped: Relation | None, context: Context) -> Relation:
    rows, column = start_vertices(vids, piped, context)
    return Relation(rows.clauses, (Output("vid", column),))


def _bind_rows(
    rows: Sequence[tuple[Expr, ...]], kinds: dict[str, Type], piped: Relation | None, context: Context
) -> tuple[Relation, tuple[Expr, ...]]:
    table = input_of(rows[0], piped, context) if len(rows) == 1 else None
    bound = []
    for row in rows:
        values = []
        for expr, kind in zip(row, kinds.values(), strict=True):
            if (
                len(rows) == 1
                and isinstance(expr, syntax.InputColumn | syntax.VariableColumn)
                and tables_named([expr], context)
            ):
                values.append(column_of(table, expr, context))
            else:
                values.append(constant_key(expr, context))
            _check_type(expr, static_type(values[-1]), kind, context)
        bound.append(tuple(values))
    if len(bound) == 1:
        return table or Relation(), bound[0]
    columns = tuple(context.column(name) for name in kinds)
    return Relation((ValueRows(columns, tuple(bound)),)), columns


def constant_key(expr: Expr, context: Context) -> Expr:
    if tables_named([expr], context):
        raise SemanticError(f"`{context.text(expr)}' is not an evaluable expression: a VID is a constant or a column.")
    for node in walk(expr, Expr):
        if isinstance(node, syntax.Variable) and node.name not in context.arguments:
            message = f"Variable is not supported in vid near `${node.name}': there is no such parameter."
            raise QuerySyntaxError(message, offset=node.offset)
    if isinstance(expr, syntax.Variable | syntax.VariableColumn):
        context.dialect.allow(PARAMETER_AS_VID, context.text(expr), expr.offset)
    return bind_expression(expr, Scope(context), fold=False)


def _check_type(expr: Expr, kind: Type, wanted: Type, context: Context) -> None:
    if kind is not wanted and kind not in UNKNOWN_TYPES:
        message = f"`{context.text(expr)}' should be of type {wanted.name}, but was {kind.name}."
        raise SemanticError(f"{message} The VIDs of this space are {context.space.vid_type}.", offset=expr.offset)
