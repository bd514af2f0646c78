"""Compiles a bound expression into a closure, once for each plan."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import itemgetter
from types import SimpleNamespace
from typing import cast as as_type

from ngqlite.binder import bound
from ngqlite.binder.expressions import is_pure
from ngqlite.errors import ExecutionError
from ngqlite.executor.run import Batch, Operator, Run
from ngqlite.executor.weights import CONTAINERS, within_bounds
from ngqlite.functions import find_function
from ngqlite.planner.nodes import PlanNode, Subplan
from ngqlite.result import Row
from ngqlite.settings import Settings
from ngqlite.storage.fields import Argument, Constant, Field
from ngqlite.values import (
    BAD_TYPE,
    INT64_MAX,
    Edge,
    Value,
    ValueSet,
    Vertex,
    is_bad,
    is_missing,
    same,
    to_text,
    type_of,
)
from ngqlite.values.operators import BINARY, LOGICAL, UNARY, truth
from ngqlite.values.operators.access import attribute, slice_of, subscript
from ngqlite.values.operators.arithmetic import add
from ngqlite.values.operators.casts import cast
from ngqlite_grammar import syntax
from ngqlite_grammar.record import walk
from ngqlite_grammar.syntax import Expr

Compiled = Callable[[Row, Run], Value]
BuildPlan = Callable[[PlanNode], Operator]

_LONG_TEXT = 1000


def compile_expression(expr: Expr, layout: Sequence[Expr] = (), build: BuildPlan | None = None) -> Compiled:
    """`layout` says which field each place of a row holds. `build` is needed for patterns, which are subplans."""
    # The last place wins, so that a loop's variable hides an outer one of the same name.
    return _compile(expr, {field: place for place, field in enumerate(layout)}, len(layout), build)


def evaluate(expr: Expr, arguments: Mapping[int | str, Value], settings: Settings) -> Value:
    """The value of an expression that reads no row, for the binder."""
    stand_in = SimpleNamespace(
        arguments=arguments, settings=settings, memo={}, room=None, check=lambda: None, hold=lambda rows: None
    )
    return compile_expression(expr)((), as_type(Run, stand_in))


def picker(layout: Sequence[Expr], fields: Sequence[Expr]) -> Callable[[Batch], Batch]:
    """Turns rows of `layout` into rows of `fields`."""
    if tuple(layout) == tuple(fields):
        return lambda rows: rows
    known = {field: place for place, field in enumerate(layout)}
    places = [known[field] for field in fields]
    start = places[0] if places else 0
    is_slice = places == list(range(start, start + len(places)))
    pick = itemgetter(slice(start, start + len(places))) if is_slice else itemgetter(*places)
    return lambda rows: list(map(pick, rows))


def weighed(compute: Compiled) -> Compiled:
    """For values that stay in memory for a while: the large ones count against the budget as they are made."""

    def hold(row: Row, run: Run) -> Value:
        value = compute(row, run)
        if type(value) in CONTAINERS or (type(value) is str and len(value) > _LONG_TEXT):
            run.hold([value])
        return value

    return hold


def holds(value: Value, lenient: bool = False) -> bool:
    """Whether a condition with this value keeps its row."""
    value = truth(value)
    if type(value) is bool:
        return value
    if is_bad(value) and not lenient:
        raise ExecutionError(f"Failed to evaluate condition: it gave {to_text(value)} instead of true, false or NULL.")
    return False


def _compile(expr: Expr, places: Mapping[Expr, int], width: int, build: BuildPlan | None) -> Compiled:
    def part(child: Expr) -> Compiled:
        return _compile(child, places, width, build)

    match expr:
        case Field() | bound.Local():
            place = places[expr]
            return lambda row, run: row[place]
        case Constant(value):
            if type(value) in (list, dict):
                from copy import deepcopy

                # The caller may change what it is given, and the plan is used again.
                return _once(lambda row, run: deepcopy(value))
            return lambda row, run: value
        case Argument(key=key, negated=True):
            return lambda row, run: -run.arguments[key]
        case Argument(key=key):
            return lambda row, run: run.arguments[key]
        case syntax.Unary(operator, operand):
            return _call(UNARY[operator], [part(operand)])
        case syntax.Binary("IN" | "NOT IN" as operator, left, right) if _is_fixed(right):
            return _membership(operator, part(left), part(right))
        case syntax.Binary("+", left, right):
            return _call(_plus, [part(left), part(right)])
        case syntax.Binary(operator, left, right):
            return _call(BINARY[operator], [part(left), part(right)])
        case syntax.Logical(operator, operands):
            return _logical(operator, list(map(part, operands)))
        case syntax.Cast(name, operand):
            return _call(lambda value: cast(name, value), [part(operand)])
        case syntax.Call(name, arguments):
            function = find_function(name)
            assert function is not None
            if function.takes_settings:
                parts = list(map(part, arguments))
                return lambda row, run: function.under(run.settings).call(*[each(row, run) for each in parts])
            return _call(function.call, list(map(part, arguments)))
        case syntax.Attribute(base, name):
            return _call(lambda value: attribute(value, name), [part(base)])
        case syntax.Subscript(base, index):
            return _call(subscript, [part(base), part(index)])
        case syntax.Slice(base, start, stop):
            return _call(slice_of, [part(base), part(start or Constant(0)), part(stop or Constant(INT64_MAX))])
        case syntax.Exists(operand):
            return _call(lambda value: value if value is BAD_TYPE else not is_missing(value), [part(operand)])
        case syntax.ListOf(items):
            return _call(lambda *values: within_bounds(list(values)), list(map(part, items)))
        case syntax.SetOf(items):
            return _call(lambda *values: within_bounds(ValueSet(values)), list(map(part, items)))
        case syntax.MapOf(entries):
            named = [(name, part(value)) for name, value in entries]
            return lambda row, run: within_bounds({name: value(row, run) for name, value in named})
        case syntax.Case(subject, branches, default):
            pairs = [(part(test), part(result)) for test, result in branches]
            return _case(part(subject) if subject else None, pairs, part(default or Constant(None)))
        case syntax.Comprehension() | syntax.Quantifier() | syntax.Reduce():
            return _loop(expr, places, width, build)
        case bound.OneTagVertex(vid, tag, properties, present):
            parts = [part(vid), part(properties), part(present)]
            return _call(lambda vid, values, found: Vertex(vid, {tag: values} if found else {}), parts)
        case bound.VidOf(value):
            return _call(lambda vertex: _vid_of(vertex, expr), [part(value)])
        case bound.DistinctEdges(legs):
            return _call(_are_distinct, list(map(part, legs)))
    assert isinstance(expr, Subplan) and build is not None, expr
    return _subplan(expr, build(expr.plan), list(map(part, expr.arguments)))


def _call(function: Callable[..., Value], arguments: Sequence[Compiled]) -> Compiled:
    if len(arguments) == 1:
        (only,) = arguments
        return lambda row, run: function(only(row, run))
    if len(arguments) == 2:
        left, right = arguments
        return lambda row, run: function(left(row, run), right(row, run))
    return lambda row, run: function(*[argument(row, run) for argument in arguments])


def _plus(left: Value, right: Value) -> Value:
    total = add(left, right)
    # Checking only when a list grows by a large share keeps a loop of appends from looking at every item each time.
    is_leap = type(left) is list and type(right) is list and 4 * min(len(left), len(right)) >= len(total)
    return within_bounds(total) if is_leap else total


def _is_fixed(expr: Expr) -> bool:
    return not any(isinstance(part, Field | bound.Local | Subplan) for part in walk(expr, Expr)) and is_pure(expr)


def _once(compute: Compiled) -> Compiled:
    def remembered(row: Row, run: Run) -> Value:
        if compute not in run.memo:
            run.memo[compute] = compute(row, run)
        return run.memo[compute]

    return remembered


def _membership(operator: str, item: Compiled, collection: Compiled) -> Compiled:
    """IN with a list that is the same for all rows. A list of ints or of strings becomes a set."""
    general, wanted = BINARY[operator], operator == "IN"

    def prepare(row: Row, run: Run) -> tuple[Value, type | None, set[Value]]:
        items = collection(row, run)
        kinds = set(map(type, items)) if type(items) is list else set()
        return (items, kinds.pop(), set(items)) if kinds in ({int}, {str}) else (items, None, set())

    prepared = _once(prepare)

    def test(row: Row, run: Run) -> Value:
        value, (items, kind, members) = item(row, run), prepared(row, run)
        return (value in members) is wanted if type(value) is kind else general(value, items)

    return test


def _logical(operator: str, operands: Sequence[Compiled]) -> Compiled:
    combine, neutral = LOGICAL[operator], operator == "AND"
    decisive = object() if operator == "XOR" else not neutral

    def logical(row: Row, run: Run) -> Value:
        result: Value = neutral
        for operand in operands:
            value = operand(row, run)
            if value is not neutral and (result := combine(result, value)) is decisive:
                break
        return result

    return logical


def _case(subject: Compiled | None, branches: Sequence[tuple[Compiled, Compiled]], default: Compiled) -> Compiled:
    def choose(row: Row, run: Run) -> Value:
        value = subject and subject(row, run)
        for test, result in branches:
            outcome = same(value, test(row, run)) if subject else truth(test(row, run))
            if outcome is True:
                return result(row, run)
            if is_bad(outcome):
                return BAD_TYPE
        return default(row, run)

    return choose


def _loop(
    expr: syntax.Comprehension | syntax.Quantifier | syntax.Reduce,
    places: Mapping[Expr, int],
    width: int,
    build: BuildPlan | None,
) -> Compiled:
    """The loop's variables are appended to the row."""
    source = _compile(expr.source, places, width, build)
    inner = {**places, bound.Local(expr.variable): width}
    body: Callable[[Iterator[Row], Row, Run], Value]
    if isinstance(expr, syntax.Reduce):
        step = _compile(expr.step, {**inner, bound.Local(expr.accumulator): width + 1}, width + 2, build)
        body = _reduction(_compile(expr.initial, places, width, build), step)
    else:
        condition = _compile(expr.condition or Constant(True), inner, width + 1, build)
        if isinstance(expr, syntax.Quantifier):
            body = _quantifier(expr.name, condition)
        else:
            body = _comprehension(
                condition, _compile(expr.result or bound.Local(expr.variable), inner, width + 1, build)
            )

    def rows(items: list[Value], row: Row, run: Run) -> Iterator[Row]:
        for item in items:
            run.check()
            yield (*row, item)

    def loop(row: Row, run: Run) -> Value:
        items = source(row, run)
        if type(items) is not list:
            return items if is_missing(items) else BAD_TYPE
        return body(rows(items, row, run), row, run)

    return loop


def _reduction(initial: Compiled, step: Compiled) -> Callable[[Iterator[Row], Row, Run], Value]:
    def reduce(rows: Iterator[Row], outer: Row, run: Run) -> Value:
        value = initial(outer, run)
        for row in rows:
            value = step((*row, value), run)
        return value

    return reduce


def _comprehension(condition: Compiled, result: Compiled) -> Callable[[Iterator[Row], Row, Run], Value]:
    item = weighed(result)

    def collect(rows: Iterator[Row], outer: Row, run: Run) -> Value:
        room, values = run.room, []
        for row in rows:
            keep = truth(condition(row, run))
            if keep is True:
                values.append(item(row, run))
            elif is_bad(keep):
                return BAD_TYPE
        run.room = room
        return within_bounds(values)

    return collect


def _quantifier(name: str, condition: Compiled) -> Callable[[Iterator[Row], Row, Run], Value]:
    # `all` looks for a counterexample, and the others for examples. `enough` of them settle the answer.
    sought, enough = name != "all", 2 if name == "single" else 1

    def quantify(rows: Iterator[Row], outer: Row, run: Run) -> Value:
        found, unknown = 0, False
        for row in rows:
            value = truth(condition(row, run))
            if value is sought:
                found += 1
                if found == enough:
                    return name == "any"
            elif is_bad(value):
                return BAD_TYPE
            elif type(value) is not bool:
                unknown = True
        if unknown:
            return None
        return found == 1 if name == "single" else name != "any"

    return quantify


def _vid_of(value: Value, expr: bound.VidOf) -> Value:
    if isinstance(value, Vertex):
        return value.vid if type_of(value.vid) is expr.type else None
    if is_missing(value):
        return None
    raise ExecutionError(
        f"A pattern's node must be a vertex, but got {to_text(value)}, which is {type_of(value).name}."
    )


def _are_distinct(*legs: Edge | list[Edge]) -> bool:
    edges = [edge for leg in legs for edge in (leg if isinstance(leg, list) else (leg,))]
    return len({(edge.src, edge.dst, edge.rank, edge.type) for edge in edges}) == len(edges)


def _subplan(expr: Subplan, operator: Operator, arguments: Sequence[Compiled]) -> Compiled:
    def query(row: Row, run: Run) -> Value:
        room, batches = run.room, operator(run, [tuple([argument(row, run) for argument in arguments])])
        found = any(batches) if expr.test else [path for (path,) in run.gather(batches)]
        run.room = room
        return found

    return query
