"""Takes `min(length(path))` from the search itself, so that a breadth-first search can serve it.

    Aggregate group by id(b): min(size(e))           Aggregate group by id(b): min(length)
      ExpandPaths (a)-[e:k*1..6]->(b)         =>       ExpandPaths (a)-[e:k*1..6]->(b), with its length

It is safe because the column holds what `size(e)` gave. The rule also promises that only its least value matters. That
holds since nothing but `min` sees it, alone or plus a constant, and the operators between treat each row by itself.
"""

from ngqlite.plan.expressions import AggregateCall, Binary, Call, Constant, Expr
from ngqlite.plan.fields import Column, key_column
from ngqlite.plan.graph import Expand, ExpandPaths, Scan, ScanEdges
from ngqlite.plan.operators import Aggregate, Filter, Operator, UnaryOperator
from ngqlite.values import Type


def least_lengths(node: Operator) -> Operator:
    if not isinstance(node, Aggregate) or not any(call.name == "min" for _, call in node.aggregates):
        return node
    paths = node.input
    between: list[UnaryOperator] = []
    while isinstance(paths, Filter | Scan | ScanEdges | Expand):
        between.append(paths)
        paths = paths.input
    # Only with a lower bound of 0 or 1 is the least length a distance.
    if not isinstance(paths, ExpandPaths) or paths.shortest > 1 or paths.length:
        return node
    length = key_column("length", Type.INT)
    calls = tuple((column, _with_length(call, paths.edges, length)) for column, call in node.aggregates)
    if calls == node.aggregates:
        return node
    rows: Operator = paths.replace(length=length)
    for each in reversed(between):
        rows = each.replace(input=rows)
    return node.replace(input=rows, aggregates=calls)


def _with_length(call: AggregateCall, edges: Column, length: Column) -> AggregateCall:
    def replaced(expr: Expr | None) -> Expr | None:
        match expr:
            case Call(name="size", arguments=(argument,)) if argument == edges:
                return length
            case Binary("+", Constant(int()) as fixed, rest) if inner := replaced(rest):
                return Binary("+", fixed, inner)
        return None

    argument = replaced(call.argument) if call.name == "min" else None
    return call.replace(argument=argument) if argument else call
