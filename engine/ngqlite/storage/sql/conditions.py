"""Which expressions SQL evaluates exactly as nGQL does, and their SQL.

A condition only has to agree on when it is true, since it is never negated: NOT stays in Python.
That makes NULL a fair stand-in for EMPTY, except under `!=`, NOT IN and IS NULL.
"""

from collections.abc import Callable
from typing import Protocol

from ngqlite.catalog.model import Property
from ngqlite.storage.fields import (
    AggregateCall,
    Argument,
    Column,
    Constant,
    EdgeField,
    EdgeProperty,
    HasTag,
    TagProperty,
)
from ngqlite.storage.file.codec import encoder
from ngqlite.storage.sql.seeds import json_items, list_argument, text_argument
from ngqlite.values import EMPTY, PropertyType, Type, Value, type_of
from ngqlite_grammar.syntax import Binary, Expr, ListOf, Logical, Unary

# The types whose stored form compares, sorts and groups as their values do.
EXACT = frozenset({Type.INT, Type.STRING, Type.BOOL, Type.DATE, Type.TIME, Type.DATETIME})
_NUMBERS = frozenset({Type.INT, Type.FLOAT})
_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

# Floats within 1e-8 are equal. NaN is stored as a BLOB, which sorts above infinity (9e999).
_FLOAT_EQUAL = "({a} BETWEEN {b} - 2e-8 AND {b} + 2e-8 AND ({a} = {b} OR abs({a} - {b} * 1.0) < 1e-8))"
_FLOAT_SQL = {
    "==": _FLOAT_EQUAL,
    "!=": f"NOT {_FLOAT_EQUAL}",
    "<": "({a} < {b} AND {b} * 1.0 - {a} >= 1e-8)",
    ">": "({a} > {b} AND {a} <= 9e999 AND {a} - {b} * 1.0 >= 1e-8)",
    "<=": "({a} <= {b} + 2e-8 AND ({a} <= {b} OR {a} - {b} * 1.0 < 1e-8))",
    ">=": "({a} >= {b} - 2e-8 AND {a} <= 9e999 AND ({a} >= {b} OR {b} * 1.0 - {a} < 1e-8))",
}
# SQLite limits the depth of an expression to 1000, and nests a run of ORs.
_MAX_OPERANDS = 100


class Operands(Protocol):
    def operand(self, field: Expr) -> str:
        """The SQL for a field's stored value."""

    def argument(self, expr: Expr, encode: Callable[[Value], Value] | None) -> str:
        """The SQL for a value that is known before the read starts."""


def edge_properties(field: EdgeProperty) -> list[Property]:
    types = field.edge.types if field.only is None else (field.only,)
    return [schema.by_name[field.name] for schema in types if field.name in schema.by_name]


def stored_type(expr: Expr) -> Type | None:
    """The type of a field that SQL can name; None for any other expression."""
    match expr:
        case Column(key=True):
            return expr.type
        case TagProperty():
            return expr.property.type.value_type
        case EdgeField() if expr.type in EXACT:
            return expr.type
        case EdgeProperty():
            types = {prop.type.value_type for prop in edge_properties(expr)}
            return types.pop() if len(types) == 1 else None
    return None


def may_be_empty(expr: Expr) -> bool:
    if isinstance(expr, EdgeField | EdgeProperty):
        return expr.only is not None
    return isinstance(expr, TagProperty) and expr.absent is EMPTY


def is_exact(expr: Expr) -> bool:
    """Whether SQL may group and sort by it."""
    return stored_type(expr) in EXACT and not may_be_empty(expr)


def aggregate_translates(call: AggregateCall) -> bool:
    if call.argument is None:
        return True
    kind = stored_type(call.argument)
    if call.name == "count":
        # An aggregate skips EMPTY as it skips NULL.
        return kind in EXACT if call.distinct else kind is not None
    if call.name in ("min", "max"):
        return kind in EXACT
    return call.name in ("sum", "avg") and kind in _NUMBERS and not call.distinct


def _argument_type(expr: Expr) -> Type | None:
    if isinstance(expr, Argument):
        return expr.type
    # NaN is the one value that differs from itself.
    return type_of(expr.value) if isinstance(expr, Constant) and expr.value == expr.value else None


def _item_type(expr: Expr) -> Type | None:
    match expr:
        case Argument():
            return expr.item_type
        case ListOf():
            types = {_argument_type(item) for item in expr.items}
        case Constant(value=list()):
            types = {type_of(item) for item in expr.value}
        case _:
            return None
    return types.pop() if len(types) == 1 else None


def _field_first(condition: Binary) -> Binary:
    if stored_type(condition.left) is None and condition.operator in _MIRRORED:
        return Binary(_MIRRORED[condition.operator], condition.right, condition.left)
    return condition


def _binary_translates(condition: Binary) -> bool:
    operator, left, right = condition.operator, condition.left, condition.right
    kind = stored_type(left)
    if kind is None or (may_be_empty(left) and operator in ("!=", "NOT IN")):
        return False
    if operator in ("IN", "NOT IN"):
        return kind in (Type.INT, Type.STRING) and _item_type(right) is kind
    if operator == "STARTS WITH":
        return kind is Type.STRING and _argument_type(right) is kind
    if operator not in _MIRRORED:
        return False
    if stored_type(right) is not None:
        return kind in EXACT and stored_type(right) is kind and not may_be_empty(left) and not may_be_empty(right)
    other = _argument_type(right)
    return (kind in EXACT and other is kind) or (kind in _NUMBERS and other in _NUMBERS)


def translates(condition: Expr) -> bool:
    match condition:
        case HasTag():
            return True
        case Logical(operator="AND" | "OR"):
            return (
                len(condition.operands) <= _MAX_OPERANDS
                and _shallow(condition)
                and all(map(translates, condition.operands))
            )
        case Unary(operator="IS NULL" | "IS NOT NULL"):
            return stored_type(condition.operand) is not None and not may_be_empty(condition.operand)
        case Binary():
            return _binary_translates(_field_first(condition))
    return stored_type(condition) is Type.BOOL


def _shallow(condition: Expr, levels: int = 5) -> bool:
    """SQLite's parser has a small stack for parentheses."""
    if not isinstance(condition, Logical):
        return True
    return levels > 0 and all(_shallow(operand, levels - 1) for operand in condition.operands)


def condition_sql(condition: Expr, operands: Operands) -> str:
    match condition:
        case Logical():
            parts = [condition_sql(operand, operands) for operand in condition.operands]
            return f"({f' {condition.operator} '.join(parts)})"
        case Unary():
            return f"{operands.operand(condition.operand)} {condition.operator}"
        case Binary():
            return _binary_sql(_field_first(condition), operands)
    return operands.operand(condition)


def _binary_sql(condition: Binary, operands: Operands) -> str:
    operator, right = condition.operator, condition.right
    left, kind = operands.operand(condition.left), stored_type(condition.left)
    assert kind is not None
    if operator in ("IN", "NOT IN"):
        items = json_items("value", kind), operands.argument(right, list_argument)
        return f"({left} IS NOT NULL AND {left} {operator} (SELECT {items[0]} FROM json_each({items[1]})))"
    if stored_type(right) is not None:
        return f"{left} {operator} {operands.operand(right)}"
    if kind is Type.STRING:
        text = f"CAST({operands.argument(right, text_argument)} AS TEXT)"
        if operator == "STARTS WITH":
            # No UTF-8 text holds the byte FF, so this is the range of the prefix.
            return f"({left} >= {text} AND {left} < {text} || CAST(x'ff' AS TEXT))"
        return f"{left} {operator} {text}"
    if Type.FLOAT in (kind, _argument_type(right)):
        return _FLOAT_SQL[operator].format(a=left, b=operands.argument(right, None))
    encode = None if kind is Type.INT else encoder(PropertyType(kind.name.lower()))
    return f"{left} {operator} {operands.argument(right, encode)}"
