"""The expressions that SQL computes exactly as nGQL does, and their SQL. All others stay in Python.

There is one translator, and whether something translates is found out by trying. In its SQL, NULL stands for every
missing value: NULL, EMPTY and the bad nulls. So each form says which of those its operands may be.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import ARITHMETIC, COMPARISONS, Expr, Field
from ngqlite.plan.operators import Subquery
from ngqlite.storage.file.codec import encoder
from ngqlite.storage.sql.arguments import HIGHEST_EQUAL, LOWEST_EQUAL, list_argument, text_argument
from ngqlite.values import PropertyType, Type, Value

# The types whose stored form compares, sorts and groups as their values do.
EXACT = frozenset({Type.INT, Type.STRING, Type.BOOL, Type.DATE, Type.TIME, Type.DATETIME})
NUMBERS = frozenset({Type.INT, Type.FLOAT})
# SQLite limits the depth of an expression and the number of its arguments.
_MAX_NODES = 300

Encode = Callable[[Value], Value]


class Untranslatable(Exception):
    pass


class Scalar(NamedTuple):
    """SQL for the stored form of a value of `type`."""

    sql: str
    type: Type


def require(holds: object) -> None:
    if not holds:
        raise Untranslatable


class Scalars:
    """A SELECT fills in the first three methods. As they stand here, they serve for a trial."""

    def field(self, field: Field) -> str:
        return "field"

    def argument(self, expr: Expr, encode: Encode | None) -> str:
        """The SQL for a constant, which is bound to it as `encode(value)`."""
        return "argument"

    def exists(self, subquery: Subquery) -> str:
        raise Untranslatable

    def condition(self, expr: Expr) -> str:
        """SQL that is true exactly where `expr` is. False and NULL need not be told apart, which allows more."""
        match expr:
            case x.Tolerant(condition, on_failure=False):
                return self.condition(condition)
            case x.Logical("AND" | "OR" as operator, operands) if expr.gives_truth:
                return f"({f' {operator} '.join(map(self.condition, operands))})"
            case x.Binary("==" | "IN" | "STARTS WITH", left, right) if not (left.may_be_empty and right.may_be_empty):
                return self._test(expr)
        return self._truth(expr)

    def value(self, expr: Expr) -> Scalar:
        kind = expr.sure_type
        if expr.is_constant:
            require(kind in EXACT and not expr.raises and not expr.may_be_empty)
            assert kind is not None
            return Scalar(self.constant(expr, kind), kind)
        match expr:
            case Field() if kind is not None:
                return Scalar(self.field(expr), kind)
            case x.Binary(operator) if operator in ARITHMETIC:
                return Scalar(self.integer(expr), Type.INT)
            case x.Case(subject=None) if kind in EXACT:
                arms = [f"WHEN {self.condition(test)} THEN {self._result(result)}" for test, result in expr.branches]
                return Scalar(f"CASE {' '.join(arms)} ELSE {self._result(expr.default)} END", kind)
            case x.Call() if kind in EXACT:
                return Scalar(self.call(expr), kind)
        return Scalar(self._truth(expr), Type.BOOL)

    def exact_value(self, expr: Expr) -> Scalar:
        """A value to group or sort by, for which NULL may stand only for itself."""
        require(expr.sure_type in EXACT and not expr.may_be_empty)
        return self.value(expr)

    def constant(self, expr: Expr, kind: Type) -> str:
        if kind is Type.STRING:
            return f"CAST({self.argument(expr, text_argument)} AS TEXT)"
        return self.argument(expr, _encoder_of(kind))

    def integer(self, expr: x.Binary) -> str:
        """SQLite gives NULL for a division by zero, and a float where an integer overflows."""
        left, right = self.value(expr.left), self.value(expr.right)
        require(left.type is right.type is Type.INT)
        sql = f"({left.sql} {expr.operator} {right.sql})"
        if expr.operator == "%":
            return sql
        # The operands are written twice, so nesting doubles the text.
        require(len(sql) < 1000)
        return f"CASE WHEN typeof{sql} = 'integer' THEN {sql} END"

    def call(self, expr: x.Call) -> str:
        if expr.name == "coalesce":
            return f"coalesce({', '.join(map(self._result, expr.arguments))}, NULL)"
        argument = self.value(expr.arguments[0])
        require(argument.type is Type.STRING and expr.name in ("lower", "upper", "size"))
        # Like nGQL's, SQLite's `lower` and `upper` change only the letters of ASCII.
        return f"{'octet_length' if expr.name == 'size' else expr.name}({argument.sql})"

    def string_test(self, operator: str, text: str, part: str) -> str:
        if operator == "CONTAINS":
            return f"instr(CAST({text} AS BLOB), CAST({part} AS BLOB)) > 0"
        if operator == "STARTS WITH":
            # No UTF-8 text holds the byte FF, so this is the range of the prefix.
            return f"({text} >= {part} AND {text} < {part} || CAST(x'ff' AS TEXT))"
        raise Untranslatable

    def membership(self, item: Scalar, items: Expr) -> str:
        return f"{item.sql} IN (SELECT value FROM json_each({self.argument(items, list_argument)}))"

    def number_test(self, operator: str, number: Scalar, bound: Expr) -> str:
        """Numbers within 1e-8 are equal. So a constant stands for the range of the stored numbers that equal it."""

        def low() -> str:
            return self.argument(bound, LOWEST_EQUAL[number.type])

        def high() -> str:
            return self.argument(bound, HIGHEST_EQUAL[number.type])

        # NaN is stored as a BLOB, which sorts above infinity (9e999).
        match operator:
            case "==" | "!=":
                return f"{number.sql} {'NOT ' if operator == '!=' else ''}BETWEEN {low()} AND {high()}"
            case "<" | "<=":
                return f"{number.sql} {operator} {low() if operator == '<' else high()}"
        return f"({number.sql} {operator} {high() if operator == '>' else low()} AND {number.sql} <= 9e999)"

    def _result(self, expr: Expr) -> str:
        if expr.sure_type is Type.NULL and not expr.raises:
            return "NULL"
        # A constant could hold half a character, which SQLite cannot hand back.
        require(not (expr.is_constant and expr.sure_type is Type.STRING and not _is_ascii(expr)))
        return self.value(expr).sql

    def _truth(self, expr: Expr) -> str:
        """SQL that is true, false or NULL just as `expr` is. EMPTY is as unknown as NULL to AND, OR and NOT."""
        require(expr.sure_type is Type.BOOL)
        match expr:
            case _ if expr.is_constant:
                return self.value(expr).sql
            case x.Logical("AND" | "OR" as operator, operands):
                return f"({f' {operator} '.join(map(self._truth, operands))})"
            case x.Unary("NOT", operand):
                return f"(NOT {self._truth(operand)})"
            case x.Unary("IS NULL" | "IS NOT NULL" as operator, operand) if not operand.may_be_empty:
                return f"({self.value(operand).sql} {operator})"
            case x.Binary(operator, left, right):
                # EMPTY is unequal to a value, and not in a list. But whether it is less than one is unknown.
                empties = left.may_be_empty + right.may_be_empty
                require(empties <= (1 if operator in ("<", "<=", ">", ">=") else 0))
                return self._test(expr)
            case Subquery():
                return self.exists(expr)
            case Field() | x.Case(subject=None) | x.Call():
                return self.value(expr).sql
        raise Untranslatable

    def _test(self, expr: x.Binary) -> str:
        require(expr.gives_truth or expr.left.sure_type is Type.STRING)
        operator, left, right = expr.operator, expr.left, expr.right
        if operator in COMPARISONS and left.is_constant:
            operator, left, right = COMPARISONS[operator], right, left
        subject = self.value(left)
        if operator in COMPARISONS:
            if right.is_constant and {subject.type, right.sure_type} in ({Type.FLOAT}, NUMBERS):
                require(not right.raises and not (isinstance(right, x.Constant) and right.value != right.value))
                return f"({self.number_test(operator, subject, right)})"
            other = self.value(right)
            require(subject.type is other.type and subject.type in EXACT)
            return f"({subject.sql} {'=' if operator == '==' else operator} {other.sql})"
        positive = operator.removeprefix("NOT ")
        if positive == "IN":
            require(isinstance(right, x.Argument) and right.item_type is subject.type)
            sql = self.membership(subject, right)
        else:
            part = self.value(right)
            require(subject.type is part.type is Type.STRING)
            sql = self.string_test(positive, subject.sql, part.sql)
        return f"({sql})" if positive == operator else f"(NOT ({sql}))"


def is_small(expr: Expr) -> bool:
    """Whether SQL has room for it."""
    pending, count = [expr], 0
    while pending and count <= _MAX_NODES:
        count += 1
        pending += pending.pop().parts
    return count <= _MAX_NODES


def _is_ascii(expr: Expr) -> bool:
    return isinstance(expr, x.Constant) and expr.value.isascii()


@cache
def _encoder_of(kind: Type) -> Encode | None:
    return None if kind is Type.INT else encoder(PropertyType(kind.name.lower()))
