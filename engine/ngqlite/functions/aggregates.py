"""Aggregate functions. All of them pass over NULL and EMPTY; a value of the wrong type makes the result BAD_TYPE."""

import math
import operator
from collections.abc import Callable
from typing import Any, ClassVar

from ngqlite.functions.registry import aggregate
from ngqlite.values import BAD_TYPE, EMPTY, Special, Type, Value, ValueSet, is_bad, sort_key
from ngqlite.values.arithmetic import add
from ngqlite.values.limits import check_items


@aggregate("count(x or *)", Type.INT, help="How many values there are; with *, how many rows.", example="count(x)")
class Count:
    def __init__(self) -> None:
        self.count = 0

    def add(self, value: Value) -> None:
        if value is not None and type(value) is not Special:
            self.count += 1

    def result(self) -> Value:
        return self.count


@aggregate("sum(x)", Type.ANY, help="The sum, which is 0 for no values.", example="sum(x)")
class Sum:
    def __init__(self) -> None:
        self.total: Value = 0

    def add(self, value: Value) -> None:
        if type(value) is int or type(value) is float:
            self.total = add(self.total, value)
        elif value is not None and value is not EMPTY:
            self.total = BAD_TYPE

    def result(self) -> Value:
        return self.total


@aggregate("avg(x)", Type.FLOAT, help="The mean.", example="avg(x)")
class Average:
    def __init__(self) -> None:
        self.count = 0
        self.total: float = 0
        self.failed = False

    def add(self, value: Value) -> None:
        if type(value) is int or type(value) is float:
            self.count += 1
            self.total += value
        elif value is not None and value is not EMPTY:
            self.failed = True

    def result(self) -> Value:
        return BAD_TYPE if self.failed else self.total / self.count if self.count else None


@aggregate("std(x)", Type.FLOAT, help="The standard deviation of the population.", example="std(x)")
class Deviation:
    """Welford's method, which loses no precision on large values that lie close together."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self.squares = 0.0
        self.failed = False

    def add(self, value: Value) -> None:
        if type(value) is int or type(value) is float:
            self.count += 1
            distance = value - self.mean
            self.mean += distance / self.count
            self.squares += distance * (value - self.mean)
        elif value is not None and value is not EMPTY:
            self.failed = True

    def result(self) -> Value:
        return BAD_TYPE if self.failed else math.sqrt(abs(self.squares) / self.count) if self.count else None


class _Extreme:
    beats: ClassVar[Callable[[Any, Any], bool]]

    def __init__(self) -> None:
        self.best: Value = None

    def add(self, value: Value) -> None:
        best, kind = self.best, type(value)
        if kind is type(best) and (kind is int or kind is str):
            if type(self).beats(value, best):
                self.best = value
        elif is_bad(value) or best is BAD_TYPE:
            self.best = BAD_TYPE
        elif (
            value is not None
            and value is not EMPTY
            and (best is None or type(self).beats(sort_key(value), sort_key(best)))
        ):
            self.best = value

    def result(self) -> Value:
        return self.best


@aggregate("max(x)", Type.ANY, help="The value that ORDER BY puts last.", example="max(x)")
class Maximum(_Extreme):
    beats = operator.gt


@aggregate("min(x)", Type.ANY, help="The value that ORDER BY puts first.", example="min(x)")
class Minimum(_Extreme):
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

    def result(self) -> Value:
        return self.items


@aggregate("collect_set(x)", Type.SET, help="The distinct values as a set.", example="collect_set(x)")
class CollectSet(Collect):
    def result(self) -> Value:
        return ValueSet(self.items)
