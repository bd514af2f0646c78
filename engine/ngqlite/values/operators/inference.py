"""The static types of operators, for the binder. None means that the operands are refused.

An operator is tried on a sample of each type, so that these rules cannot drift from what the run does.
"""

from ngqlite.values.comparison import ValueSet
from ngqlite.values.geography import Geography
from ngqlite.values.model import BAD_TYPE, EMPTY, Edge, Path, Value, Vertex
from ngqlite.values.operators.casts import cast
from ngqlite.values.operators.table import BINARY, LOGICAL, UNARY
from ngqlite.values.temporal import Date, DateTime, Duration, Time
from ngqlite.values.types import UNKNOWN_TYPES, PropertyType, Type, type_of

_ONE_OF_EACH: tuple[Value, ...] = (
    *(None, EMPTY, True, 1, 1.0, "1", [1], {"a": 1}, ValueSet()),
    *(Date(2000, 1, 1), Time(), DateTime(2000, 1, 1), Duration()),
    *(Vertex(1, {}), Edge(1, 1, "", 0, {}), Path([Vertex(1, {})], []), Geography("point", (0, 0))),
)
_SAMPLES = {type_of(sample): sample for sample in _ONE_OF_EACH} | {Type.ANY: EMPTY}
_ARITHMETIC = frozenset("+-*/%")
_COLLECTIONS = UNKNOWN_TYPES | {Type.LIST, Type.SET, Type.MAP}
_CONDITIONS = UNKNOWN_TYPES | {Type.BOOL, Type.LIST}


def _type_of_result(result: Value) -> Type | None:
    if result is BAD_TYPE:
        return None
    return Type.ANY if type_of(result) in UNKNOWN_TYPES else type_of(result)


def binary_type(operator: str, left: Type, right: Type) -> Type | None:
    """`operator` is a key of `BINARY` or of `LOGICAL`. Comparisons take any types, and may give NULL when run."""
    if operator in LOGICAL:
        return Type.BOOL if left in _CONDITIONS and right in _CONDITIONS else None
    if operator in ("IN", "NOT IN"):
        return Type.BOOL if right in _COLLECTIONS else None
    if operator not in _ARITHMETIC:
        return Type.BOOL
    if operator == "-" and Type.STRING in (left, right):
        return None
    return _type_of_result(BINARY[operator](_SAMPLES[left], _SAMPLES[right]))


def unary_type(operator: str, operand: Type) -> Type | None:
    return _type_of_result(UNARY[operator](_SAMPLES[operand]))


def cast_type(type_name: str, operand: Type) -> Type | None:
    return None if cast(type_name, _SAMPLES[operand]) is BAD_TYPE else PropertyType(type_name).value_type
