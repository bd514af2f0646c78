"""Compiles an expression into a closure, once for each plan."""

from collections.abc import Callable, Sequence
from functools import partial

from ngqlite.errors import ExecutionError, LimitError
from ngqlite.evaluator import loops
from ngqlite.evaluator.environment import Compiled, Environment
from ngqlite.evaluator.membership import membership
from ngqlite.evaluator.weights import within_bounds
from ngqlite.plan import expressions as x
from ngqlite.plan import fields
from ngqlite.plan.expressions import Expr
from ngqlite.plan.operators import Subquery
from ngqlite.result import Row
from ngqlite.values import (
    BAD_TYPE,
    BINARY,
    LOGICAL,
    UNARY,
    Edge,
    Type,
    Value,
    ValueSet,
    Vertex,
    attribute,
    cast,
    is_bad,
    is_missing,
    logical_not,
    same,
    slice_of,
    subscript,
    to_text,
    truth,
    type_of,
)

# Makes a closure of a subquery, given those of its arguments. Only the executor can.
CompileSubquery = Callable[[Subquery, Sequence[Compiled]], Compiled]

_add = BINARY["+"]


def compile_expression(expr: Expr, layout: Sequence[Expr] = (), subqueries: CompileSubquery | None = None) -> Compiled:
    """`layout` says which field each place of a row holds."""
    return Compiler(layout, subqueries).compile(expr)


def holds(value: Value) -> bool:
    """Whether a condition with this value keeps its row."""
    value = truth(value)
    if is_bad(value):
        raise ExecutionError(f"Failed to evaluate condition: it gave {to_text(value)} instead of true, false or NULL.")
    return value is True


class Compiler:
    def __init__(self, layout: Sequence[Expr], subqueries: CompileSubquery | None = None) -> None:
        self._layout = layout
        # The last place wins, so that a loop's variable hides an outer one of the same name.
        self._places = {field: place for place, field in enumerate(layout)}
        self._subqueries = subqueries

    def compile(self, expr: Expr) -> Compiled:
        match expr:
            case x.Field() | x.Local():
                place = self._places[expr]
                return lambda row, env: row[place]
            case x.Constant(value):
                return lambda row, env: value
            case x.Argument(key):
                return lambda row, env: env.arguments[key]
            case x.Binary("IN", left, right):
                return membership(self.compile(left), self._once_if_constant(right))
            case x.Binary("NOT IN", left, right):
                return self._call(logical_not, x.Binary("IN", left, right))
            case x.Logical(operator, operands):
                return _logical(operator, list(map(self.compile, operands)))
            case x.Tolerant(condition, True):
                return _may_hold(self.compile(condition))
            case x.Case(subject, branches, default):
                pairs = [(self.compile(test), self.compile(result)) for test, result in branches]
                return _case(self.compile(subject) if subject else None, pairs, self.compile(default))
            case x.Loop():
                return loops.loop(self.compile(expr.source), self._body(expr))
            case Subquery():
                assert self._subqueries is not None
                return self._subqueries(expr, list(map(self.compile, expr.arguments)))
        function = function_of(expr)
        assert function is not None, expr
        return self._call(function, *expr.parts)

    def _call(self, function: Callable[..., Value], *operands: Expr) -> Compiled:
        arguments = list(map(self.compile, operands))
        if len(arguments) == 1:
            (only,) = arguments
            return lambda row, env: function(only(row, env))
        if len(arguments) == 2:
            left, right = arguments
            return lambda row, env: function(left(row, env), right(row, env))
        return lambda row, env: function(*[argument(row, env) for argument in arguments])

    def _once_if_constant(self, expr: Expr) -> Compiled:
        compute = self.compile(expr)

        def remembered(row: Row, env: Environment) -> Value:
            if compute not in env.memo:
                env.memo[compute] = compute(row, env)
            return env.memo[compute]

        return remembered if expr.is_constant and expr.parts else compute

    def _body(self, loop: x.Loop) -> loops.Body:
        if isinstance(loop, x.Reduce):
            step = self._inside(loop.variable, loop.accumulator).compile(loop.step)
            return loops.reduction(self.compile(loop.initial), step)
        inside = self._inside(loop.variable)
        if isinstance(loop, x.Quantifier):
            return loops.quantifier(loop.name, inside.compile(loop.condition))
        assert isinstance(loop, x.Comprehension)
        return loops.comprehension(inside.compile(loop.condition), inside.compile(loop.result))

    def _inside(self, *variables: str) -> "Compiler":
        return Compiler((*self._layout, *map(x.Local, variables)), self._subqueries)


def function_of(expr: Expr) -> Callable[..., Value] | None:
    """The function from the values of its parts to its own. None if it does not simply compute all of its parts."""
    match expr:
        case x.Unary(operator):
            return UNARY[operator]
        case x.Binary(operator) if operator not in ("IN", "NOT IN"):
            return _plus if operator == "+" else BINARY[operator]
        case x.Tolerant(on_failure=False):
            return _is_true
        case x.Cast(type_name):
            return partial(cast, type_name)
        case x.Call(function):
            return function.call
        case x.Attribute(_, name, None):
            return lambda value: value.get(name) if type(value) is dict else attribute(value, name)
        case x.Attribute(_, name, str(written)):
            return lambda value: attribute(value, written if _has(value, written) else name)
        case x.Subscript():
            return subscript
        case x.Slice():
            return slice_of
        case x.Exists():
            return lambda value: value if value is BAD_TYPE else not is_missing(value)
        case x.ListOf():
            return lambda *values: within_bounds(list(values))
        case x.SetOf():
            return lambda *values: within_bounds(ValueSet(values))
        case x.MapOf(entries):
            names = [name for name, _ in entries]
            return lambda *values: within_bounds(dict(zip(names, values, strict=True)))
        case fields.OneTagVertex(tag=tag):
            return lambda vid, values, found: Vertex(vid, {tag: values} if found else {})
        case fields.VidOf(type=kind):
            return partial(_vid_of, kind)
        case fields.DistinctEdges():
            return _are_distinct
    return None


def _plus(left: Value, right: Value) -> Value:
    total = _add(left, right)
    # Checking only when a list grows by a large share keeps a loop of appends from looking at every item each time.
    is_leap = type(left) is list and type(right) is list and 4 * min(len(left), len(right)) >= len(total)
    return within_bounds(total) if is_leap else total


def _has(value: Value, name: str) -> bool:
    if isinstance(value, Vertex):
        return name in value.tags
    return name in value.props if isinstance(value, Edge) else type(value) is dict and name in value


def _is_true(value: Value) -> bool:
    return value is True or truth(value) is True


def _may_hold(condition: Compiled) -> Compiled:
    def test(row: Row, env: Environment) -> Value:
        room = env.room
        try:
            value = truth(condition(row, env))
        except (ExecutionError, LimitError):
            env.check()  # It raises again if the whole request has to stop.
            env.room = room
            return True
        return value is True or is_bad(value)

    return test


def _logical(operator: str, operands: Sequence[Compiled]) -> Compiled:
    combine, neutral = LOGICAL[operator], operator == "AND"
    decisive = object() if operator == "XOR" else not neutral

    def logical(row: Row, env: Environment) -> Value:
        result: Value = neutral
        for operand in operands:
            value = operand(row, env)
            if value is not neutral and (result := combine(result, value)) is decisive:
                break
        return result

    return logical


def _case(subject: Compiled | None, branches: Sequence[tuple[Compiled, Compiled]], default: Compiled) -> Compiled:
    def choose(row: Row, env: Environment) -> Value:
        value = subject and subject(row, env)
        for test, result in branches:
            outcome = same(value, test(row, env)) if subject else truth(test(row, env))
            if outcome is True:
                return result(row, env)
            if is_bad(outcome):
                return BAD_TYPE
        return default(row, env)

    return choose


def _vid_of(kind: Type, value: Value) -> Value:
    if isinstance(value, Vertex):
        return value.vid if type_of(value.vid) is kind else None
    if is_missing(value):
        return None
    raise ExecutionError(
        f"A pattern's node must be a vertex, but got {to_text(value)}, which is {type_of(value).name}."
    )


def _are_distinct(*legs: Edge | list[Edge]) -> bool:
    edges = [edge for leg in legs for edge in (leg if isinstance(leg, list) else (leg,))]
    return len({edge.key for edge in edges}) == len(edges)
