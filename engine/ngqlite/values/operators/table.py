"""Every operator of the language, as a function of values, under its spelling in the syntax tree.

No operator raises on a value of the wrong type: it gives BAD_TYPE. Only a limit (`limits.py`) raises.
"""

import operator
from collections.abc import Callable
from typing import Any

from ngqlite.values.comparison import ValueSet, equal, less, same
from ngqlite.values.model import BAD_TYPE, EMPTY, Special, Value, is_bad, is_missing, is_null, to_bytes
from ngqlite.values.operators import arithmetic, patterns

Binary = Callable[[Value, Value], Value]

_MISSING = frozenset((type(None), Special))


def truth(value: Value) -> Value:
    """A value as a condition: a bool, NULL or EMPTY. A list, such as a pattern's paths, is true unless empty."""
    if type(value) is bool or is_missing(value):
        return value
    return bool(value) if type(value) is list else BAD_TYPE


def logical_not(a: Value) -> Value:
    if type(a) is not bool:
        a = truth(a)
    return not a if type(a) is bool else a


def _connective(decisive: bool) -> Binary:
    """AND, which false decides, or OR, which true does. A bad null decides too, if it comes first."""

    def connect(a: Value, b: Value) -> Value:
        if type(a) is bool and type(b) is bool:
            return a if a is decisive else b
        a, b = truth(a), truth(b)
        for operand in (a, b):
            if operand is decisive or is_bad(operand):
                return operand
        return _unknown(a, b) if is_missing(a) or is_missing(b) else a

    return connect


logical_and = _connective(False)
logical_or = _connective(True)


def logical_xor(a: Value, b: Value) -> Value:
    a, b = truth(a), truth(b)
    if type(a) is bool and type(b) is bool:
        return a is not b
    for operand in (a, b):
        if is_bad(operand):
            return operand
    return _unknown(a, b)


def _unknown(a: Value, b: Value) -> Value:
    return None if a is None or b is None else EMPTY


def _not_equal(a: Value, b: Value) -> Value:
    result = equal(a, b)
    return None if result is None else not result


def _greater(a: Value, b: Value) -> Value:
    if type(a) is int and type(b) is int:
        return a > b
    return less(b, a)


def _at_most(a: Value, b: Value) -> Value:
    if type(a) is int and type(b) is int:
        return a <= b
    return logical_or(less(a, b), equal(a, b))


def _at_least(a: Value, b: Value) -> Value:
    if type(a) is int and type(b) is int:
        return a >= b
    return _at_most(b, a)


def _is_in(item: Value, collection: Value) -> Value:
    """NULL if the item is NULL, or if it is not found among items of which one is NULL."""
    kind = type(collection)
    if kind is not list and kind is not ValueSet and kind is not dict:
        return None if collection is None or collection is EMPTY else BAD_TYPE
    if is_null(item):
        return None
    # Python's own search is far quicker, and is right for strings, and for ints among nothing but ints.
    if type(item) is str or (type(item) is int and {int}.issuperset(map(type, collection))):
        found = item in collection
    else:
        found = any(same(item, other) for other in collection)
    if found or _MISSING.isdisjoint(map(type, collection)):
        return found
    return None if any(map(is_null, collection)) else False


def _on_strings(test: Callable[[str, str], Value]) -> Binary:
    def apply(a: Value, b: Value) -> Value:
        if type(a) is str and type(b) is str:
            return test(a, b)
        return None if all(type(side) is str or side is None or side is EMPTY for side in (a, b)) else BAD_TYPE

    return apply


def _on_bytes(test: Callable[[Any, Any], bool]) -> Binary:
    """A test for a part of a string. The part may be half of a character."""
    return _on_strings(lambda text, part: test(text, part) if part.isascii() else test(to_bytes(text), to_bytes(part)))


def _negated(test: Binary) -> Binary:
    return lambda a, b: logical_not(test(a, b))


_NEGATABLE: dict[str, Binary] = {
    "IN": _is_in,
    "CONTAINS": _on_bytes(operator.contains),
    "STARTS WITH": _on_bytes(lambda text, part: text.startswith(part)),
    "ENDS WITH": _on_bytes(lambda text, part: text.endswith(part)),
}

BINARY: dict[str, Binary] = {
    "+": arithmetic.add,
    "-": arithmetic.subtract,
    "*": arithmetic.multiply,
    "/": arithmetic.divide,
    "%": arithmetic.remainder,
    "==": equal,
    "!=": _not_equal,
    "<": less,
    "<=": _at_most,
    ">": _greater,
    ">=": _at_least,
    "=~": _on_strings(patterns.matches),
    **_NEGATABLE,
    **{f"NOT {name}": _negated(test) for name, test in _NEGATABLE.items()},
}

LOGICAL: dict[str, Binary] = {"AND": logical_and, "OR": logical_or, "XOR": logical_xor}

UNARY: dict[str, Callable[[Value], Value]] = {
    "+": lambda a: a,
    "-": arithmetic.negate,
    "NOT": logical_not,
    "IS NULL": is_null,
    "IS NOT NULL": lambda a: not is_null(a),
    "IS EMPTY": lambda a: a is EMPTY,
    "IS NOT EMPTY": lambda a: a is not EMPTY,
}
