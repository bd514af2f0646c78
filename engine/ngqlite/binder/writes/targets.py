"""What a write is aimed at and fed by: a tag or edge type with its defaults, the keys of some rows, and a table."""

from collections.abc import Sequence
from copy import copy

from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.keys import WrittenKey, bind_key, parts_of
from ngqlite.binder.relation import Relation
from ngqlite.binder.scope import Scope, TableScope, input_of, tables_named
from ngqlite.catalog.model import Property, Schema
from ngqlite.dialect import COMPUTED_KEY
from ngqlite.errors import SemanticError, suggestion
from ngqlite.plan.expressions import NULL, Expr
from ngqlite.plan.writes import Keys
from ngqlite.values.temporal.zones import UTC
from ngqlite_grammar import offset_of, parse_expression, syntax
from ngqlite_grammar.record import children


def written_schema(kind: str, name: str, context: Context, offset: int | None) -> Schema:
    known = context.space.schemas(kind)
    if (found := known.get(context.resolve(name, known))) is None:
        raise SemanticError(f"No schema found for `{name}'.{suggestion(name, known)}", offset=offset_of(name, offset))
    return found


def bind_default(prop: Property, context: Context) -> Expr | None:
    """The value of a property that nobody sets; None if it must be set."""
    if prop.default is None:
        return NULL if prop.nullable else None
    # A default is stored in UTC, so that it means the same to every session.
    in_utc = copy(context)
    in_utc.settings = context.settings._replace(timezone=UTC)
    return bind_expression(parse_expression(prop.default), Scope(in_utc))


def expressions_of(node: syntax.Node) -> list[syntax.Expr]:
    """The outermost expressions in a statement."""
    if isinstance(node, syntax.Expr):
        return [node]
    return [expr for part in children(node, syntax.Node) for expr in expressions_of(part)]


def feeding_table(statement: syntax.Write, piped: Relation | None, context: Context) -> Relation | None:
    """The table that the statement reads. One that reads none is done once, after whatever stands before its pipe."""
    table = input_of(expressions_of(statement), piped, context)
    if piped is not None and table is not piped:
        context.materialized(piped)
    return table


def bind_write_keys(keys: Sequence[WrittenKey], table: Relation | None, context: Context) -> Keys:
    scope, bound = TableScope(context, table), []
    for key in keys:
        is_fed = bool(tables_named(parts_of(key), context))
        if is_fed and len(keys) > 1:
            context.dialect.allow(COMPUTED_KEY, context.text(parts_of(key)[0]), key.offset)
        # NebulaGraph reports a constant of the wrong type only as the statement runs.
        bound.append(bind_key(key, scope, checked=is_fed))
    return tuple(bound)
