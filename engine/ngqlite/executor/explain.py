"""EXPLAIN and PROFILE: a plan as a list of steps that people can read."""

from collections.abc import Iterator, Mapping

from ngqlite.catalog.model import Space
from ngqlite.executor.building import Meter
from ngqlite.executor.reads import prepared_read
from ngqlite.executor.statement import PreparedStatement
from ngqlite.plan.operators import ColumnRead, Let, Operator, Read, Start, subqueries_in
from ngqlite.plan.properties import is_ordered, is_single_row
from ngqlite.plan.text import Detail, details_of, name_of, text_of
from ngqlite.plan.writes import Effect
from ngqlite.planner.costs.estimator import Estimator
from ngqlite.result import PlanStep
from ngqlite.storage import Connection
from ngqlite.storage.columns.sql.query import ColumnQuery


class Explanation:
    """The steps of a request's statements. With `meters`, they tell what the statements took to run.

    Only a tree has room for estimates and SQL. The other formats are nebula-console's.
    """

    def __init__(self, connection: Connection, meters: Mapping[int, Meter] | None, format: str) -> None:
        self._is_tree = format == "tree"
        self._connection = connection
        self._meters = meters
        self._steps: list[PlanStep] = []
        self._nodes: list[Operator] = []

    def add(self, statement: PreparedStatement, estimator: Estimator) -> None:
        """Call it before the statement runs, while its tables are sure to exist. It depends on the one before it."""
        before = (self._steps[-1].id,) if self._steps else ()
        self._add(statement.plan, statement.bound.space, estimator, before)
        self._steps[-1] = self._steps[-1]._replace(columns=statement.bound.headers)

    def steps(self) -> tuple[PlanStep, ...]:
        """Root first, and depth first."""
        ordered, pending = [], [self._steps[-1].id]
        while pending:
            ordered.append(self._measured(self._steps[pending.pop()]))
            pending += reversed(ordered[-1].dependencies)
        return tuple(ordered)

    def _add(self, node: Operator, space: Space | None, estimator: Estimator, before: tuple[int, ...] = ()) -> int:
        if isinstance(node, ColumnRead):
            estimator.feed(node.query, node.input)
        dependencies = (*before, *[self._add(each, space, estimator) for each in _below(node)])
        details = list(details_of(node))
        if isinstance(node, Read) and space is not None:
            details += self._sql_details(node, space)
        if isinstance(node, ColumnRead) and space is not None:
            details.append(("sql", ColumnQuery(space, node.query, is_ordered(node.input)).sql))
        if self._is_tree and not isinstance(node, Start | Let | Effect):
            details.append(("estimate", _rounded(estimator.of(node).rows)))
        columns = tuple(map(text_of, node.fields))
        self._steps.append(PlanStep(len(self._steps), name_of(node), dependencies, columns, tuple(details)))
        self._nodes.append(node)
        return self._steps[-1].id

    def _sql_details(self, node: Read, space: Space) -> Iterator[Detail]:
        read = prepared_read(node, space)
        if indexes := read.indexes(self._connection):
            yield "index", ", ".join(indexes)
        if self._is_tree:
            sql = read.for_one if is_single_row(node.input) else read.for_many
            yield from (("sql", branch.sql) for branch in sql.branches)

    def _measured(self, step: PlanStep) -> PlanStep:
        if self._meters is None:
            return step
        node = self._nodes[step.id]
        meter = self._meters[id(node)]
        own = meter.seconds - sum(self._meters[id(each)].seconds for each in _below(node))
        step = step._replace(details=(*step.details, *meter.remarks.items()))
        return step._replace(rows=meter.rows, own_us=max(int(own * 1e6), 0), total_us=int(meter.seconds * 1e6))


def _below(node: Operator) -> list[Operator]:
    """Its inputs and subplans. That an effect is done once goes without saying."""
    if isinstance(node, Effect) and isinstance(node.input, Start):
        return []
    return [*node.inputs, *(subquery.plan for subquery in subqueries_in(*node.expressions))]


def _rounded(rows: float) -> str:
    """An estimate deserves two digits."""
    return str(round(float(f"{rows:.2g}"))) if rows < 1e15 else f"{rows:.1e}"
