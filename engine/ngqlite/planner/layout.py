"""The last pass: decides what each row holds, and reads each property just before its first use.

It goes down the plan with the fields that are needed above, so nothing else is ever read or carried.
"""

from collections.abc import Iterable

from ngqlite.binder.bound import WholePath, WholeVertex
from ngqlite.planner import nodes
from ngqlite.planner.nodes import Layout, PlanNode, Read, start_of
from ngqlite.storage.fields import Column, EdgeField, VertexField, anchors_of, fields_of
from ngqlite.storage.query import bound_by, taken_by
from ngqlite.values import Type
from ngqlite_grammar.record import children
from ngqlite_grammar.syntax import Expr


def lay_out(node: PlanNode, needed: Layout = ()) -> PlanNode:
    """`node` with at least the fields `needed`. Only a `Read` is asked for the properties of vertices."""
    match node:
        case nodes.Start():
            return node.laid_out(needed)
        case nodes.SetOperation():
            return node.laid_out(node.columns, left=lay_out(node.left), right=lay_out(node.right))
        case nodes.Subgraph():
            stride = _stride(node.stride, node.columns[1] in needed)
            return node.laid_out(node.columns, start=lay_out(node.start), stride=stride)
        case nodes.Source():
            return node.laid_out(node.columns)
        case nodes.Project():
            return _exactly(node.input, node.outputs)
        case Read():
            return _read(node, needed)
        case nodes.Aggregate():
            used = fields_of(*(expr for _, expr in node.keys), *(call for _, call in node.aggregates))
            columns = (*(column for column, _ in node.keys), *(column for column, _ in node.aggregates))
            return node.laid_out(columns, input=_having(node.input, used))
        case nodes.Join():
            return _join(node, needed)
        case nodes.OptionalJoin():
            return _optional_join(node, needed)
        case nodes.Walk():
            step = lay_out(node.step, _unique((*needed, node.far, *node.carried)))
            return node.laid_out(step.fields, input=_having(node.input, (node.start, *node.carried)), step=step)
        case nodes.Compute():
            asked = set(needed)
            node = node.replace(values=tuple(value for value in node.values if value[0] in asked))
            if not node.values:
                return _having(node.input, needed)
        case nodes.PathOperator():
            node = _with_strides(node, node.edges in needed)
    assert isinstance(node, nodes.Operator)
    wanted = (*needed, *fields_of(*children(node, Expr)))
    source = _having(node.input, _without(wanted, node.adds()))
    return node.laid_out(source.fields + node.adds(), input=source)


def _unique(fields: Iterable[Expr]) -> Layout:
    return tuple(dict.fromkeys(fields))


def _without(fields: Iterable[Expr], others: Iterable[Expr]) -> Layout:
    excluded = set(others)
    return tuple(field for field in fields if field not in excluded)


def _having(node: PlanNode, wanted: Iterable[Expr]) -> PlanNode:
    """`node`, with whatever must come after it to give all the `wanted` fields."""
    fields = _unique(wanted)
    if elements := tuple(field for field in fields if isinstance(field, WholeVertex | WholePath)):
        parts = [part for element in elements for part in children(element, Expr)]
        source = _having(node, [*_without(fields, elements), *parts])
        return nodes.Load(source, elements).laid_out(source.fields + elements)
    if not isinstance(node, Read) and any(isinstance(field, VertexField) for field in fields):
        node = Read(node, ())
    return lay_out(node, fields)


def _exactly(node: PlanNode, fields: Layout) -> PlanNode:
    source = _having(node, fields)
    return source if source.fields == fields else nodes.Project(source, fields).laid_out(fields)


def read_parts(node: Read, fields: Layout) -> tuple[tuple[Column, ...], Layout, Layout]:
    """The columns that a read sends to SQLite, the fields that it carries past it, and those that it fetches."""
    bound = bound_by(node.steps)
    fetched = tuple(field for field in fields if isinstance(field, VertexField) or anchors_of(field) <= bound)
    taken = taken_by(node.steps) | (anchors_of(*fetched) - bound)
    seeds = tuple(sorted((anchor for anchor in taken if isinstance(anchor, Column)), key=lambda column: column.id))
    if not _without(fields, fetched + seeds):
        # SQLite can hand the seeds back, which is cheaper than putting two rows together.
        return seeds, (), fields
    return seeds, _without(fields, fetched), fetched


def _read(node: Read, needed: Layout) -> PlanNode:
    seeds, carried, fetched = read_parts(node, needed)
    return node.laid_out(carried + fetched, input=_having(node.input, (*seeds, *carried)))


def _split(fields: Layout, left: PlanNode) -> tuple[Layout, Layout]:
    own = tuple(field for field in fields if anchors_of(field) <= left.bound)
    return own, _without(fields, own)


def _join(node: nodes.Join, needed: Layout) -> PlanNode:
    left_fields, right_fields = _split(needed, node.input)
    keys = node.keys or ()
    left = _having(node.input, (*left_fields, *fields_of(*keys[:1])))
    right = _having(node.right, (*right_fields, *fields_of(*keys[1:])))
    return node.laid_out(left.fields + right.fields, input=left, right=right)


def _optional_join(node: nodes.OptionalJoin, needed: Layout) -> PlanNode:
    left_fields, right_fields = _split(needed, node.input)
    right = _exactly(node.right, (node.number, *right_fields))
    fed = (field for field in start_of(right).fields if field != node.number)
    left = _having(node.input, (*left_fields, *fed))
    return node.laid_out(left.fields + right_fields, input=left, right=right)


def _stride(stride: nodes.Stride, with_properties: bool) -> nodes.Stride:
    edge = stride.edge
    fields: Layout = stride.near, stride.far, EdgeField(edge, "type_id", Type.INT), EdgeField(edge, "rank", Type.INT)
    if with_properties and stride.shown != frozenset():
        fields += (EdgeField(edge, "properties", Type.MAP),)
    return stride.laid_out(fields, input=_exactly(stride.input, fields))


def _with_strides(node: nodes.PathOperator, with_properties: bool) -> nodes.PathOperator:
    node = node.replace(forward=_stride(node.forward, with_properties))
    if isinstance(node, nodes.ShortestPaths | nodes.AllPaths):
        node = node.replace(backward=_stride(node.backward, with_properties))
    return node.replace(targets=lay_out(node.targets)) if isinstance(node, nodes.AllPaths) else node
