"""Equality, order and hashing: their laws, and the answers that are NebulaGraph's rather than Python's."""

import datetime
import math
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngqlite.values import (
    BAD_TYPE,
    BINARY,
    EMPTY,
    Date,
    DateTime,
    Duration,
    Edge,
    Path,
    Time,
    ValueSet,
    Vertex,
    equal_floats,
    equal_ints,
    identity_key,
    murmur_hash,
    row_key,
    sort_key,
)
from support.any_value import ANN, AWKWARD, BOB, KNOWS, nested, scalars

seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)
anything = nested(scalars | st.sampled_from(AWKWARD))


@pytest.mark.parametrize(
    ("a", "operator", "b", "expected"),
    [
        (1, "==", 1.0, True),
        (1, "==", True, False),
        (0.1 + 0.2, "==", 0.3, True),
        (1, "<", 1 + 1e-9, False),
        (1 + 1e-9, "<=", 1, True),
        (math.inf, "==", math.inf, True),
        (math.nan, "==", math.nan, False),
        (math.nan, ">=", 1, False),
        (math.nan, "!=", 1, True),
        (None, "==", None, None),
        ([None], "==", [None], True),
        (EMPTY, "==", EMPTY, True),
        (EMPTY, "!=", 1, True),
        (EMPTY, "<", 1, EMPTY),
        (1, "<", "2", None),
        ("Z", "<", "a", True),
        ([1, 2], "<", [1.0, 3], True),
        (Duration(1), "<", Duration(2), BAD_TYPE),
        (ANN, "==", Vertex("ann", {}), True),
        (KNOWS, "==", Edge("ann", 7, "knows", 0, {}, -3), True),
        (2**53 + 1, "==", 2.0**53, False),
        (2**53 + 1, ">", 2.0**53, True),
        (2**63 - 1, "<", 2.0**63, True),
        (2**53 + 1, "IN", [2.0**53], False),
        ("é", "<", "\udc80", False),
        ("é", "STARTS WITH", "\udcc3", True),
        (1, "IN", [True], False),
        (1, "IN", [1.0], True),
        (1, "IN", [2, None], None),
    ],
)
def test_comparisons(a, operator, b, expected):
    assert BINARY[operator](a, b) is expected


@pytest.mark.parametrize(
    "number",
    [0, 1e-8, -1e-8, 1e-9, 0.3, 1 + 1e-9, -2.5, 7, 1e8, 2**53 + 1, 2.0**53, 2**63 - 1, 2.0**63, -(2.0**63), 1e19]
    + [1.7976931348623157e308, math.inf, -math.inf],
)
def test_ranges_say_what_the_comparisons_do(number):
    def check(candidates, low, high):
        for x in candidates:
            answers = [BINARY[operator](x, number) for operator in ("<", "==", ">")]
            assert answers == [x < low, low <= x <= high, x > high], x

    low, high = equal_floats(number)
    check([math.nextafter(end, to) for end in (low, high) for to in (-math.inf, end, math.inf)], low, high)
    near = int(max(-(2**63), min(number, 2**63)))
    check([x for x in range(near - 3, near + 3) if -(2**63) <= x < 2**63], *equal_ints(number))


def test_order_across_types():
    ascending = [
        *(EMPTY, False, True, -math.inf, -1, 0.5, 1, math.inf, math.nan, "", "a"),
        *(Date(2000, 1, 1), Time(), DateTime(1, 1, 1), BOB, ANN, KNOWS, Path([ANN], [])),
        *([], [1], [1, 1], {"a": 1}, ValueSet(), Duration(), None, BAD_TYPE),
    ]
    assert all(sort_key(a) < sort_key(b) for a, b in pairwise(ascending))


def test_identity_keeps_apart_what_python_confuses():
    distinct = [
        1,
        1.0,
        True,
        "1",
        [1],
        [True],
        ValueSet([1]),
        {"1": 1},
        {"1": True},
        None,
        EMPTY,
        Duration(1, 1, 1),
        Date(1, 1, 1),
    ]
    assert len({identity_key(value) for value in distinct}) == len(distinct)
    assert len({row_key((0, value)) for value in distinct}) == len(distinct)


def test_identity_joins_what_python_keeps_apart():
    assert (
        len(ValueSet([float("nan"), float("nan"), {"a": [1], "b": 2}, {"b": 2, "a": [1]}, ANN, Vertex("ann", {})])) == 3
    )


def check_laws(a, b):
    assert BINARY["=="](a, b) is BINARY["=="](b, a)
    assert BINARY["<"](a, b) is BINARY[">"](b, a)
    if BINARY["<"](a, b) is True and type(a) is not list:
        assert sort_key(a) < sort_key(b)
        assert BINARY[">="](a, b) is False
    assert (sort_key(a) < sort_key(b)) + (sort_key(b) < sort_key(a)) + (sort_key(a) == sort_key(b)) == 1
    if identity_key(a) == identity_key(b):
        assert hash(identity_key(a)) == hash(identity_key(b))
        assert sort_key(a) == sort_key(b)


def test_laws_on_awkward_values():
    for a, b in product(AWKWARD, repeat=2):
        check_laws(a, b)


@seeded
@given(anything, anything)
def test_laws_on_any_values(a, b):
    check_laws(a, b)


@seeded
@given(st.datetimes(), st.integers(-1000, 1000))
def test_the_calendar_is_the_standard_librarys(moment, days):
    ours = DateTime(*moment.timetuple()[:6], moment.microsecond)
    assert ours == moment and hash(ours) == hash(moment)
    assert ours.to_microseconds() == (moment - datetime.datetime(1970, 1, 1)) // datetime.timedelta(microseconds=1)
    assert BINARY["-"](BINARY["+"](ours.date(), days), ours.date()) == days


@pytest.mark.parametrize(
    ("text", "signed"),
    [("abcde", 811036730794841393), ("abcdefgh", 8664279048047335611), ("中文", -8591787916246384322)],
)
def test_strings_hash_as_on_a_cluster(text, signed):
    assert murmur_hash(text.encode()) == signed % 2**64
