"""What each type of property accepts."""

import math

import pytest

from ngqlite.values import DIV_BY_ZERO, EMPTY, CoercionError, Date, DateTime, Geography, PropertyType, ValueSet, coercer

INT8, FLOAT, STRING = PropertyType("int8"), PropertyType("float"), PropertyType("string")
POINT = PropertyType("geography", of=PropertyType("point"))


@pytest.mark.parametrize(
    ("declared", "value", "stored"),
    [
        (INT8, True, 1),
        (INT8, 2.5, 3),
        (INT8, -2.5, -3),
        (INT8, 0.49999999999999994, 0),
        (INT8, None, None),
        (PropertyType("bool"), -4, True),
        (PropertyType("double"), 3, 3.0),
        (FLOAT, 0.1, 0.10000000149011612),
        (FLOAT, math.inf, math.inf),
        (PropertyType("fixed_string", 4), "abcé", "abc"),
        (PropertyType("list", of=FLOAT), [1, 0.5], [1.0, 0.5]),
        (PropertyType("set", of=STRING), ValueSet("aba"), ValueSet("ab")),
    ],
)
def test_accepted(declared, value, stored):
    assert repr(coercer(declared, True)(value)) == repr(stored)


@pytest.mark.parametrize(
    ("declared", "value", "kind"),
    [
        (INT8, 128, "range"),
        (INT8, math.nan, "range"),
        (PropertyType("int64"), 2.0**63, "range"),
        (PropertyType("timestamp"), -1, "range"),
        (FLOAT, 1e39, "range"),
        (PropertyType("list", of=INT8), [0] * 65536, "range"),
        (INT8, "1", "type"),
        (INT8, EMPTY, "type"),
        (INT8, DIV_BY_ZERO, "type"),
        (FLOAT, True, "type"),
        (STRING, "\udcff", "type"),
        (PropertyType("date"), DateTime(2000, 1, 1), "type"),
        (PropertyType("datetime"), Date(2000, 1, 1), "type"),
        (POINT, Geography("point", (0, 91)), "type"),
        (POINT, Geography("linestring", [(0, 0), (1, 1)]), "type"),
        (PropertyType("list", of=INT8), [None], "type"),
        (PropertyType("set", of=INT8), [1], "type"),
        (STRING, None, "null"),
    ],
)
def test_refused(declared, value, kind):
    with pytest.raises(CoercionError) as refusal:
        coercer(declared, False)(value)
    assert refusal.value.kind == kind
