"""The aggregates that DuckDB computes exactly. It adds integers in 128 bits, so no sum depends on the order of rows."""

from ngqlite.plan.expressions import AggregateCall
from ngqlite.storage.columns.sql.select import Select
from ngqlite.storage.columns.sql.statement import Slot
from ngqlite.storage.sql.scalars import NUMBERS, Untranslatable, require
from ngqlite.storage.sql.terms import Term
from ngqlite.values import Type, Value

# A float is added as two integers: its whole part, and its fraction in units of this many bits.
_FRACTION_BITS = 90


def aggregate_slot(call: AggregateCall, argument: Slot | None, weight: Slot | None, rows: Select) -> Slot:
    if call.name == "count":
        return Slot(Type.INT, _count(call, argument, weight and rows.value_of(weight)))
    require(argument and not weight)
    assert argument is not None
    value, kind = rows.value_of(argument), argument.type
    if call.name in ("min", "max"):
        return Slot(kind, _extreme_float(call.name, value) if kind is Type.FLOAT else f"{call.name}({value})")
    require(kind in NUMBERS and not call.distinct)
    if kind is Type.INT and call.name in ("bit_and", "bit_or", "bit_xor"):
        return Slot(kind, f"{call.name}({value})")
    if kind is Type.INT and call.name == "sum":
        return Slot(kind, f"CAST(coalesce(sum({value}), 0) AS BIGINT)")
    if call.name not in ("sum", "avg"):
        raise Untranslatable
    sums = _sums_of_float(value) if kind is Type.FLOAT else (f"sum({value})", "sum(0)")
    return Slot(Type.FLOAT, None, term=Term((*sums, f"count({value})"), _sum if call.name == "sum" else _average))


def _count(call: AggregateCall, argument: Slot | None, weight: str | None) -> str:
    counted = "*" if argument is None else argument.value or argument.code
    require(counted)
    if call.distinct and argument:
        return f"count(DISTINCT {counted})"
    if weight is None:
        return f"count({counted})"
    return f"CAST(coalesce(sum({weight}){f' FILTER ({counted} IS NOT NULL)' if argument else ''}, 0) AS BIGINT)"


def _extreme_float(name: str, value: str) -> str:
    """To DuckDB the two zeros are one."""
    zero = f"{name}(CASE WHEN {value} = 0 THEN CASE WHEN signbit({value}) THEN -1 ELSE 1 END END) * CAST(0 AS DOUBLE)"
    return f"CASE WHEN {name}({value}) = 0 THEN {zero} ELSE {name}({value}) END"


def _sums_of_float(value: str) -> tuple[str, str]:
    """A number that is too large or too fine for them raises an error."""
    units = f"(({value} - trunc({value})) * {2.0**_FRACTION_BITS!r})"
    checked = f"CASE WHEN {units} != trunc({units}) THEN error('A tiny number.') ELSE {units} END"
    return f"sum(CAST(trunc({value}) AS HUGEINT))", f"sum(CAST({checked} AS HUGEINT))"


def _sum(whole: int, fraction: int, count: int) -> Value:
    return _average(whole, fraction, 1) if count else 0


def _average(whole: int, fraction: int, count: int) -> Value:
    return ((whole << _FRACTION_BITS) + fraction) / (count << _FRACTION_BITS) if count else None
