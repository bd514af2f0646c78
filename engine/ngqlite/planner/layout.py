"""The last pass: decides what each row holds, and reads each property just before its first use.

It goes down the plan with the fields that are needed above, so nothing else is ever read or carried.
"""

from collections.abc import Iterable

from ngqlite.plan import graph, operators
from ngqlite.plan.expressions import Expr, Field, fields_of
from ngqlite.plan.fields import Column, EdgeField, VertexField, WholePath, WholeVertex
from ngqlite.plan.operators import Layout, Operator, Read, Subquery, chain_of, map_subqueries, reading
from ngqlite.plan.reads import read_parts
from ngqlite.plan.writes import Effect
from ngqlite.storage.sql.support import has_room_for


def lay_out(node: Operator, needed: Layout = ()) -> Operator:
    """`node` with at least the fields `needed`. Only a `Read` is asked for the properties of vertices."""
    node = map_subqueries(node, _subquery)
    match node:
        case operators.Start():
            return node.replace(fields=needed)
        case operators.Let():
            body = lay_out(node.body)
            return node.replace(fields=body.fields, value=lay_out(node.value), body=body)
        case operators.SetOperation():
            return node.replace(fields=node.columns, left=lay_out(node.left), right=lay_out(node.right))
        case graph.Subgraph():
            neighbors = _neighbors(node.neighbors, with_properties=node.columns[1] in needed)
            return node.replace(fields=node.columns, start=lay_out(node.start), neighbors=neighbors)
        case operators.Source():
            return node.replace(fields=node.columns)
        case operators.Output():
            return _exactly(node.input, node.outputs)
        case Read():
            seeds, carried, fetched = read_parts(node, needed)
            return node.replace(fields=carried + fetched, input=_having(node.input, (*seeds, *carried)))
        case operators.Aggregate() | Effect():
            return node.replace(fields=node.columns, input=_having(node.input, fields_of(*node.expressions)))
        case operators.Join():
            return _join(node, needed)
        case operators.OuterJoin():
            return _outer_join(node, needed)
        case graph.Walk():
            body = lay_out(node.body, _unique((*needed, node.step.far, *node.carried)))
            return node.replace(fields=body.fields, input=_having(node.input, (node.start, *node.carried)), body=body)
        case operators.Project():
            asked = set(needed)
            node = node.replace(values=tuple(value for value in node.values if value[0] in asked))
            if not node.values:
                return _having(node.input, needed)
        case graph.PathSearch():
            node = _with_subplans(node, needed)
    assert isinstance(node, operators.UnaryOperator)
    added = tuple(anchor for anchor in node.adds if isinstance(anchor, Column))
    source = _having(node.input, _without((*needed, *fields_of(*node.expressions)), added))
    return node.replace(fields=source.fields + added, input=source)


def _unique(fields: Iterable[Field]) -> Layout:
    return tuple(dict.fromkeys(fields))


def _without(fields: Iterable[Field], others: Iterable[Field]) -> Layout:
    excluded = set(others)
    return tuple(field for field in fields if field not in excluded)


def _having(node: Operator, wanted: Iterable[Field]) -> Operator:
    """`node`, with whatever must come after it to give all the `wanted` fields."""
    fields = _unique(wanted)
    if elements := tuple(field for field in fields if isinstance(field, WholeVertex | WholePath)):
        parts = fields_of(*(part for element in elements for part in element.parts))
        source = _having(node, (*_without(fields, elements), *parts))
        return graph.Load(source, elements, fields=source.fields + elements)
    properties = [field for field in fields if isinstance(field, VertexField)]
    return lay_out(reading(node) if properties and not _can_fetch(node, properties) else node, fields)


def _can_fetch(node: Operator, properties: list[VertexField]) -> bool:
    """Whether it is a read, or passes on every row of a read that could fetch them along the way."""
    while isinstance(node, operators.Project) or (isinstance(node, operators.Sort) and node.count is None):
        node = node.input
    if not isinstance(node, Read):
        return False
    return all(field.vid in node.bound for field in properties) and has_room_for(node.query, properties)


def _exactly(node: Operator, fields: Layout) -> Operator:
    source = _having(node, fields)
    return source if source.fields == fields else operators.Output(source, fields, fields=fields)


def _split(fields: Layout, left: Operator) -> tuple[Layout, Layout]:
    own = tuple(field for field in fields if field.anchors <= left.bound)
    return own, _without(fields, own)


def _join(node: operators.Join, needed: Layout) -> Operator:
    left_fields, right_fields = _split(needed, node.input)
    left = _having(node.input, (*left_fields, *fields_of(*(key for key, _ in node.keys))))
    right = _having(node.right, (*right_fields, *fields_of(*(key for _, key in node.keys))))
    return node.replace(fields=left.fields + right.fields, input=left, right=right)


def _outer_join(node: operators.OuterJoin, needed: Layout) -> Operator:
    left_fields, right_fields = _split(needed, node.input)
    right = _exactly(node.right, (node.number, *right_fields))
    fed = _without(chain_of(right)[0].fields, [node.number])
    left = _having(node.input, (*left_fields, *fed))
    return node.replace(fields=left.fields + right_fields, input=left, right=right)


def _subquery(subquery: Subquery) -> Expr:
    """With just the arguments that its plan takes, in that order."""
    plan = lay_out(subquery.plan)
    taken = [column for column in chain_of(plan)[0].fields if isinstance(column, Column)]
    arguments = dict(zip(subquery.parameters, subquery.arguments, strict=True))
    return Subquery(tuple(arguments[column] for column in taken), operators.Parameters(taken), plan, subquery.test)


def _neighbors(node: graph.Neighbors, *, with_properties: bool) -> graph.Neighbors:
    step = node.step
    fields: Layout = step.near, step.far, EdgeField(step.edge, "type_id"), EdgeField(step.edge, "rank")
    if with_properties and node.shown != frozenset():
        fields += (EdgeField(step.edge, "properties"),)
    return node.replace(fields=fields, input=_exactly(node.input, fields))


def _with_subplans(node: graph.PathSearch, needed: Layout) -> graph.PathSearch:
    """A path's edges have properties only if somebody looks at them."""
    if isinstance(node, graph.ExpandPathsTo | graph.ReachTo):
        node = node.replace(backward=_neighbors(node.backward, with_properties=False))
    if isinstance(node, graph.Reach):
        frontier = _exactly(node.frontier, (node.neighbors.step.far,))
        return node.replace(neighbors=_neighbors(node.neighbors, with_properties=False), frontier=frontier)
    assert isinstance(node, graph.ExpandPaths | graph.ShortestPaths | graph.AllPaths)
    is_seen = node.edges in needed
    node = node.replace(neighbors=_neighbors(node.neighbors, with_properties=is_seen))
    if isinstance(node, graph.ShortestPaths | graph.AllPaths):
        node = node.replace(backward=_neighbors(node.backward, with_properties=is_seen))
    return node.replace(targets=lay_out(node.targets)) if isinstance(node, graph.AllPaths) else node
