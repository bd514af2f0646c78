"""The expressions that DuckDB computes exactly as nGQL does. Comparisons and logic are those written for SQLite.

No bad null ever exists here. Where nGQL would give one, DuckDB raises an error, and the read is declined. So
arithmetic has a sure type, which `typed` writes into the expression before it is translated.
"""

from abc import ABC, abstractmethod
from string import ascii_lowercase, ascii_uppercase

from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import ARITHMETIC, COMPARISONS, Expr, Field
from ngqlite.plan.fields import Column, OfEdge, TagProperty, new_column
from ngqlite.plan.operators import Subquery, has_subquery
from ngqlite.storage.columns.needs import SQL_TYPES, encoder_of
from ngqlite.storage.columns.sql.callbacks import Callback, likely_type
from ngqlite.storage.columns.sql.statement import Slot, Statement
from ngqlite.storage.sql.scalars import NUMBERS, Encode, Scalar, Scalars, Untranslatable, is_small, require
from ngqlite.values import Type
from ngqlite.values.comparison import EPSILON
from ngqlite_grammar.record import map_children

# Some forms write an operand several times, so nesting multiplies the text.
_MAX_TEXT = 20_000
# By these names DuckDB does not move a constant across a comparison, which would lose an overflow.
_CHECKED = {"+": "add", "-": "subtract", "*": "multiply"}
_STRING_TESTS = {"CONTAINS": "contains", "STARTS WITH": "starts_with", "ENDS WITH": "ends_with"}
_CASE_MAPPINGS = {"lower": (ascii_uppercase, ascii_lowercase), "upper": (ascii_lowercase, ascii_uppercase)}


class ColumnScalars(Scalars, ABC):
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.slots: dict[Field, Slot] = {}

    @abstractmethod
    def slot(self, field: Field) -> Slot: ...

    @abstractmethod
    def value_of(self, slot: Slot) -> str: ...

    @abstractmethod
    def code_of(self, field: Field) -> str: ...

    def test(self, expr: Expr) -> str:
        """SQL that is true exactly where the condition is."""
        require(not expr.is_volatile)
        try:
            require(is_small(expr))
            return self.condition(self.typed(expr.condition if isinstance(expr, x.Tolerant) else expr))
        except Untranslatable:
            return self._in_python(expr, Type.BOOL).sql

    def computed(self, expr: Expr) -> Slot:
        require(not expr.is_volatile)
        if isinstance(expr, Field):
            return self.slot(expr)
        try:
            require(is_small(expr))
            typed = self.typed(expr)
            (sql, kind), is_exact = self.value(typed), not typed.may_be_empty
        except Untranslatable:
            (sql, kind), is_exact = self._in_python(expr), True
        require(len(sql) < _MAX_TEXT)
        return Slot(kind, sql, is_exact=is_exact)

    def _in_python(self, expr: Expr, gives: Type | None = None) -> Scalar:
        slots = {field: self.slot(field) for field in expr.fields}
        require(slots and not has_subquery(expr) and all(slot.is_exact for slot in slots.values()))
        types = {field: slot.type for field, slot in slots.items()}
        callback = Callback(expr, tuple(types.values()), gives or likely_type(expr, types))
        require(callback.gives in SQL_TYPES)
        name = self.statement.callbacks.setdefault(callback, f"f{len(self.statement.callbacks)}")
        return Scalar(f"{callback.function}(${name}, {', '.join(map(self.value_of, slots.values()))})", callback.gives)

    def typed(self, expr: Expr, is_compared: bool = False) -> Expr:
        """`expr` with all that is known here of its fields, and a column in place of each part that could fail."""
        if expr.is_constant or isinstance(expr, Subquery):
            return expr
        require(not isinstance(expr, x.Loop))
        if isinstance(expr, Field):
            return self._typed_field(expr)
        is_operator = isinstance(expr, x.Binary)
        compares = isinstance(expr, x.Binary) and expr.operator in COMPARISONS
        passes_on = is_compared and is_operator
        expr = map_children(expr, Expr, lambda part: self.typed(part, compares or passes_on))
        scalar = self._beyond_sqlite(expr, is_compared)
        if scalar is None:
            return expr
        require(len(scalar.sql) < _MAX_TEXT)
        may_be_empty = any(part.may_be_empty for part in expr.parts)
        column = new_column("_").replace(sure_type=scalar.type, may_be_empty=may_be_empty)
        self.slots[column] = Slot(scalar.type, scalar.sql, is_exact=not may_be_empty)
        return column

    def _typed_field(self, field: Field) -> Field:
        slot = self.slot(field)
        if isinstance(field, Column):
            return field.replace(sure_type=slot.type, may_be_empty=not slot.is_exact)
        if not (field.may_be_empty and slot.is_exact):
            return field
        assert isinstance(field, TagProperty | OfEdge)
        exact = field.replace(absent=None) if isinstance(field, TagProperty) else field.replace(only=None)
        self.slots.setdefault(exact, slot)
        return exact

    def _beyond_sqlite(self, expr: Expr, is_compared: bool) -> Scalar | None:
        match expr:
            case x.Binary(operator, left, right) if operator in ARITHMETIC:
                return self._arithmetic(operator, self.value(left), self.value(right), is_compared)
            case x.Unary("-", operand):
                return self._arithmetic("*", self.value(operand), Scalar("-1", Type.INT), is_compared)
            case x.Binary("==" | "!=" as operator, left, right) if self._are_coded(left, right):
                return Scalar(f"({self._code(left)} {operator} {self._code(right)})", Type.BOOL)
            case x.Binary(operator, left, right) if operator in COMPARISONS and _are_inexact_numbers(left, right):
                return Scalar(_compared_floats(operator, self.value(left).sql, self.value(right).sql), Type.BOOL)
            case x.Case(subject=None) if expr.sure_type is Type.FLOAT:
                arms = [f"WHEN {self.condition(test)} THEN {self._result(result)}" for test, result in expr.branches]
                return Scalar(f"CASE {' '.join(arms)} ELSE {self._result(expr.default)} END", Type.FLOAT)
            case x.Call(name="coalesce") if expr.sure_type is Type.FLOAT:
                return Scalar(self.call(expr), Type.FLOAT)
            case x.Call(name="abs", arguments=(number,)) if number.sure_type in NUMBERS and not number.may_be_empty:
                sql, kind = self.value(number)
                return Scalar(_opaque(f"abs({sql})") if kind is Type.INT else f"abs({sql})", kind)
        return None

    def _arithmetic(self, operator: str, left: Scalar, right: Scalar, is_compared: bool) -> Scalar:
        if left.type is right.type is Type.STRING and operator == "+":
            return Scalar(f"({left.sql} || {right.sql})", Type.STRING)
        require({left.type, right.type} <= NUMBERS)
        if Type.FLOAT in (left.type, right.type):
            return Scalar(f"(CAST({left.sql} AS DOUBLE) {operator} CAST({right.sql} AS DOUBLE))", Type.FLOAT)
        if operator in _CHECKED:
            return Scalar(_opaque(f"{_CHECKED[operator]}({left.sql}, {right.sql})"), Type.INT)
        # To a comparison, DIV_BY_ZERO is as good as NULL.
        divisor = f"nullif({right.sql}, 0)" if is_compared else right.sql
        return Scalar(_opaque(f"{left.sql} {'//' if operator == '/' else '%'} {divisor}"), Type.INT)

    def _are_coded(self, *sides: Expr) -> bool:
        """Whether they are strings, of which one is known by its code alone."""
        if not all(side.sure_type is Type.STRING and not side.may_be_empty for side in sides):
            return False
        is_plain = all(side.is_constant or isinstance(side, Field) for side in sides)
        return is_plain and any(isinstance(side, Field) and self.slot(side).value is None for side in sides)

    def _code(self, expr: Expr) -> str:
        if isinstance(expr, Field):
            return self.code_of(expr)
        return (
            f"coalesce((SELECT code FROM {self.statement.tables.dictionary()} WHERE vid = {self.value(expr).sql}), 0)"
        )

    def field(self, field: Field) -> str:
        return self.value_of(self.slot(field))

    def argument(self, expr: Expr, encode: Encode | None) -> str:
        arguments = self.statement.arguments
        return "$" + arguments.setdefault((expr, encode), f"a{len(arguments)}")

    def value(self, expr: Expr) -> Scalar:
        if expr.is_constant and expr.sure_type is Type.FLOAT:
            require(not expr.raises and not expr.may_be_empty)
            return Scalar(self.constant(expr, Type.FLOAT), Type.FLOAT)
        return super().value(expr)

    def constant(self, expr: Expr, kind: Type) -> str:
        return f"CAST({self.argument(expr, encoder_of(kind))} AS {SQL_TYPES[kind]})"

    def call(self, expr: x.Call) -> str:
        if expr.name == "coalesce":
            return super().call(expr)
        text, kind = self.value(expr.arguments[0])
        require(kind is Type.STRING and len(text) < _MAX_TEXT)
        if expr.name == "size":
            return f"strlen({text})"
        require(expr.name in _CASE_MAPPINGS)
        # DuckDB's own would change letters beyond ASCII too, and `translate` is slow.
        mapped = "translate({}, '{}', '{}')".format(text, *_CASE_MAPPINGS[expr.name])
        return f"CASE WHEN strlen({text}) = length({text}) THEN {expr.name}({text}) ELSE {mapped} END"

    def string_test(self, operator: str, text: str, part: str) -> str:
        if operator not in _STRING_TESTS:
            raise Untranslatable
        return f"{_STRING_TESTS[operator]}({text}, {part})"

    def membership(self, item: Scalar, items: Expr) -> str:
        require(item.type in (Type.INT, Type.STRING))
        return f"{item.sql} IN (SELECT unnest(CAST({self.argument(items, None)} AS {SQL_TYPES[item.type]}[])))"


def _opaque(integer: str) -> str:
    """DuckDB would skip a computation of which only being NULL matters, and its overflow with it. This hides that."""
    return f"xor({integer}, 0)"


def _are_inexact_numbers(*sides: Expr) -> bool:
    kinds = {side.sure_type for side in sides}
    is_plain = not any(side.is_constant or side.may_be_empty for side in sides)
    return is_plain and Type.FLOAT in kinds and kinds <= NUMBERS


def _compared_floats(operator: str, left: str, right: str) -> str:
    """Numbers within EPSILON are equal. The rules for NaN, the infinities and huge ints are left to Python."""
    gap = f"(CAST({left} AS DOUBLE) - CAST({right} AS DOUBLE))"
    is_odd = f"NOT (abs(CAST({left} AS DOUBLE)) < {2**53} AND abs(CAST({right} AS DOUBLE)) < {2**53})"
    side = f"CASE WHEN {is_odd} THEN error('An odd number.') WHEN abs({gap}) < {EPSILON:e} THEN 0 ELSE {gap} END"
    return f"({side} {operator} 0)"
