"""Plan nodes and bound expressions in words, for EXPLAIN."""

from collections.abc import Iterable, Iterator

from ngqlite.binder import bound
from ngqlite.planner import nodes
from ngqlite.storage import fields, query
from ngqlite.values import to_text
from ngqlite_grammar import expression_text
from ngqlite_grammar.record import map_children
from ngqlite_grammar.syntax import Expr, Name

Detail = tuple[str, str]


def text_of(expr: Expr) -> str:
    return expression_text(_printable(expr))


def _printable(expr: Expr) -> Expr:
    """With a name in place of each part that the syntax does not have."""
    text = _own_text(expr)
    return map_children(expr, Expr, _printable) if text is None else Name(text)


def _own_text(expr: Expr) -> str | None:
    match expr:
        case fields.Constant():
            return to_text(expr.value)
        case fields.Argument():
            return f"{'-' * expr.negated}${expr.key}"
        case fields.Column():
            return f"id({expr.name})" if expr.is_vid else expr.name
        case bound.Local():
            return expr.name
        case fields.TagProperty():
            return f"{expr.vid.name}.{expr.tag.name}.{expr.property.name}"
        case fields.HasTag():
            return f"{expr.vid.name}:{'|'.join(tag.name for tag in expr.tags)}"
        case fields.EdgeField():
            return expr.edge.name if expr.name == "whole" else f"{expr.name}({expr.edge.name})"
        case fields.EdgeProperty():
            return f"{(expr.only or expr.edge).name}.{expr.name}"
        case fields.AggregateCall():
            return f"{expr.name}({'DISTINCT ' * expr.distinct}{text_of(expr.argument) if expr.argument else '*'})"
        case bound.WholeVertex() | bound.OneTagVertex():
            return expr.vid.name
        case bound.WholePath():
            return f"path({_listed((expr.start, *expr.legs))})"
        case bound.VidOf():
            return f"id({text_of(expr.value)})"
        case bound.DistinctEdges():
            return f"distinct_edges({_listed(expr.legs)})"
        case nodes.Subplan():
            return f"{'exists' if expr.test else 'paths'}({_listed(expr.arguments)})"
    return None


def _listed(exprs: Iterable[Expr]) -> str:
    return ", ".join(map(text_of, exprs))


def _order(keys: Iterable[tuple[Expr, bool]]) -> str:
    return ", ".join(text_of(key) + " DESC" * descending for key, descending in keys)


def _grouping(group: nodes.Aggregate | query.Group) -> Iterator[Detail]:
    if group.keys:
        yield "group by" if group.aggregates else "distinct", _listed(key for _, key in group.keys)
    if group.aggregates:
        yield "aggregates", _listed(call for _, call in group.aggregates)


def details_of(node: nodes.PlanNode) -> Iterator[Detail]:
    match node:
        case nodes.Table():
            yield "table", f"${node.name}"
        case nodes.SetOperation():
            yield "operator", node.operator
        case nodes.Filter():
            yield "condition", text_of(node.condition)
        case nodes.Compute():
            yield "values", _listed(value for _, value in node.values)
        case nodes.Unwind():
            yield "list", text_of(node.value)
        case nodes.Seek():
            yield (
                text_of(node.column),
                ", ".join([*map(text_of, node.values), *(f"IN {text_of(x)}" for x in node.lists)]),
            )
        case nodes.Read():
            for step in node.steps:
                yield from _step_details(step)
        case nodes.Aggregate():
            yield from _grouping(node)
        case nodes.Sort():
            yield "order", _order(node.keys)
        case nodes.Join() if node.keys:
            yield "keys", _listed(node.keys)
        case nodes.ExpandPaths():
            yield "length", f"{node.shortest}..{'' if node.longest is None else node.longest}"
        case nodes.PathOperator() if node.longest is not None:
            yield "length", f"..{node.longest}"
        case nodes.Subgraph():
            yield "steps", str(node.steps)
        case nodes.Walk():
            yield "steps", str(node.count)
        case nodes.Limit() if node.skip:
            yield "skip", str(node.skip)
    if isinstance(node, nodes.Sort | nodes.Limit | nodes.Sample) and node.count is not None:
        yield "count", str(node.count)


def _step_details(step: query.Step) -> Iterator[Detail]:
    match step:
        case query.ScanTag():
            yield "scan", f"({step.vid.name}:{'|'.join(way.schema.name for way in step.ways)})"
        case query.EdgeStep():
            senses = {way.backwards for way in step.ways}
            left, right = "<-" if senses == {True} else "-", "->" if senses == {False} else "-"
            edge = f"[{step.edge.name}:{'|'.join(schema.name for schema in step.edge.types)}]"
            pattern = f"({step.near.name}){left}{edge}{right}({step.far.name})"
            yield "expand" if isinstance(step, query.Expand) else "scan", pattern
        case query.Where():
            yield "where", text_of(step.condition)
        case query.Group():
            yield from _grouping(step)
        case query.Top():
            yield "first", f"{step.count} by {_order(step.order)}" if step.order else str(step.count)
