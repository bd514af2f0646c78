"""Plans, as plain data. Each node says what rows it gives; `executor` says how."""

from functools import cached_property
from typing import Self

from ngqlite.catalog.model import Schema
from ngqlite.storage.fields import AggregateCall, Anchor, Column, EdgeVariable
from ngqlite.storage.query import Step, bound_by, is_grouped
from ngqlite_grammar.record import Record
from ngqlite_grammar.syntax import Expr

Layout = tuple[Expr, ...]


class PlanNode(Record):
    @property
    def fields(self) -> Layout:
        """What each place in its rows holds. `layout` decides this last, when it is known what is needed."""
        layout: Layout = self.__dict__["_layout"]
        return layout

    def laid_out(self, fields: Layout, **changes: object) -> Self:
        node = self.replace(**changes)
        node.__dict__["_layout"] = fields
        return node

    @cached_property
    def bound(self) -> frozenset[Anchor]:
        """The columns and edges that the nodes above may use."""
        return frozenset(self.binds())

    def binds(self) -> set[Anchor]:
        return set()


class Start(PlanNode):
    """The rows that the plan is fed: one empty row, or in a subplan whatever is needed of `given`."""

    given: frozenset[Anchor] = frozenset()

    def binds(self) -> set[Anchor]:
        return set(self.given)


class Source(PlanNode):
    """A node without input."""

    columns: tuple[Column, ...]

    def binds(self) -> set[Anchor]:
        return set(self.columns)


class Table(Source):
    """The rows of a `$variable` or of an earlier stage."""

    name: str


class Values(Source):
    rows: tuple[tuple[Expr, ...], ...]


class SetOperation(Source):
    """UNION and UNION ALL; the rows of `left` that are in `right` (INTERSECT) or are not (MINUS)."""

    operator: str
    left: PlanNode
    right: PlanNode


class Operator(PlanNode):
    """A node that passes on the fields of its input, and may add some."""

    input: PlanNode

    def adds(self) -> tuple[Column, ...]:
        return ()

    def binds(self) -> set[Anchor]:
        return {*self.input.bound, *self.adds()}


class Project(Operator):
    """Exactly these fields, in this order."""

    outputs: Layout


class Filter(Operator):
    """The rows for which the condition is true. One that is no truth value is an error unless `lenient`."""

    condition: Expr
    lenient: bool = False


class Compute(Operator):
    values: tuple[tuple[Column, Expr], ...]

    def adds(self) -> tuple[Column, ...]:
        return tuple(column for column, _ in self.values)


class AddsColumn(Operator):
    column: Column

    def adds(self) -> tuple[Column, ...]:
        return (self.column,)


class Number(AddsColumn):
    """Gives each row a number of its own."""


class Unwind(AddsColumn):
    """One row for each item of a list; one for any other value, but none for NULL and EMPTY."""

    value: Expr


class Seek(AddsColumn):
    """One row for each distinct value of the column's type that equals one of `values` or is in one of `lists`."""

    values: tuple[Expr, ...]
    lists: tuple[Expr, ...] = ()


class Read(Operator):
    """Runs `steps` in SQLite for each input row. Without steps, it only fetches properties."""

    steps: tuple[Step, ...]

    def binds(self) -> set[Anchor]:
        return bound_by(self.steps) | (set() if is_grouped(self.steps) else self.input.bound)


class Load(Operator):
    """Adds whole vertices and paths, with one read for each tag."""

    elements: Layout


class Aggregate(Operator):
    """One row for each distinct value of `keys`; without keys, exactly one row."""

    keys: tuple[tuple[Column, Expr], ...]
    aggregates: tuple[tuple[Column, AggregateCall], ...] = ()

    def binds(self) -> set[Anchor]:
        return {column for column, _ in (*self.keys, *self.aggregates)}


class Sort(Operator):
    """Each key is paired with "descending". With `count`, only that many of the first rows are kept."""

    keys: tuple[tuple[Expr, bool], ...]
    count: int | None = None


class Limit(Operator):
    skip: int
    count: int | None


class Sample(Operator):
    count: int


class Join(Operator):
    """Each row with each row of `right`, or only with those whose key is the same. `right` runs once."""

    right: PlanNode
    keys: tuple[Expr, Expr] | None = None

    def binds(self) -> set[Anchor]:
        return {*self.input.bound, *self.right.bound}


class OptionalJoin(Operator):
    """Feeds its rows, numbered, to `right`. A row for which that gives nothing is kept, with NULLs."""

    right: PlanNode
    number: Column

    def binds(self) -> set[Anchor]:
        return set(self.right.bound)


class Stride(PlanNode):
    """A subplan that takes vertices as `near`, and gives their edges and the vertices `far` beyond them.

    Its rows are `near`, `far`, the type's signed number, the rank, and the properties if they are wanted.
    `shown` limits those to some pairs of type and property.
    """

    input: PlanNode
    near: Column
    edge: EdgeVariable
    far: Column
    shown: frozenset[tuple[str, str]] | None = None


class Walk(Operator):
    """GO's loop: feeds `step` the distinct `far` ends of its last edges, as `near`, `count` times.

    It gives the rows of each step, or only of the last. Rows that differ in `carried` walk apart.
    """

    start: Column
    step: PlanNode
    near: Column
    far: Column
    carried: tuple[Column, ...]
    count: int
    every_step: bool
    limits: tuple[int, ...] | None
    sample: bool

    def binds(self) -> set[Anchor]:
        return set(self.step.bound)


class PathOperator(Operator):
    """Adds the list `edges` of a path from `start`. They have properties only if somebody looks at them."""

    start: Column
    end: Column
    edges: Column
    forward: Stride
    longest: int | None


class ExpandPaths(PathOperator):
    """Every path that uses no edge twice. If `mirrored`, its edges are listed from `end` to `start`."""

    shortest: int
    mirrored: bool

    def adds(self) -> tuple[Column, ...]:
        return self.end, self.edges


class ShortestPaths(PathOperator):
    """One or all of the shortest paths between each row's `start` and `end`, searched from both."""

    backward: Stride
    single: bool

    def adds(self) -> tuple[Column, ...]:
        return (self.edges,)


class AllPaths(PathOperator):
    """Every path to one of `targets` that uses no edge twice, or with `no_loops` no vertex twice."""

    backward: Stride
    targets: PlanNode
    no_loops: bool

    def adds(self) -> tuple[Column, ...]:
        return self.end, self.edges


class Subgraph(Source):
    """One row for each distance from the vertices of `start`: the vertices there, and their edges.

    Edges of the types `both_ways` are met from both ends, and listed once.
    """

    start: PlanNode
    stride: Stride
    steps: int
    both_ways: tuple[Schema, ...]
    tags: tuple[Schema, ...]
    with_properties: bool


class Subplan(Expr):
    """The list of the values that `plan` gives when it is fed `arguments`; with `test`, whether there is any."""

    arguments: tuple[Expr, ...]
    plan: PlanNode
    test: bool


def start_of(node: PlanNode) -> PlanNode:
    """The node that receives a subplan's rows."""
    while isinstance(node, Operator):
        node = node.input
    return node
