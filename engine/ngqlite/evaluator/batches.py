"""Computes an expression for a batch of rows at once, so that the loop over the rows runs in C."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from ngqlite.evaluator.compiler import Compiler, CompileSubquery, function_of
from ngqlite.evaluator.environment import Environment, weighed
from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import Expr
from ngqlite.result import Row
from ngqlite.values import Type, Value

# It is called with rows and an `Environment`, and gives a value for each row.
CompiledColumn = Callable[[Sequence[Row], Any], list[Value]]

# What these give is not much larger than what they take, so it need not be weighed.
_MODEST = (x.Unary, x.Binary, x.Attribute, x.Subscript)
_SMALL = (Type.BOOL, Type.INT, Type.FLOAT)


def compile_column(expr: Expr, layout: Sequence[Expr], subqueries: CompileSubquery | None = None) -> CompiledColumn:
    if isinstance(expr, x.Field):
        pick = itemgetter(layout.index(expr))
        return lambda rows, env: list(map(pick, rows))
    if isinstance(expr, _MODEST) and (function := function_of(expr)) is not None:
        operands = [compile_column(part, layout, subqueries) for part in expr.parts]
        return lambda rows, env: list(map(function, *[operand(rows, env) for operand in operands]))
    compute = Compiler(layout, subqueries).compile(expr)
    if isinstance(expr, x.Constant | x.Argument):
        return lambda rows, env: [compute((), env)] * len(rows)
    if expr.sure_type not in _SMALL:
        compute = weighed(compute)

    def column(rows: Sequence[Row], env: Environment) -> list[Value]:
        room = env.room
        values = [compute(row, env) for row in rows]
        env.room = room
        return values

    return column
