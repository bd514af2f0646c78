"""Each aggregate has one answer, whatever the order of its values and however they are batched."""

import math
import random
import statistics
from fractions import Fraction

import pytest

from ngqlite.functions import all_aggregates, find_aggregate
from ngqlite.values import BAD_TYPE, DIV_BY_ZERO, EMPTY, ERR_OVERFLOW, INT64_MAX, INT64_MIN, Date

INTS = [0, 1, -1, 7, 2**53, 2**53 + 1, -(2**53), INT64_MAX, INT64_MIN]
FINITE = [0.0, -0.0, 0.1, 0.7, 1.0, 1e16, -1e16, 5e-324, 1.7e308, -1.7e308]
POOLS = [
    INTS,
    FINITE,
    [0.0, -0.0, 1.0],
    [*INTS, *FINITE, None, EMPTY],
    [*FINITE, math.inf, -math.inf, math.nan],
    ["", "a", "é", "\udc80", "\U0001f600", None],
    [1, 1.0, [1], [1.0], True, Date(2000, 1, 1), None, DIV_BY_ZERO],
]


def one_by_one(name, values):
    accumulator = find_aggregate(name).start()
    for value in values:
        accumulator.add(value)
    return accumulator.result()


def in_batches(name, values, size):
    accumulator = find_aggregate(name).start()
    for start in range(0, len(values), size):
        accumulator.add_all(values[start : start + size])
        accumulator.add_all([])
    return accumulator.result()


@pytest.mark.parametrize("name", [aggregate.name for aggregate in all_aggregates()])
def test_neither_order_nor_batches_matter(name):
    chance = random.Random(name)
    for pool in POOLS * 12:
        values = chance.choices(pool, k=chance.choice([1, 2, 5, 150]))
        expected = repr(one_by_one(name, values))
        if not name.startswith("collect"):
            chance.shuffle(values)
        assert repr(one_by_one(name, values)) == expected, values
        assert repr(in_batches(name, values, chance.choice([1, 3, 1000]))) == expected, values


def test_results_are_the_exact_ones_rounded_once():
    chance = random.Random(1)
    for _ in range(100):
        values = [chance.uniform(-1, 1) * 10 ** chance.randint(-20, 20) for _ in range(chance.randint(1, 99))]
        values += chance.choices(INTS, k=chance.randint(0, 2))
        exact = list(map(Fraction, values))
        assert one_by_one("sum", values) == float(sum(exact))
        assert one_by_one("avg", values) == float(sum(exact) / len(values))
        assert one_by_one("std", values) == statistics.pstdev(exact)


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("sum", [0.1] * 10, 1.0),
        ("sum", [INT64_MAX, 1, -1], INT64_MAX),
        ("sum", [INT64_MAX, 1], ERR_OVERFLOW),
        ("sum", [INT64_MAX, 1, 0.0], 2.0**63),
        ("sum", [1.7e308, 1.7e308, -1.7e308], 1.7e308),
        ("sum", [-1.7e308, -1.7e308], -math.inf),
        ("sum", [math.inf, -math.inf], math.nan),
        ("sum", [INT64_MAX, 1, "1"], BAD_TYPE),
        ("sum", [None], 0),
        ("avg", [2**53 + 1, -(2**53)], 0.5),
        ("avg", [1.7e308, 1.7e308], 1.7e308),
        ("std", [2**60, 2**60 + 2], 1.0),
        ("std", [1, math.inf], math.nan),
        ("min", [1.0, 1], 1),
        ("max", [1, 1.0], 1.0),
        ("max", [1.0, math.nan, math.inf], math.nan),
    ],
)
def test_extremes(name, values, expected):
    assert repr(one_by_one(name, values)) == repr(in_batches(name, values, 10)) == repr(expected)
