"""The operators that read the graph. They all move in steps: from a vertex `near`, over an edge, to a vertex `far`."""

from collections.abc import Iterable
from typing import NamedTuple

from ngqlite.catalog.model import FullTextIndex, Schema
from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import Anchor, Expr
from ngqlite.plan.fields import Column, EdgeVariable, WholePath, WholeVertex
from ngqlite.plan.operators import Filter, Operator, Source, Start, UnaryOperator, chain_of
from ngqlite_grammar.record import Record, derived


class Adjacency(NamedTuple):
    """An edge type, followed from source to destination or `backwards`."""

    schema: Schema
    backwards: bool = False

    def reversed(self) -> "Adjacency":
        return Adjacency(self.schema, not self.backwards)


def adjacencies_of(types: Iterable[Schema], direction: str) -> tuple[Adjacency, ...]:
    """`direction` is `out`, `in` or `both`."""
    senses = {"out": (False,), "in": (True,), "both": (False, True)}[direction]
    return tuple(Adjacency(schema, backwards) for schema in types for backwards in senses)


class Step(Record):
    """One edge of any of `adjacencies`. A loop counts once, even if its type is followed in both directions.

    `mirrored` says that the step runs against the order in which it was written.
    """

    adjacencies: tuple[Adjacency, ...]
    near: Column
    edge: EdgeVariable
    far: Column
    mirrored: bool = False

    @derived
    def both_ways(self) -> frozenset[Adjacency]:
        """The adjacencies whose type is followed in both directions."""
        return frozenset(self.adjacencies).intersection(adjacency.reversed() for adjacency in self.adjacencies)

    @property
    def is_undirected(self) -> bool:
        return bool(self.both_ways)

    def reversed(self) -> "Step":
        """The same edges, from the other end."""
        adjacencies = tuple(adjacency.reversed() for adjacency in self.adjacencies)
        return Step(adjacencies, self.far, self.edge, self.near, not self.mirrored)


class Scan(UnaryOperator):
    """Each row with each vertex that has one of `tags`."""

    vid: Column
    tags: tuple[Schema, ...]

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.vid,)


class ScanEdges(UnaryOperator):
    """Each row with every edge of the step, and both of its ends. Those need not exist as vertices."""

    step: Step

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return self.step.near, self.step.edge, self.step.far


class TextSearch(Source):
    """The keys of the rows that best match the constant `query`, best first, each followed by its score.

    A key is a VID, or a source, a rank and a destination. `count` is how many rows the statement asks for, if it does.
    """

    schema: Schema
    index: FullTextIndex
    query: Expr
    count: int | None = None

    @property
    def most_rows(self) -> int:
        """The default and the bound are Elasticsearch's."""
        return 10 if self.count is None else min(self.count, 10_000)

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return (self.query,)


class Expand(UnaryOperator):
    """Each row with each edge of its vertex `near`. If `far` is bound too, it is a probe for the edges between them."""

    step: Step

    @property
    def is_probe(self) -> bool:
        return self.step.far in self.input.bound

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return self.step.edge, self.step.far

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return (self.step.near, self.step.far) if self.is_probe else (self.step.near,)


class Load(UnaryOperator):
    """Adds whole vertices and paths, with one read for each tag."""

    elements: tuple[WholeVertex | WholePath, ...]


class Walk(UnaryOperator):
    """GO's loop: feeds `body` the distinct `far` ends of its last edges, as `near`, `count` times.

    It gives the rows of each round, or only of the last. Rows that differ in `carried` walk apart. `limits` holds
    the most edges that each round may take: the first ones, or with `sample` random ones.
    """

    start: Column
    body: Operator
    step: Step
    carried: tuple[Column, ...]
    count: int
    every_round: bool
    limits: tuple[int, ...] | None
    sample: bool

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.body.bound

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.start, *self.carried


class Neighbors(UnaryOperator):
    """The subplan with which a search asks for edges. It is fed vertices as `step.near`.

    Its rows are `near`, `far`, the type's signed number, the rank, and the properties if they are wanted.
    `shown` limits those to some pairs of type and property.
    """

    step: Step
    shown: frozenset[tuple[str, str]] | None = None

    @classmethod
    def over(cls, step: Step, conditions: Iterable[Expr]) -> "Neighbors":
        return cls(filtered(Expand(Start(frozenset({step.near})), step), conditions), step)

    @property
    def conditions(self) -> list[Expr]:
        """What each edge must meet, as long as that has not been handed to SQL."""
        return [part for node in chain_of(self) if isinstance(node, Filter) for part in conjuncts(node.condition)]

    def reversed(self) -> "Neighbors":
        return self.over(self.step.reversed(), self.conditions).replace(shown=self.shown)


class PathSearch(UnaryOperator):
    """A search from each row's vertex `start` to a vertex `end`, over at most `longest` edges of `neighbors`."""

    start: Column
    end: Column
    neighbors: Neighbors
    longest: int | None

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return (self.start,)


class ExpandPaths(PathSearch):
    """Every path that uses no edge twice, as its `end` and its list of `edges` in the order that was written.

    `length` is the number of those edges, for a query to which only the least for each row and end matters.
    """

    shortest: int
    edges: Column
    length: Column | None = None

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.end, self.edges, self.length) if self.length else (self.end, self.edges)


class ExpandPathsTo(ExpandPaths, kw_only=True):
    """It may leave out any path that does not end at its row's vertex `target`, from which it searches `backward`."""

    target: Column
    backward: Neighbors

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.start, self.target


class Reach(PathSearch):
    """The distinct ends of the paths that `ExpandPaths` would list, found breadth first, each with its least `length`.

    `frontier` is fed vertices like `neighbors`, and gives only the distinct vertices one step further.
    """

    shortest: int
    frontier: Operator
    length: Column | None = None

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.end, self.length) if self.length else (self.end,)


class ReachTo(Reach, kw_only=True):
    """A probe: `end` is bound, and a row is kept if `Reach` would give that end. It also searches `backward`."""

    backward: Neighbors

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.length,) if self.length else ()

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.start, self.end


class ShortestPaths(PathSearch):
    """One or all of the shortest paths between each row's `start` and `end`, searched from both."""

    backward: Neighbors
    edges: Column
    single: bool

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.edges,)

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.start, self.end


class AllPaths(PathSearch):
    """Every path to one of `targets` that uses no edge twice, or with `no_loops` no vertex twice."""

    backward: Neighbors
    edges: Column
    targets: Operator
    no_loops: bool

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return self.end, self.edges


class Subgraph(Source):
    """One row for each distance up to `steps` from the vertices of `start`: the vertices there, and their edges."""

    start: Operator
    neighbors: Neighbors
    steps: int
    tags: tuple[Schema, ...]
    with_properties: bool
