"""The type that a bound expression is known to have before it runs."""

from ngqlite.binder.bound import DistinctEdges, OneTagVertex, VidOf, WholePath, WholeVertex
from ngqlite.functions import find_aggregate, find_function
from ngqlite.storage import fields
from ngqlite.values import Type, type_of
from ngqlite.values.operators.inference import binary_type, cast_type, unary_type
from ngqlite_grammar import syntax
from ngqlite_grammar.syntax import Expr

_FIXED: dict[type[Expr], Type] = {
    syntax.ListOf: Type.LIST,
    syntax.Comprehension: Type.LIST,
    syntax.SetOf: Type.SET,
    syntax.MapOf: Type.MAP,
    syntax.Quantifier: Type.BOOL,
    syntax.Exists: Type.BOOL,
    fields.HasTag: Type.BOOL,
    DistinctEdges: Type.BOOL,
    WholeVertex: Type.VERTEX,
    OneTagVertex: Type.VERTEX,
    WholePath: Type.PATH,
}
_DECLARED = (fields.Argument, fields.Column, fields.TagProperty, fields.EdgeField, fields.EdgeProperty, VidOf)


def static_type(expr: Expr) -> Type:
    return checked_type(expr) or Type.ANY


def checked_type(expr: Expr) -> Type | None:
    """None if the expression cannot apply to operands of their types."""
    if isinstance(expr, _DECLARED):
        return expr.type
    match expr:
        case fields.Constant():
            return type_of(expr.value)
        case syntax.Unary():
            return unary_type(expr.operator, static_type(expr.operand))
        case syntax.Binary():
            return binary_type(expr.operator, static_type(expr.left), static_type(expr.right))
        case syntax.Logical():
            fits = all(binary_type(expr.operator, Type.BOOL, static_type(operand)) for operand in expr.operands)
            return Type.BOOL if fits else None
        case syntax.Case(subject=None):
            tests = [static_type(test) for test, _ in expr.branches]
            return Type.ANY if all(is_condition(kind) or kind is Type.LIST for kind in tests) else None
        case syntax.Cast():
            return cast_type(expr.type, static_type(expr.operand))
        case syntax.Call():
            function = find_function(expr.name)
            return function.result_type(list(map(static_type, expr.arguments))) if function else None
        case fields.AggregateCall():
            aggregate = find_aggregate(expr.name)
            return aggregate and aggregate.result_type(static_type(expr.argument) if expr.argument else Type.ANY)
    return _FIXED.get(type(expr), Type.ANY)


def is_condition(kind: Type) -> bool:
    return kind in (Type.BOOL, Type.ANY, Type.NULL, Type.EMPTY)
