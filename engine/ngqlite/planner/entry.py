"""Where to enter a pattern: at a bound variable, by VID, by an index, or by a scan, in that order."""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from ngqlite.binder.expressions import is_pure
from ngqlite.binder.match import Chain
from ngqlite.catalog.model import Schema
from ngqlite.planner.building import conjuncts, key_column
from ngqlite.planner.nodes import Aggregate, Join, PlanNode, Read, Seek, Start
from ngqlite.storage.fields import Column, EdgeProperty, Field, HasTag, TagProperty, anchors_of, fields_of
from ngqlite.storage.query import ScanEdges, ScanTag, Step, Way
from ngqlite.storage.sql.conditions import translates
from ngqlite.values import Type
from ngqlite_grammar.syntax import Binary, Expr, Logical


class Cost(IntEnum):
    BOUND = auto()
    VID = auto()
    INDEX_EQUALITY = auto()
    INDEX_RANGE = auto()
    FILTERED_SCAN = auto()
    TAG_SCAN = auto()
    EDGE_SCAN = auto()
    FULL_SCAN = auto()


class Entry(NamedTuple):
    """`plan` binds the nodes at places `first` to `last` of a chain.

    It `meets` some of the conditions by itself, and `demands` others in their stead.
    """

    cost: Cost
    first: int
    last: int
    plan: Callable[[PlanNode], PlanNode]
    meets: tuple[Expr, ...] = ()
    demands: tuple[Expr, ...] = ()


class _Candidates(NamedTuple):
    """Some field can only equal one of `values`, or an item of one of `lists`."""

    values: tuple[Expr, ...] = ()
    lists: tuple[Expr, ...] = ()


def cheapest_entry(chain: Chain, node: PlanNode, conditions: Sequence[Expr]) -> Entry:
    entries = [node_entry(vid, place, node, conditions) for place, vid in enumerate(chain.nodes)]
    return min([*entries, *_edge_entries(chain, node, conditions)], key=lambda entry: entry.cost)


def node_entry(vid: Column, place: int, node: PlanNode, conditions: Sequence[Expr]) -> Entry:
    if vid in node.bound:
        return Entry(Cost.BOUND, place, place, lambda node: node)
    if by_vid := _seek(vid, vid, node, conditions):
        return Entry(Cost.VID, place, place, *by_vid)
    tests = [condition for condition in conditions if isinstance(condition, HasTag) and condition.vid == vid]
    tags = [test.tags[0] for test in tests if len(test.tags) == 1]
    if tags:
        return min((_tag_entry(vid, place, tag, node, conditions) for tag in tags), key=lambda entry: entry.cost)
    if not tests:
        return Entry(Cost.FULL_SCAN, place, place, lambda node: Seek(node, vid, ()))
    scan = Aggregate(Read(Start(), (ScanTag(tuple(map(Way, tests[0].tags)), vid),)), ((vid, vid),))
    return Entry(Cost.FULL_SCAN, place, place, lambda node: _joined(node, scan), (tests[0],))


def _tag_entry(vid: Column, place: int, tag: Schema, node: PlanNode, conditions: Sequence[Expr]) -> Entry:
    scan = ScanTag((Way(tag),), vid)
    fields = [f for f in _fields(conditions) if isinstance(f, TagProperty) and f.vid == vid and f.tag == tag]
    indexed = [field for field in fields if field.property.name in _leading_columns(tag)]
    cost = _scan_cost(fields, indexed, conditions) or Cost.TAG_SCAN
    if cost > Cost.INDEX_EQUALITY:
        # A value that only the run knows, such as one from an earlier clause, can use the index too.
        for field in indexed:
            kind = field.property.type.value_type
            column = key_column(field.property.name, kind)
            if kind in (Type.INT, Type.STRING) and (found := _seek(field, column, node, conditions)):
                seek, meets = found
                demands = (Binary("==", field, column),)
                return Entry(Cost.INDEX_EQUALITY, place, place, _then(seek, scan), meets, demands)
    return Entry(cost, place, place, lambda node: _joined(node, Read(Start(), (scan,))), (HasTag(vid, (tag,)),))


def _edge_entries(chain: Chain, node: PlanNode, conditions: Sequence[Expr]) -> Iterator[Entry]:
    properties = [field for field in _fields(conditions) if isinstance(field, EdgeProperty)]
    for place, link in enumerate(chain.links):
        left, right = chain.nodes[place : place + 2]
        if link.hops is not None or left == right:
            continue
        fields = [field for field in properties if field.edge == link.edge]
        indexed = [f for f in fields if all(f.name in _leading_columns(schema) for schema in link.edge.types)]
        cost = _scan_cost(fields, indexed, conditions)
        scan = Read(Start(), (ScanEdges(link.ways, left, link.edge, right),))
        # There are more edges than vertices, so only an index makes edges the better start.
        cost = cost if cost and cost <= Cost.INDEX_RANGE else Cost.EDGE_SCAN
        yield Entry(cost, place, place + 1, lambda node, scan=scan: _joined(node, scan))  # type: ignore[misc]


def _fields(conditions: Sequence[Expr]) -> list[Field]:
    return list(dict.fromkeys(fields_of(*conditions)))


def _leading_columns(schema: Schema) -> set[str]:
    return {index.fields[0][0] for index in schema.indexes if index.fields}


def _scan_cost(fields: Sequence[Expr], indexed: Sequence[Expr], conditions: Sequence[Expr]) -> Cost | None:
    costs = []
    for condition in conditions if fields else ():
        used = set(fields_of(condition))
        if not used or not used.issubset(fields):
            continue
        if not used.issubset(indexed) or not translates(condition):
            costs.append(Cost.FILTERED_SCAN)
        else:
            is_equality = isinstance(condition, Binary) and condition.operator in ("==", "IN")
            costs.append(Cost.INDEX_EQUALITY if is_equality else Cost.INDEX_RANGE)
    return min(costs, default=None)


def _joined(node: PlanNode, scan: PlanNode) -> PlanNode:
    return scan if node == Start() else Join(node, scan)


def _then(seek: Callable[[PlanNode], PlanNode], step: Step) -> Callable[[PlanNode], PlanNode]:
    return lambda node: Read(seek(node), (step,))


def _seek(
    field: Expr, column: Column, node: PlanNode, conditions: Sequence[Expr]
) -> tuple[Callable[[PlanNode], PlanNode], tuple[Expr, ...]] | None:
    """How to put into `column` the values that a condition leaves for `field`, and the conditions that this meets."""
    found = [(condition, known) for condition in conditions if (known := _candidates(field, condition, node))]
    if not found:
        return None
    condition, known = min(found, key=lambda pair: len(pair[1].values) + 10 * len(pair[1].lists))
    return (lambda node: Seek(node, column, *known)), (condition,) if isinstance(condition, Binary) else ()


def _candidates(field: Expr, condition: Expr, node: PlanNode) -> _Candidates | None:
    def is_known(expr: Expr) -> bool:
        return anchors_of(expr) <= node.bound and is_pure(expr)

    match condition:
        case Binary("==", left, right) if field in (left, right) and is_known(
            value := right if left == field else left
        ):
            return _Candidates(values=(value,))
        case Binary("IN", left, right) if left == field and is_known(right):
            return _Candidates(lists=(right,))
        case Logical("AND"):
            return next(filter(None, (_candidates(field, part, node) for part in conjuncts(condition))), None)
        case Logical("OR", operands):
            parts = [known for operand in operands if (known := _candidates(field, operand, node))]
            if len(parts) == len(operands):
                values = tuple(value for part in parts for value in part.values)
                return _Candidates(values, tuple(items for part in parts for items in part.lists))
    return None
