"""Actions for expressions."""

from itertools import groupby
from typing import Any

from ngqlite_grammar import syntax
from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.parsing.actions import basics
from ngqlite_grammar.scanning import lexical
from ngqlite_grammar.syntax import Expr

CONSTRUCTORS = {
    "literal": syntax.Literal,
    "name_value": syntax.Name,
    "input_column": syntax.InputColumn,
    "end_property": syntax.EndProperty,
    "attribute": syntax.Attribute,
    "subscript": syntax.Subscript,
    "slice_of": syntax.Slice,
    "unary": syntax.Unary,
}


def integer_literal(token: str) -> Expr:
    return syntax.Literal(lexical.integer_value(token))


def least_integer(_token: str) -> Expr:
    return syntax.Literal(-lexical.MIN_MAGNITUDE)


def float_literal(token: str) -> Expr:
    return syntax.Literal(lexical.float_value(token))


def string_literal(token: str) -> Expr:
    return syntax.Literal(lexical.string_value(token))


def null_literal() -> Expr:
    return syntax.Literal(None)


def element(token: str) -> Expr:
    return syntax.Element(token.upper())


def variable_value(token: str) -> Expr:
    return syntax.Variable(token[1:])


def variable_column(token: str, name: str) -> Expr:
    return syntax.VariableColumn(token[1:], name)


def edge_field(base: Expr, token: str) -> Expr:
    return syntax.Attribute(base, token.lower())


def minus(operand: Expr) -> Expr:
    return syntax.Unary("-", operand)


def plus(operand: Expr) -> Expr:
    return syntax.Unary("+", operand)


def negated_comparand(left: Expr, operator: str, operand: Expr) -> Expr:
    return syntax.Binary(operator, left, negation(operand))


def negation(operand: Expr) -> Expr:
    return syntax.Unary("NOT", operand)


def postfix(operand: Expr, operator: str) -> Expr:
    return syntax.Unary(operator, operand)


def not_equal(_token: str) -> str:
    return "!="


def binary(left: Expr, operator: str, right: Expr) -> Expr:
    return syntax.Binary(operator, left, right)


def logical(run: list[Any]) -> Expr:
    """`run` has an operator between each two operands. Each stretch of one operator becomes one node."""
    result: Expr = run[0]
    steps = zip(run[1::2], run[2::2], strict=True)
    for operator, stretch in groupby(steps, lambda step: step[0].upper()):
        result = syntax.Logical(operator, (result, *[operand for _, operand in stretch])).at(result.offset)
    return result


def cast(type_name: syntax.TypeName, operand: Expr) -> Expr:
    return syntax.Cast(type_name.name, operand)


def ternary(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return syntax.Case(None, ((condition, then),), otherwise, True)


def case(subject: Expr | None, branches: list[tuple[Expr, Expr]], default: Expr | None) -> Expr:
    return syntax.Case(subject, tuple(branches), default)


def call(function: str, arguments: list[Expr] | None) -> Expr:
    return syntax.Call(basics.new_name(function), tuple(arguments or ()))


def distinct_call(function: str, argument: Expr) -> Expr:
    return syntax.Call(basics.new_name(function), (argument,), True)


def star_call(function: str, distinct: bool | None) -> Expr:
    return syntax.Call(basics.new_name(function), (), bool(distinct), True)


def list_of(items: list[Expr] | None) -> Expr:
    return syntax.ListOf(tuple(items or ()))


def set_of(items: list[Expr] | None) -> Expr:
    return syntax.SetOf(tuple(items or ()))


def map_of(entries: list[tuple[str, Expr]] | None) -> Expr:
    return syntax.MapOf(tuple(entries or ()))


def map_value(written: syntax.MapOf) -> Expr:
    """The keys of a map in a pattern name properties. Anywhere else they are new, and become values."""
    return syntax.MapOf(tuple([(str(key), value) for key, value in written.entries]))


def comprehension(head: Expr, condition: Expr | None, result: Expr | None) -> Expr:
    return syntax.Comprehension(*_iteration(head), condition, result)


def mapping(head: Expr, result: Expr) -> Expr:
    return comprehension(head, None, result)


def quantifier(function: str, head: Expr, condition: Expr) -> Expr:
    if function.lower() not in ("all", "any", "single", "none"):
        raise Refusal("syntax error", "only all, any, single and none take (x IN list WHERE condition)")
    return syntax.Quantifier(function.lower(), *_iteration(head), condition)


def _iteration(head: Expr) -> tuple[str, Expr]:
    """The two sides of `x IN list`, which reads as a comparison until the WHERE or `|` after it."""
    if isinstance(head, syntax.Binary) and head.operator == "IN" and isinstance(head.left, syntax.Name):
        return head.left.name, head.right
    raise Refusal("syntax error", "expected a name, IN and a list", head.offset)


def reduce(function: str, accumulator: str, initial: Expr, variable: str, source: Expr, step: Expr) -> Expr:
    if function.lower() != "reduce":
        raise Refusal("syntax error", "only reduce takes (total = start, x IN list | step)")
    return syntax.Reduce(accumulator, initial, variable, source, step)


def exists(operand: Expr) -> Expr:
    if not isinstance(operand, syntax.Attribute | syntax.Subscript | syntax.VariableColumn | syntax.PatternExpr):
        advice = 'write exists(v.tag.name) or exists(m["key"])'
        raise Refusal("The exists only accept LabelAttribute, Attribute and Subscript", advice, operand.offset)
    return syntax.Exists(operand)
