"""The ways to enter a pattern: by VID, by an index, or by a scan of vertices or of edges."""

from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from ngqlite.functions import find_function
from ngqlite.plan.conditions import conjuncts
from ngqlite.plan.expressions import Binary, Call, Comprehension, Constant, Expr, Local, Logical, Tolerant, fields_of
from ngqlite.plan.fields import Column, HasTag, WholeVertex, key_column
from ngqlite.plan.graph import Scan, ScanEdges
from ngqlite.plan.operators import Seek
from ngqlite.planner.costs.indexes import is_indexed, uses_index
from ngqlite.planner.joins.partial import Partial
from ngqlite.planner.pattern import Component
from ngqlite.values import Type

_MAY_BE_COLLECTION = (Type.LIST, Type.SET, Type.MAP, Type.NULL, None)


class Kind(IntEnum):
    """From the best to the worst, as far as that can be said without statistics."""

    BOUND = auto()
    VID = auto()
    INDEX_EQUALITY = auto()
    INDEX_RANGE = auto()
    FILTERED_SCAN = auto()
    TAG_SCAN = auto()
    EDGE_SCAN = auto()
    FULL_SCAN = auto()


class Entry(NamedTuple):
    kind: Kind
    plan: Partial


class _Candidates(NamedTuple):
    """Some field can only equal one of `values`, or an item of one of `lists`."""

    values: tuple[Expr, ...] = ()
    lists: tuple[Expr, ...] = ()


def entries(plan: Partial, component: Component) -> Iterator[Entry]:
    """Each way to bind a first vertex of the component. No condition has been tested on it yet."""
    if any(end in plan.rows.bound for leg in component.legs for end in leg.ends):
        yield Entry(Kind.BOUND, plan)
    for vid in component.vertices:
        if by_vid := sought(plan, vid, vid):
            yield Entry(Kind.VID, by_vid)
        for test in plan.conditions_on(vid):
            if isinstance(test, HasTag) and test.vid == vid:
                yield from _tag_entries(plan, test)
    for leg in component.legs:
        if leg.paths is None and leg.step.near != leg.step.far and plan.rows.bound.isdisjoint(leg.ends):
            scan = ScanEdges(plan.rows, leg.step)
            # There are more edges than vertices, so only an index makes edges the better start.
            kind = _index_kind(scan, plan.conditions_on(leg.step.edge))
            yield Entry(kind or Kind.EDGE_SCAN, plan.extended(scan, leg))


def _tag_entries(plan: Partial, test: HasTag) -> Iterator[Entry]:
    scan = Scan(plan.rows, test.vid, test.tags)
    scanned = plan.extended(scan, met=test)
    if len(test.tags) != 1:
        yield Entry(Kind.FULL_SCAN, scanned)
        return
    conditions = plan.conditions_on(test.vid)
    own = [each for each in conditions if each.anchors == {test.vid} and test.vid not in each.fields]
    is_filtered = any(not isinstance(each, HasTag) for each in own)
    kind = _index_kind(scan, conditions) or (Kind.FILTERED_SCAN if is_filtered else Kind.TAG_SCAN)
    yield Entry(kind, scanned)
    # A value that Python has to compute, such as one from an earlier clause, can use an index too.
    for field in fields_of(*conditions) if kind > Kind.INDEX_EQUALITY else ():
        if is_indexed(field, scan) and field.sure_type in (Type.INT, Type.STRING):
            key = key_column("key", field.sure_type)
            if with_key := sought(plan, field, key):
                with_key = with_key._replace(conditions=(Binary("==", field, key), *with_key.conditions))
                yield Entry(Kind.INDEX_EQUALITY, with_key.extended(scan.replace(input=with_key.rows), met=test))


def _index_kind(scan: Scan | ScanEdges, conditions: Sequence[Expr]) -> Kind | None:
    indexed = [condition for condition in conditions if uses_index(condition, scan)]
    if any(isinstance(condition, Binary) and condition.operator in ("==", "IN") for condition in indexed):
        return Kind.INDEX_EQUALITY
    return Kind.INDEX_RANGE if indexed else None


def sought(plan: Partial, field: Expr, column: Column) -> Partial | None:
    """The plan with each value that some condition leaves for `field` put into `column`."""
    (anchor,) = field.anchors
    found = [(known, each) for each in plan.conditions_on(anchor) if (known := _candidates(field, each, plan))]
    if not found:
        return None
    known, condition = min(found, key=lambda pair: len(pair[0].values) + 10 * len(pair[0].lists))
    is_met = isinstance(condition, Binary) and field in condition.parts
    return plan.extended(Seek(plan.rows, column, *known), met=condition if is_met else None)


def _vid_of(value: Expr) -> Expr:
    function = find_function("id")
    assert function is not None
    return Call(function, (value,))


def _candidates(field: Expr, condition: Expr, plan: Partial) -> _Candidates | None:
    def is_known(expr: Expr) -> bool:
        return expr.anchors <= plan.rows.bound and not expr.raises

    match condition:
        case Binary("==", left, right) if left == field and is_known(right):
            return _Candidates(values=(right,))
        case Binary("==", left, right) if right == field and is_known(left):
            return _Candidates(values=(left,))
        # What is sure to be no list is left to fail as it was written.
        case Binary("IN", left, right) if left == field and is_known(right) and right.sure_type in _MAY_BE_COLLECTION:
            return _Candidates(lists=(right,))
        # Equal vertices have the same VID.
        case Binary("==", WholeVertex(vid), other) | Binary("==", other, WholeVertex(vid)) if vid == field and is_known(
            other
        ):
            return _Candidates(values=(_vid_of(other),))
        case Binary("IN", WholeVertex(vid), items) if vid == field and is_known(items) and items.sure_type is Type.LIST:
            return _Candidates(lists=(Comprehension("vertex", items, Constant(True), _vid_of(Local("vertex"))),))
        case Tolerant(inner):
            return _candidates(field, inner, plan)
        case Logical("AND"):
            return next(filter(None, (_candidates(field, part, plan) for part in conjuncts(condition))), None)
        case Logical("OR", operands):
            parts = [known for operand in operands if (known := _candidates(field, operand, plan))]
            if len(parts) == len(operands):
                values = tuple(value for part in parts for value in part.values)
                return _Candidates(values, tuple(items for part in parts for items in part.lists))
    return None
