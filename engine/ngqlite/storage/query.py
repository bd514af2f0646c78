"""A read, as a list of steps. The planner puts the steps together, and `sql` turns them into one SELECT."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from ngqlite.catalog.model import Schema
from ngqlite.storage.fields import AggregateCall, Anchor, Column, EdgeVariable, anchors_of
from ngqlite_grammar.record import Record, children
from ngqlite_grammar.syntax import Expr


class Way(NamedTuple):
    """A table to read, and for edges whether to go from destination to source."""

    schema: Schema
    backwards: bool = False


class Step(Record):
    """Each step takes the rows of the steps before it."""


class TableStep(Step):
    """A step that reads each of its `ways` in turn."""

    ways: tuple[Way, ...]


class ScanTag(TableStep):
    """Every vertex that has the tag, once for each way that it matches."""

    vid: Column


class EdgeStep(TableStep):
    """`mirrored` says that the step runs against the order of its pattern, which the sign of `type_id` follows."""

    near: Column
    edge: EdgeVariable
    far: Column
    mirrored: bool = False


class ScanEdges(EdgeStep):
    """Every edge."""


class Expand(EdgeStep):
    """The edges of the vertex `near`."""


class Where(Step):
    """Keeps the rows for which the condition is true. It must be one that `conditions.translates`."""

    condition: Expr


class Group(Step):
    """One row for each distinct value of `keys`, with only these columns. It needs a read of one branch."""

    keys: tuple[tuple[Column, Expr], ...]
    aggregates: tuple[tuple[Column, AggregateCall], ...]


class Top(Step):
    """Only the first `count` rows of each branch are wanted. `order` pairs each key with "descending"."""

    order: tuple[tuple[Expr, bool], ...]
    count: int


def branch_count(steps: Sequence[Step]) -> int:
    """A read runs one SELECT for each choice of ways."""
    return prod(len(step.ways) for step in steps if isinstance(step, TableStep))


def is_grouped(steps: Sequence[Step]) -> bool:
    return any(isinstance(step, Group) for step in steps)


def binds(step: Step) -> set[Anchor]:
    match step:
        case ScanTag():
            return {step.vid}
        case ScanEdges():
            return {step.near, step.edge, step.far}
        case Expand():
            return {step.edge, step.far}
        case Group():
            return {column for column, _ in (*step.keys, *step.aggregates)}
    return set()


def uses(step: Step) -> set[Anchor]:
    match step:
        case Expand():
            return {step.near}
        case Group():
            return anchors_of(*(expr for _, expr in step.keys), *(call for _, call in step.aggregates))
        case Where() | Top():
            return anchors_of(*children(step, Expr))
    return set()


def bound_by(steps: Sequence[Step]) -> set[Anchor]:
    """What the steps make available to those after them."""
    bound: set[Anchor] = set()
    for step in steps:
        bound = binds(step) if isinstance(step, Group) else bound | binds(step)
    return bound


def taken_by(steps: Sequence[Step]) -> set[Anchor]:
    """What the steps need from the rows that are fed to them."""
    bound: set[Anchor] = set()
    taken: set[Anchor] = set()
    for step in steps:
        taken |= uses(step) - bound
        bound |= binds(step)
    return taken
