"""Aggregate functions. These classes are the definition: an engine may compute one itself only if it agrees exactly.

All of them pass over NULL and EMPTY, and a value of the wrong type makes the result BAD_TYPE. But for the order of
the items in a collection, no result depends on the order of the values, or on how they are split into batches.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, ClassVar

from ngqlite.functions.registry import aggregate
from ngqlite.functions.totals import UNIT_BITS, from_units, in_units, sum_in_units
from ngqlite.values import BAD_TYPE, EMPTY, Special, Type, Value, ValueSet, checked_int, is_bad, sort_key
from ngqlite.values.limits import check_items

# Floats wait in a list, since summing many at once is far quicker. This bounds the memory of a group.
_MAX_WAITING_FLOATS = 64


def _without_missing(values: Sequence[Value]) -> Sequence[Value]:
    """Less NULL of any kind, and EMPTY."""
    if {type(None), Special}.isdisjoint(map(type, values)):
        return values
    return [value for value in values if value is not None and type(value) is not Special]


def _without_nulls(values: Sequence[Value]) -> tuple[Sequence[Value], type | None]:
    """The values less plain NULLs, and their class if they all have the same."""
    classes = set(map(type, values))
    if type(None) in classes:
        classes.remove(type(None))
        values = [value for value in values if value is not None]
    return values, classes.pop() if len(classes) == 1 else None


@aggregate("count(x or *)", Type.INT, help="How many values there are; with *, how many rows.", example="count(x)")
class Count:
    def __init__(self) -> None:
        self.count = 0

    def add(self, value: Value) -> None:
        if value is not None and type(value) is not Special:
            self.count += 1

    def add_all(self, values: Sequence[Value]) -> None:
        self.count += len(_without_missing(values))

    def result(self) -> Value:
        return self.count


class _Total:
    """The count and the exact sum of some numbers."""

    def __init__(self) -> None:
        self.count = 0
        self.failed = False
        self.sum_of_ints = 0
        self.has_floats = False
        self._waiting: list[float] = []
        self._units = 0
        self._infinite = 0.0  # the sum of the infinities and NaNs, which outweigh all else

    def add(self, value: Value) -> None:
        if type(value) is int:
            self.count += 1
            self.sum_of_ints += value
        elif type(value) is float:
            self.count += 1
            self.has_floats = True
            self._waiting.append(value)
            if len(self._waiting) > _MAX_WAITING_FLOATS:
                self._sum_waiting()
        elif value is not None and value is not EMPTY:
            self.failed = True

    def add_all(self, values: Sequence[Value]) -> None:
        values, kind = _without_nulls(values)
        if kind is int:
            self.count += len(values)
            self.sum_of_ints += sum(values)
        elif kind is float:
            self.count += len(values)
            self.has_floats = True
            self._waiting += values
            if len(self._waiting) > _MAX_WAITING_FLOATS:
                self._sum_waiting()
        else:
            for value in values:
                self.add(value)

    def divided_by(self, divisor: int) -> float:
        """The float nearest to the exact sum over `divisor`."""
        if not self.has_floats:
            return self.sum_of_ints / divisor
        self._sum_waiting()
        return self._infinite or from_units(self._units + (self.sum_of_ints << UNIT_BITS), divisor)

    def _sum_waiting(self) -> None:
        floats, self._waiting = self._waiting, []
        if not math.isfinite(sum(floats)):
            self._infinite += sum(number for number in floats if not math.isfinite(number))
            floats = [number for number in floats if math.isfinite(number)]
        self._units += sum_in_units(floats)


@aggregate("sum(x)", Type.ANY, help="The sum, which is 0 for no values.", example="sum(x)")
class Sum(_Total):
    """Ints overflow only if their whole sum does. With a float among them, the sum is a float."""

    def result(self) -> Value:
        if self.failed:
            return BAD_TYPE
        return self.divided_by(1) if self.has_floats else checked_int(self.sum_of_ints)


@aggregate("avg(x)", Type.FLOAT, help="The mean.", example="avg(x)")
class Average(_Total):
    def result(self) -> Value:
        if self.failed:
            return BAD_TYPE
        return self.divided_by(self.count) if self.count else None


@aggregate("std(x)", Type.FLOAT, help="The standard deviation of the population.", example="std(x)")
class Deviation:
    """From the sum and the sum of squares. Both are exact, so large values that lie close together lose nothing."""

    def __init__(self) -> None:
        self.count = 0
        self.failed = False
        self.finite = True
        self.units = 0
        self.square_units = 0

    def add(self, value: Value) -> None:
        if type(value) is int or type(value) is float:
            self.count += 1
            if math.isfinite(value):
                numerator, denominator = value.as_integer_ratio()
                self.units += in_units(value)
                # Squaring before the shift keeps the factors short.
                self.square_units += numerator**2 << 2 * (UNIT_BITS + 1 - denominator.bit_length())
            else:
                self.finite = False
        elif value is not None and value is not EMPTY:
            self.failed = True

    def add_all(self, values: Sequence[Value]) -> None:
        values, kind = _without_nulls(values)
        if kind is int:
            self.count += len(values)
            self.units += sum(values) << UNIT_BITS
            self.square_units += sum(map(operator.mul, values, values)) << 2 * UNIT_BITS
        else:
            for value in values:
                self.add(value)

    def result(self) -> Value:
        if self.failed:
            return BAD_TYPE
        if not self.count:
            return None
        if not self.finite:
            return math.nan
        return from_units(math.isqrt(self.count * self.square_units - self.units**2), self.count)


class _Extreme:
    """Values that ORDER BY ties, such as 1 and 1.0, or -0.0 and 0.0, are told apart by how Python writes them."""

    choose: ClassVar[Callable[..., Any]]
    beats: ClassVar[Callable[[Any, Any], bool]]

    def __init__(self) -> None:
        self.best: Value = None

    def add(self, value: Value) -> None:
        best, kind, beats = self.best, type(value), type(self).beats
        if kind is type(best) and (kind is int or (kind is str and value.isascii())):
            if beats(value, best):
                self.best = value
        elif is_bad(value) or best is BAD_TYPE:
            self.best = BAD_TYPE
        elif value is None or value is EMPTY or value is best:
            return
        elif best is None:
            self.best = value
        else:
            key, best_key = sort_key(value), sort_key(best)
            is_tie = key == best_key
            if beats(key, best_key) or (is_tie and beats(repr(value), repr(best))):
                self.best = value

    def add_all(self, values: Sequence[Value]) -> None:
        values, kind = _without_nulls(values)
        choose = type(self).choose
        # Python's own order is ours for ints, for ASCII, and for floats but NaN and the two zeros.
        if kind is int or (kind is str and all(map(str.isascii, values))):
            values = [choose(values)]
        elif kind is float and not math.isnan(sum(values)):
            best = choose(values)
            values = [best] if best != 0 else [value for value in values if value == 0]
        elif kind is str:
            values = [choose(values, key=sort_key)]
        for value in values:
            self.add(value)

    def result(self) -> Value:
        return self.best


@aggregate("max(x)", Type.ANY, help="The value that ORDER BY puts last.", example="max(x)")
class Maximum(_Extreme):
    choose = max
    beats = operator.gt


@aggregate("min(x)", Type.ANY, help="The value that ORDER BY puts first.", example="min(x)")
class Minimum(_Extreme):
    choose = min
    beats = operator.lt


class _Bits:
    combine: ClassVar[Callable[[int, int], int]]

    def __init__(self) -> None:
        self.bits: Value = None

    def add(self, value: Value) -> None:
        if type(value) is int and self.bits is not BAD_TYPE:
            self.bits = value if self.bits is None else type(self).combine(self.bits, value)
        elif value is not None and value is not EMPTY:
            self.bits = BAD_TYPE

    def add_all(self, values: Sequence[Value]) -> None:
        values, kind = _without_nulls(values)
        if kind is int:
            values = [reduce(type(self).combine, values)]
        for value in values:
            self.add(value)

    def result(self) -> Value:
        return self.bits


@aggregate("bit_and(x)", Type.INT, help="The bits set in every value.", example="bit_and(x)")
class BitAnd(_Bits):
    combine = operator.and_


@aggregate("bit_or(x)", Type.INT, help="The bits set in any value.", example="bit_or(x)")
class BitOr(_Bits):
    combine = operator.or_


@aggregate("bit_xor(x)", Type.INT, help="The bits set in an odd number of values.", example="bit_xor(x)")
class BitXor(_Bits):
    combine = operator.xor


@aggregate("collect(x)", Type.LIST, help="The values as a list.", example="collect(x)")
class Collect:
    def __init__(self) -> None:
        self.items: list[Value] = []

    def add(self, value: Value) -> None:
        if value is not None and type(value) is not Special:
            self.items.append(value)
            check_items(len(self.items))

    def add_all(self, values: Sequence[Value]) -> None:
        self.items += _without_missing(values)
        check_items(len(self.items))

    def result(self) -> Value:
        return self.items


@aggregate("collect_set(x)", Type.SET, help="The distinct values as a set.", example="collect_set(x)")
class CollectSet(Collect):
    def result(self) -> Value:
        return ValueSet(self.items)
