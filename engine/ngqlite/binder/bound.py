"""What the binder makes of a statement: names resolved, types checked, nothing yet said about how to run it.

A query is a `Relation`: a list of clauses, each of which takes the rows of the clause before it. The first
takes one row without fields. The clauses of each native statement and of MATCH are in their own modules.
"""

from typing import NamedTuple

from ngqlite.catalog.model import Schema, Space
from ngqlite.storage.fields import AggregateCall, Column, Field, VertexField
from ngqlite.values import Type
from ngqlite_grammar.record import Record
from ngqlite_grammar.syntax import Expr


class Local(Expr):
    """The variable of a comprehension, quantifier or reduce."""

    name: str


class WholeVertex(VertexField):
    """The vertex with whichever of `tags` it has."""

    tags: tuple[Schema, ...]


class WholePath(Field):
    """The path from `start` along `legs`, each of which is an edge or a list of edges."""

    start: Column
    legs: tuple[Expr, ...]
    tags: tuple[Schema, ...]
    optional: bool = False


class OneTagVertex(Expr):
    """A vertex with a single tag, whose properties are the map `properties`; with no tag unless `present`."""

    vid: Column
    tag: str
    properties: Expr
    present: Expr


class VidOf(Expr):
    """The VID of a value that a pattern uses as a node. Anything but a vertex or NULL is an error."""

    value: Expr
    type: Type


class DistinctEdges(Expr):
    """Whether no edge occurs twice in `legs`, each of which is an edge or a list of edges."""

    legs: tuple[Expr, ...]


class Clause(Record):
    """One step of a query."""


class Output(NamedTuple):
    name: str
    expr: Expr


class Relation(Record):
    clauses: tuple[Clause, ...] = ()
    outputs: tuple[Output, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(output.name for output in self.outputs)

    def then(self, *clauses: Clause) -> "Relation":
        return Relation(self.clauses + clauses, self.outputs)


class Subquery(Record):
    """`relation` starts from one row, which has the columns `parameters`."""

    parameters: tuple[Column, ...]
    relation: Relation


class PatternQuery(Expr):
    """A pattern in an expression: the list of its paths, or with `test` whether there is one."""

    arguments: tuple[Expr, ...]
    query: Subquery
    test: bool = False


class ReadTable(Clause):
    """The rows of a `$variable`, or of an earlier stage of the same statement."""

    name: str
    columns: tuple[Column, ...]


class ValueRows(Clause):
    columns: tuple[Column, ...]
    rows: tuple[tuple[Expr, ...], ...]


class Keys(Clause):
    """Takes `value` as a VID or a rank, and drops the row if it is none."""

    column: Column
    value: Expr


class Keep(Clause):
    """WHERE. A condition that is no truth value is an error, or drops the row if `lenient`."""

    condition: Expr
    lenient: bool = False


class Assign(Clause):
    values: tuple[tuple[Column, Expr], ...]


class GroupRows(Clause):
    """Leaves only these columns. Without aggregates it is DISTINCT."""

    keys: tuple[tuple[Column, Expr], ...]
    aggregates: tuple[tuple[Column, AggregateCall], ...] = ()


class Order(Clause):
    """Each key is paired with whether it is descending."""

    keys: tuple[tuple[Expr, bool], ...]


class Page(Clause):
    skip: int
    count: int | None


class Draw(Clause):
    """SAMPLE."""

    count: int


class Flatten(Clause):
    """UNWIND."""

    column: Column
    value: Expr


class Combine(Clause):
    """UNION, UNION ALL, INTERSECT or MINUS."""

    operator: str
    left: Relation
    right: Relation
    columns: tuple[Column, ...]


class JoinWith(Clause):
    right: Relation
    left_key: Expr
    right_key: Expr


class BoundCommand(Record):
    """A statement about the schema, users or the engine. `columns` is empty if it returns no table."""

    columns: tuple[str, ...]


class BoundWrite(Record):
    """A statement that changes the graph. `columns` is empty if it returns no table."""

    columns: tuple[str, ...]


class Stage(Record):
    """A part of a statement that runs to its end before the next starts. Its rows become the table `into`.

    `piped` is the table that stands before a command's pipe.
    """

    work: Relation | BoundCommand | BoundWrite
    into: str | None = None
    piped: tuple[str, tuple[str, ...]] | None = None


class Shape(NamedTuple):
    """The columns of a `$variable`."""

    names: tuple[str, ...]
    types: tuple[Type, ...]


class BoundStatement(Record):
    """Most statements have one stage. `shape` is that of the last. `headers` are its names as users see them."""

    space: Space | None
    stages: tuple[Stage, ...]
    headers: tuple[str, ...]
    shape: Shape
