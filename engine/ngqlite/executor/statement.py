"""A bound statement, planned and compiled. This is what the statement cache keeps."""

from collections.abc import Iterable

from ngqlite.binder.statements import BoundStatement
from ngqlite.executor.building import Builder, Meter
from ngqlite.executor.builds import BUILDS
from ngqlite.executor.notes import DanglingEdges
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Run, as_batches
from ngqlite.plan.properties import needs_transaction
from ngqlite.planner import Planning, optimize


class PreparedStatement:
    """`statistics` are those that the choice of its plan rests on."""

    def __init__(self, bound: BoundStatement, planning: Planning, meters: dict[int, Meter] | None = None) -> None:
        self.bound = bound
        self.plan = optimize(bound.plan, bound.space, planning)
        self.statistics = tuple(planning.statistics.consulted.values())
        self._pipeline = Builder(BUILDS, bound.space, meters).build(self.plan)
        self._needs_transaction = needs_transaction(self.plan)
        self._dangling = None
        if bound.steps_to_vertices and bound.space is not None:
            self._dangling = DanglingEdges(bound.steps_to_vertices, bound.space)

    def batches(self, run: Run) -> Iterable[Batch]:
        """Does all that the statement changes at once. Rows that are only read are computed on demand."""
        if not self._needs_transaction:
            batches = self._pipeline(run, ONE_EMPTY_ROW)
            return self._dangling.watch(batches, run) if self._dangling and self._dangling.suspects else batches
        with run.connection.atomically(run.lock_timeout):
            return as_batches(run.gather(self._pipeline(run, ONE_EMPTY_ROW)))
