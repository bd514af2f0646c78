"""The aggregates that SQL computes exactly. Sums of floats are not among them, since each engine rounds its own way."""

from collections.abc import Callable

from ngqlite.plan.expressions import AggregateCall, Expr
from ngqlite.storage.sql.scalars import EXACT, require
from ngqlite.storage.sql.terms import Term, stored_term
from ngqlite.values import Type, Value, checked_int


def aggregate_term(call: AggregateCall, column_of: Callable[[Expr], str]) -> Term:
    """`column_of` gives the SQL for an expression on the rows of the group. It may be NULL for EMPTY."""
    weight = call.weight and column_of(call.weight)
    if call.argument is None:
        return Term((f"coalesce(sum({weight}), 0)" if weight else "count(*)",))
    value, kind = column_of(call.argument), call.argument.sure_type
    if call.name == "count" and not call.distinct:
        return Term(
            (f"coalesce(sum({weight}) FILTER (WHERE {value} IS NOT NULL), 0)" if weight else f"count({value})",)
        )
    require(kind in EXACT)
    assert kind is not None
    if call.name == "count":
        return Term((f"count(DISTINCT {value})",))
    if call.name in ("min", "max"):
        return stored_term(f"{call.name}({value})", kind)
    require(call.name in ("sum", "avg") and kind is Type.INT and not call.distinct)
    # SQLite's sum fails on overflow and its avg rounds, so the two halves of each number are added apart.
    halves = f"sum({value} >> 32)", f"sum({value} & 4294967295)"
    return Term(halves, _sum) if call.name == "sum" else Term((*halves, f"count({value})"), _average)


def _sum(high: int | None, low: int | None) -> Value:
    return checked_int(((high or 0) << 32) + (low or 0))


def _average(high: int, low: int, count: int) -> Value:
    return ((high << 32) + low) / count if count else None
