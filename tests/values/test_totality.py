"""No operator or function raises a Python exception or leaves the value model, whatever it is given."""

from contextlib import suppress
from itertools import product

import pytest

from ngqlite import values
from ngqlite.errors import LimitError, UnsupportedError
from ngqlite.functions import all_aggregates, all_functions, find_function
from ngqlite.values import BINARY, INT64_MAX, INT64_MIN, LOGICAL, UNARY, UNKNOWN_TYPES, Type, limits, type_of
from support.any_value import AWKWARD


def check(call, arguments, promised=Type.ANY):
    with suppress(LimitError, UnsupportedError):
        result = call(*arguments)
        if promised is None:
            assert values.is_missing(result), arguments
        elif promised is not Type.ANY:
            assert type_of(result) in UNKNOWN_TYPES | {promised}, arguments
        assert type(result) is not int or INT64_MIN <= result <= INT64_MAX, arguments
        values.to_bytes(values.to_text(result))


@pytest.mark.parametrize("name", BINARY)
def test_binary_operators_keep_their_static_type(name):
    for a, b in product(AWKWARD, repeat=2):
        check(BINARY[name], (a, b), values.binary_type(name, type_of(a), type_of(b)))


def test_unary_operators_and_casts_keep_their_static_type():
    for value in AWKWARD:
        for name, operator in UNARY.items():
            check(operator, (value,), values.unary_type(name, type_of(value)))
        for name in ("bool", "int8", "double", "string", "timestamp", "date", "set"):
            check(values.cast, (name, value), values.cast_type(name, type_of(value)))


def test_connectives_and_access():
    for a, b in product(AWKWARD, repeat=2):
        for operator in LOGICAL.values():
            check(operator, (a, b), Type.BOOL)
        check(values.subscript, (a, b))
        check(values.slice_of, (a, b, 2), Type.LIST)
    for value, name in product(AWKWARD, ("year", "person", "_src", "fields", "__class__")):
        check(values.attribute, (value, name))


def argument_lists(function):
    """Every mix of up to two values, and of three every mix that reaches the function's body."""
    for count in range(function.min_args, min(function.max_args or 2, 2) + 1):
        if function.max_args != 0 or count == 0:
            yield from product(AWKWARD, repeat=count)
    for signature in function.signatures:
        if len(signature.parameters) == 3:
            yield from product(*[[v for v in AWKWARD if type_of(v) in allowed] for allowed in signature.parameters])


@pytest.mark.parametrize("function", [f for f in all_functions() if f.topic != "geography"], ids=lambda f: f.name)
def test_functions_keep_their_static_type(function):
    for arguments in argument_lists(function):
        check(function.call, arguments, function.result_type([type_of(argument) for argument in arguments]))


@pytest.mark.parametrize("aggregate", all_aggregates(), ids=lambda aggregate: aggregate.name)
def test_aggregates_keep_their_static_type(aggregate):
    def over(*column):
        accumulator = aggregate.start()
        for value in column:
            accumulator.add(value)
        return accumulator.result()

    for a, b in product(AWKWARD, repeat=2):
        check(over, (a, b, a), aggregate.result_type(type_of(a)))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("range", (0, INT64_MAX)),
        ("range", (INT64_MAX, INT64_MIN, -1)),
        ("lpad", ("a", INT64_MAX, "b")),
        ("replace", ("a" * 10_000, "a", "b" * 10_000)),
        ("concat", ("a" * 2**20,) * 65),
        ("extract", ("a", "((a{1000}){1000}){1000}")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_value_explodes(name, arguments):
    with pytest.raises(LimitError):
        find_function(name).call(*arguments)


def test_a_runaway_regular_expression_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "REGEX_SECONDS", 0.05)
    with pytest.raises(LimitError, match="regular expression"):
        BINARY["=~"]("a" * 60 + "b", "(a|aa)+")
