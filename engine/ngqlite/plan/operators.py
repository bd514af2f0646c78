"""The operators on tables. Each says what rows it gives; the executor says how. The graph's are in `graph.py`."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ngqlite.plan.expressions import AggregateCall, Anchor, Expr, Field, anchors_of
from ngqlite.plan.fields import Column
from ngqlite.values import Type
from ngqlite_grammar.record import Record, children, derived, map_children, walk

Layout = tuple[Field, ...]
# Each key is paired with whether it is descending.
SortKeys = tuple[tuple[Expr, bool], ...]


class Operator(Record, kw_only=True):
    """A node of a plan. `fields` is what each place in its rows holds, which the planner decides last."""

    fields: Layout = ()

    @derived
    def bound(self) -> frozenset[Anchor]:
        """The columns and edges that the operators above may use."""
        return frozenset()

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        """What it computes from each row of its input."""
        return ()

    @derived
    def inputs(self) -> tuple["Operator", ...]:
        return tuple(children(self, Operator))


class Start(Operator):
    """The rows that the plan is fed: one empty row, or in a subplan whatever is needed of `given`."""

    given: frozenset[Anchor] = frozenset()

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.given


class Source(Operator):
    """An operator that ignores what the plan is fed. Its rows hold exactly `columns`."""

    columns: tuple[Column, ...]

    @derived
    def bound(self) -> frozenset[Anchor]:
        return frozenset(self.columns)


class Table(Source):
    """The rows that a `Let` has stored, in this statement or as a `$variable` in an earlier one."""

    name: str


class Values(Source):
    rows: tuple[tuple[Expr, ...], ...]


class SetOperation(Source):
    """UNION and UNION ALL; the rows of `left` that are in `right` (INTERSECT) or are not (MINUS)."""

    operator: str
    left: Operator
    right: Operator


class Let(Operator):
    """Runs `value` to its end and stores its rows as the table `name`. Then gives the rows of `body`."""

    name: str
    value: Operator
    body: Operator


class UnaryOperator(Operator):
    """An operator that works on the rows of `input`. Unless it says otherwise, it passes their fields on."""

    input: Operator

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return ()

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.input.bound.union(self.adds)


class Output(UnaryOperator):
    """Exactly these fields, in this order. It ends a query."""

    outputs: Layout

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.outputs


class Filter(UnaryOperator):
    """The rows for which the condition is true. A bad null, or a value that is no truth value, stops the query."""

    condition: Expr

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return (self.condition,)


class SemiJoin(Filter):
    """The rows for which a pattern has a match: a filter whose condition is a `Subquery`."""


class AntiJoin(Filter):
    """The rows for which a pattern has no match: a filter whose condition is NOT of a `Subquery`."""


class Project(UnaryOperator):
    """Adds computed columns. Each is computed from the input's fields, and only if something above uses it."""

    values: tuple[tuple[Column, Expr], ...]

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return tuple(column for column, _ in self.values)

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(value for _, value in self.values)


class AddsColumn(UnaryOperator):
    column: Column

    @property
    def adds(self) -> tuple[Anchor, ...]:
        return (self.column,)


class Number(AddsColumn):
    """Gives each row a number of its own."""


class Unwind(AddsColumn):
    """One row for each item of a list; one for any other value, but none for NULL and EMPTY."""

    value: Expr

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return (self.value,)


class Seek(AddsColumn):
    """One row for each distinct key of the column's type that equals one of `values` or is in one of `lists`."""

    values: tuple[Expr, ...]
    lists: tuple[Expr, ...] = ()

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return self.values + self.lists


class Aggregate(UnaryOperator):
    """One row of just these columns for each distinct value of `keys`; without keys, exactly one row.

    Without aggregates it is DISTINCT. A `partial` one only saves work, and may give a group in several rows.
    """

    keys: tuple[tuple[Column, Expr], ...]
    aggregates: tuple[tuple[Column, AggregateCall], ...] = ()
    partial: bool = False

    @property
    def columns(self) -> tuple[Column, ...]:
        return *(column for column, _ in self.keys), *(column for column, _ in self.aggregates)

    @derived
    def bound(self) -> frozenset[Anchor]:
        return frozenset(self.columns)

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return *(key for _, key in self.keys), *(call for _, call in self.aggregates)


class Sort(UnaryOperator):
    """A stable sort. With `count`, a constant, only that many of the first rows are kept."""

    keys: SortKeys
    count: Expr | None = None

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(key for key, _ in self.keys)


class Limit(UnaryOperator):
    """Drops `skip` rows and keeps the next `count`. Both are constants that are integers, and not negative."""

    skip: Expr | None
    count: Expr | None


class Sample(UnaryOperator):
    """`count` rows, drawn at random."""

    count: int


class Join(UnaryOperator):
    """Each row with each row of `right` for which all `keys`, pairs of a left and a right value, are `==`.

    `right` depends on no row, and runs once. With `nulls_match`, as in the statement JOIN, NULL equals NULL.
    """

    right: Operator
    keys: tuple[tuple[Expr, Expr], ...] = ()
    nulls_match: bool = False

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.input.bound | self.right.bound

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(key for pair in self.keys for key in pair)


class OuterJoin(UnaryOperator):
    """A left outer join: `right` is fed the rows, each with its `number`. A row that it drops is kept, with NULLs."""

    right: Operator
    number: Column

    @derived
    def bound(self) -> frozenset[Anchor]:
        return (self.input.bound | self.right.bound) - {self.number}


class Read(UnaryOperator):
    """Has SQLite run `query`, a chain of operators whose `Start` stands for the rows of `input`.

    A read may take several SELECTs, and a Sort or Limit in its query applies to each by itself. With a bare `Start`
    as its query, it only fetches properties.
    """

    query: Operator

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.query.bound

    @derived
    def inputs(self) -> tuple[Operator, ...]:
        return (self.input,)


class ColumnRead(UnaryOperator):
    """The rows of `query`, whose `Start` stands for the rows of `input`, from whichever engine is faster.

    `query` is an ordinary plan, which the column engine could run too. `table_rows` has about the size of each table
    that it reads, by the schema's id. If `forced`, the column engine goes first whatever that costs.
    """

    query: Operator
    table_rows: tuple[tuple[int, float], ...]
    forced: bool

    @derived
    def bound(self) -> frozenset[Anchor]:
        return self.query.bound


def reading(source: Operator) -> Read:
    """A read of the rows of `source` that does nothing yet."""
    return Read(source, Start(source.bound))


class Parameters(tuple[Column, ...]):
    """The columns that a subquery is fed. They are its own, so a walk over the outer expression passes them by."""


class Subquery(Expr):
    """The list of what `plan` gives for one row, with `arguments` as its `parameters`; with `test`, whether any."""

    arguments: tuple[Expr, ...]
    parameters: Parameters
    plan: Operator
    test: bool = False

    is_constant = False
    may_be_empty = False
    checked_type = Type.ANY

    @derived
    def sure_type(self) -> Type | None:
        return Type.BOOL if self.test else Type.LIST

    @derived
    def is_volatile(self) -> bool:
        return any(expr.is_volatile for expr in (*self.arguments, *expressions_in(self.plan)))

    @derived
    def raises(self) -> bool:
        conditions = [node.condition for node in walk(self.plan, Operator) if isinstance(node, Filter)]
        exprs = (*self.arguments, *expressions_in(self.plan))
        return any(expr.raises for expr in exprs) or not all(condition.gives_truth for condition in conditions)


Node = TypeVar("Node", bound=Operator)


def is_unit(node: Operator) -> bool:
    """Whether it is the one empty row that a query starts from."""
    return isinstance(node, Start) and not node.given


def chain_of(node: Operator) -> list[Operator]:
    """`node` and its inputs, from the leaf up, without their subplans. The leaf receives what the plan is fed."""
    chain = [node]
    while isinstance(last := chain[-1], UnaryOperator):
        chain.append(last.input)
    return chain[::-1]


def with_start(node: Operator, source: Operator) -> Operator:
    """`node` with `source` in place of the leaf of its chain."""
    for operator in chain_of(node)[1:]:
        source = operator.replace(input=source)
    return source


def expressions_in(plan: Operator) -> Iterator[Expr]:
    return (expr for node in walk(plan, Operator) for expr in node.expressions)


def anchors_in(plan: Operator) -> frozenset[Anchor]:
    """Every column and edge that some operator of the plan uses."""
    return anchors_of(*expressions_in(plan))


def subqueries_in(*exprs: Expr) -> list[Subquery]:
    found, pending = [], list(exprs)
    while pending:
        expr = pending.pop()
        pending += expr.parts
        if isinstance(expr, Subquery):
            found.append(expr)
    return found


def has_subquery(expr: Expr) -> bool:
    return bool(subqueries_in(expr))


def map_inputs(node: Node, change: Callable[[Operator], Operator]) -> Node:
    """`node` with `change` applied to each of its `inputs`."""
    inputs = set(map(id, node.inputs))
    return (
        map_children(node, Operator, lambda child: change(child) if id(child) in inputs else child) if inputs else node
    )


def map_subqueries(node: Node, change: Callable[[Subquery], Expr]) -> Node:
    def changed(expr: Expr) -> Expr:
        expr = map_children(expr, Expr, changed)
        return change(expr) if isinstance(expr, Subquery) else expr

    return map_children(node, Expr, changed) if subqueries_in(*node.expressions) else node
