"""Expressions and operators in words, for EXPLAIN."""

from collections.abc import Iterable, Iterator

from ngqlite.plan import expressions as x
from ngqlite.plan import fields, graph, operators, writes
from ngqlite.plan.expressions import Expr
from ngqlite.plan.operators import Operator, chain_of
from ngqlite.values import to_text

Detail = tuple[str, str]


def text_of(expr: Expr) -> str:
    match expr:
        case x.Constant():
            return to_text(expr.value)
        case x.Argument() | x.Local():
            return expr.name
        case x.Field():
            return _field_text(expr)
        case x.Unary(operator, operand) if operator.startswith("IS"):
            return f"{_operand(operand)} {operator}"
        case x.Unary(operator, operand):
            return f"NOT {_operand(operand)}" if operator == "NOT" else f"{operator}{_operand(operand)}"
        case x.Binary(operator, left, right):
            return f"{_operand(left)} {operator} {_operand(right)}"
        case x.Logical(operator, operands):
            texts = [_operand(each) if isinstance(each, x.Logical) else text_of(each) for each in operands]
            return f" {operator} ".join(texts)
        case x.Tolerant(condition, on_failure):
            return f"{'may_hold' if on_failure else 'holds'}({text_of(condition)})"
        case x.Cast(type_name, operand):
            return f"({type_name}){_operand(operand)}"
        case x.Call(function, arguments):
            return f"{function.name}({_listed(arguments)})"
        case x.AggregateCall(name, argument, distinct, weight):
            call = f"{name}({'DISTINCT ' if distinct else ''}{text_of(argument) if argument else '*'})"
            return f"{call} by {text_of(weight)}" if weight else call
        case x.Attribute(base, name):
            return f"{_operand(base)}.{name}"
        case x.Subscript(base, index):
            return f"{_operand(base)}[{text_of(index)}]"
        case x.Slice(base, start, stop):
            return f"{_operand(base)}[{text_of(start)}..{text_of(stop)}]"
        case x.Exists(operand):
            return f"exists({text_of(operand)})"
        case x.Case(subject, branches, default):
            head = f"CASE {text_of(subject)}" if subject else "CASE"
            arms = " ".join(f"WHEN {text_of(test)} THEN {text_of(result)}" for test, result in branches)
            return f"{head} {arms} ELSE {text_of(default)} END"
        case x.ListOf(items):
            return f"[{_listed(items)}]"
        case x.SetOf(items):
            return f"{{{_listed(items)}}}"
        case x.MapOf(entries):
            return f"{{{', '.join(f'{name}: {text_of(value)}' for name, value in entries)}}}"
        case x.Loop():
            return _loop_text(expr)
        case fields.OneTagVertex():
            return expr.vid.name
        case fields.VidOf():
            return f"id({text_of(expr.value)})"
        case fields.DistinctEdges():
            return f"distinct_edges({_listed(expr.legs)})"
    assert isinstance(expr, operators.Subquery)
    return f"{'exists' if expr.test else 'paths'}({_pattern_text(expr.plan)})"


def _operand(expr: Expr) -> str:
    return f"({text_of(expr)})" if isinstance(expr, x.Unary | x.Binary | x.Logical) else text_of(expr)


def _listed(exprs: Iterable[Expr]) -> str:
    return ", ".join(map(text_of, exprs))


def _field_text(field: x.Field) -> str:
    match field:
        case fields.Column():
            return f"id({field.name})" if field.is_vid else field.name
        case fields.TagProperty():
            return f"{field.vid.name}.{field.tag.name}.{field.property.name}"
        case fields.HasTag():
            return f"{field.vid.name}:{'|'.join(tag.name for tag in field.tags)}"
        case fields.WholeVertex():
            return field.vid.name
        case fields.EdgeField():
            return field.edge.name if field.name == "whole" else f"{field.name}({field.edge.name})"
        case fields.EdgeProperty():
            return f"{(field.only or field.edge).name}.{field.name}"
    return f"path({_listed(field.parts)})"


def _loop_text(loop: x.Loop) -> str:
    head = f"{loop.variable} IN {text_of(loop.source)}"
    if isinstance(loop, x.Comprehension):
        return f"[{head} WHERE {text_of(loop.condition)} | {text_of(loop.result)}]"
    if isinstance(loop, x.Quantifier):
        return f"{loop.name}({head} WHERE {text_of(loop.condition)})"
    assert isinstance(loop, x.Reduce)
    return f"reduce({loop.accumulator} = {text_of(loop.initial)}, {head} | {text_of(loop.step)})"


def _step_text(step: graph.Step, near: str | None = None, far: str | None = None, length: str = "") -> str:
    senses = {adjacency.backwards for adjacency in step.adjacencies}
    left, right = "<-" if senses == {True} else "-", "->" if senses == {False} else "-"
    name = "" if step.edge.name == "_" else step.edge.name
    edge = f"[{name}:{'|'.join(schema.name for schema in step.edge.types)}{length}]"
    return f"({near or step.near.name}){left}{edge}{right}({far or step.far.name})"


def _pattern_text(plan: Operator) -> str:
    return ", ".join(text for node in chain_of(plan) for name, text in details_of(node) if name in _PATTERN_DETAILS)


_PATTERN_DETAILS = ("scan", "expand", "probe", "paths")


def name_of(node: Operator) -> str:
    return node.command.name if isinstance(node, writes.RunCommand) else type(node).__name__


def details_of(node: Operator) -> Iterator[Detail]:
    match node:
        case operators.Table():
            yield "table", f"${node.name}"
        case operators.Let():
            yield "into", f"${node.name}"
        case operators.SetOperation():
            yield "operator", node.operator
        case operators.Filter():
            yield "where", text_of(node.condition)
        case operators.Project():
            yield "values", _listed(node.expressions)
        case operators.Unwind():
            yield "list", text_of(node.value)
        case operators.Seek():
            yield (
                text_of(node.column),
                ", ".join([*map(text_of, node.values), *(f"IN {text_of(y)}" for y in node.lists)]),
            )
        case operators.Aggregate():
            if node.keys:
                yield "group by" if node.aggregates else "distinct", _listed(key for _, key in node.keys)
            if node.aggregates:
                yield "aggregates", _listed(call for _, call in node.aggregates)
        case operators.Sort():
            yield "order", ", ".join(text_of(key) + (" DESC" if descending else "") for key, descending in node.keys)
            if node.count:
                yield "count", text_of(node.count)
        case operators.Limit():
            yield from ((name, text_of(value)) for name, value in (("skip", node.skip), ("count", node.count)) if value)
        case operators.Sample():
            yield "count", str(node.count)
        case operators.Join() if node.keys:
            yield "on", " AND ".join(f"{_operand(left)} == {_operand(right)}" for left, right in node.keys)
        case operators.Read():
            yield from (detail for inner in chain_of(node.query) for detail in details_of(inner))
        case writes.Write():
            yield from _write_details(node)
        case _:
            yield from _graph_details(node)


def _graph_details(node: Operator) -> Iterator[Detail]:
    match node:
        case graph.Scan():
            yield "scan", f"({node.vid.name}:{'|'.join(tag.name for tag in node.tags)})"
        case graph.ScanEdges():
            yield "scan", _step_text(node.step)
        case graph.Expand():
            yield "probe" if node.is_probe else "expand", _step_text(node.step)
        case graph.Load():
            yield "elements", _listed(node.elements)
        case graph.PathSearch():
            shortest = node.shortest if isinstance(node, graph.ExpandPaths | graph.Reach) else ""
            length = f"*{shortest}..{'' if node.longest is None else node.longest}"
            yield "paths", _step_text(node.neighbors.step, node.start.name, node.end.name, length)
        case graph.TextSearch():
            yield from (("index", node.index.name), ("query", text_of(node.query)), ("count", str(node.most_rows)))
        case graph.Subgraph():
            yield "steps", str(node.steps)
        case graph.Walk():
            yield "steps", str(node.count)


def _write_details(node: writes.Write) -> Iterator[Detail]:
    match node:
        case writes.Insert():
            yield "schemas", ", ".join(target.schema.name for target in node.targets)
        case writes.Delete():
            yield "schemas", ", ".join(schema.name for schema in node.schemas + node.incident)
        case writes.Update():
            yield "schema", node.schema.name
            yield "set", ", ".join(f"{node.row[place].name} = {text_of(value)}" for place, value in node.assignments)
            if node.when:
                yield "when", text_of(node.when)
