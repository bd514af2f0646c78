"""What a write is aimed at: a tag or edge type with its defaults, and the keys of some of its rows."""

from collections.abc import Sequence

from ngqlite.binder.bound import ReadTable, Relation
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.keys import bind_edge_keys, bind_vids, constant_key
from ngqlite.binder.scope import Scope, tables_named
from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import SemanticError, suggestion
from ngqlite.storage.fields import Constant
from ngqlite_grammar import parse_expression, syntax
from ngqlite_grammar.record import Record
from ngqlite_grammar.syntax import Expr

WrittenKeys = Sequence[Expr] | Sequence[syntax.EdgeKey]


class WriteKeys(Record):
    """Each key is a VID, or a source, destination and rank. With a `table`, there is one, computed for each row."""

    keys: tuple[tuple[Expr, ...], ...]
    table: ReadTable | None = None


def written_schema(kind: str, name: str, context: Context, offset: int | None) -> Schema:
    known = context.space.schemas(kind)
    if name not in known:
        raise SemanticError(f"No schema found for `{name}'.{suggestion(name, known)}", offset=offset)
    return known[name]


def bind_default(prop: Property, context: Context) -> Expr | None:
    """The value of a property that nobody sets; None if it must be set."""
    if prop.default is None:
        return Constant(None) if prop.nullable else None
    return bind_expression(parse_expression(prop.default), Scope(context))


def bind_keys(keys: WrittenKeys, piped: Relation | None, context: Context) -> WriteKeys:
    first = keys[0]
    if len(keys) > 1 or not tables_named(_parts(first), context):
        return WriteKeys(constant_keys(keys, context))
    if isinstance(first, syntax.EdgeKey):
        rows, key = bind_edge_keys([first], piped, context)
    else:
        rows, vid = bind_vids([first], piped, context)
        key = (vid,)
    (table,) = rows.clauses
    assert isinstance(table, ReadTable)
    return WriteKeys((key,), table)


def constant_keys(keys: WrittenKeys, context: Context) -> tuple[tuple[Expr, ...], ...]:
    """Their types are left to the run, because NebulaGraph reports a wrong one as an execution error."""
    return tuple(tuple([constant_key(part, context) for part in _parts(key)]) for key in keys)


def _parts(key: Expr | syntax.EdgeKey) -> tuple[Expr, ...]:
    return (key.src, key.dst, key.rank or syntax.Literal(0)) if isinstance(key, syntax.EdgeKey) else (key,)
