"""Values go into a statement, as parameters or as literals, and come out the same."""

import datetime
from fractions import Fraction

import pytest
from hypothesis import given, settings

import ngqlite
from ngqlite.values import Date, DateTime, Duration, Edge, Path, Time, ValueSet, Vertex, to_literal
from support.any_value import nested, scalars


@pytest.fixture(scope="module")
def session():
    with ngqlite.connect(strict=True) as session:
        yield session


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(value=nested(scalars))
def test_a_literal_and_a_parameter_give_the_value_back(session, value):
    # Unlike ==, repr tells 1 from 1.0 and 0.0 from -0.0, and holds NaN equal to itself.
    assert repr(session.execute(f"RETURN {to_literal(value)} AS v").rows) == repr([(value,)])
    assert repr(session.execute("RETURN $v AS v", {"v": value}).rows) == repr([(value,)])


@pytest.mark.parametrize("value", ["\x080", "\x7f9", "\udcff1", {"`1": 1}], ids=ascii)
def test_a_digit_after_an_escape_stays_a_digit(session, value):
    assert session.execute(f"RETURN {to_literal(value)} AS v").rows == [(value,)]


@pytest.mark.parametrize("key", ["", "a.b"])
def test_a_key_that_is_no_name_has_no_literal(key):
    with pytest.raises(ngqlite.Error, match="no literal"):
        to_literal({key: 1})


@pytest.mark.parametrize(
    ("given_as", "value"),
    [
        ((1, (2,)), [1, [2]]),
        ({"b", "a"}, ValueSet("ab")),
        (datetime.date(2024, 2, 29), Date(2024, 2, 29)),
        (datetime.time(1, 2, 3), Time(1, 2, 3)),
        (datetime.datetime.fromisoformat("2024-01-01T01:00+02:00"), DateTime(2023, 12, 31, 23)),
        (datetime.timedelta(seconds=-1.5), Duration(0, -1, -500000)),
    ],
)
def test_python_objects_as_parameters(session, given_as, value):
    assert repr(session.execute("RETURN $v AS v", {"v": given_as}).rows) == repr([(value,)])


def holding_itself():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    "bad",
    [
        *(2**63, Fraction(10**400), b"x", {1: 2}, "\ud800", object(), Date(2023, 2, 29), holding_itself()),
        *(Vertex([], {}), Vertex("a", {"t": 1}), Edge("a", "b", "e", 0, []), Path([1], []), Path(None, None)),
    ],
    ids=lambda bad: type(bad).__name__,
)
def test_parameters_without_a_counterpart_are_refused(session, bad):
    with pytest.raises(ngqlite.Error, match="parameter"):
        session.execute("RETURN $v AS v", {"v": bad})
