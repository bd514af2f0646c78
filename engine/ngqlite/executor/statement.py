"""A bound statement, planned and compiled. This is what the statement cache keeps."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from ngqlite.binder.bound import BoundCommand, BoundStatement, BoundWrite, Relation, Stage
from ngqlite.executor.building import Builder, Meter
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Operator, Run
from ngqlite.planner import plan_query
from ngqlite.planner.nodes import PlanNode


class PreparedStage(NamedTuple):
    plan: PlanNode | BoundCommand | BoundWrite
    operator: Operator
    into: str | None


class PreparedStatement:
    def __init__(
        self, bound: BoundStatement, disabled_rules: Collection[str] = (), meters: dict[int, Meter] | None = None
    ) -> None:
        self.bound = bound
        builder = Builder(bound.space, meters)
        self.stages = [_prepared(stage, builder, disabled_rules) for stage in bound.stages]
        self._earlier, self._last = self.stages[:-1], self.stages[-1]
        self._is_compound = bool(self._earlier) and any(isinstance(stage.plan, BoundWrite) for stage in self.stages)

    def batches(self, run: Run) -> Iterable[Batch]:
        """Does all that the statement changes at once. Rows that are only read are computed on demand."""
        if not self._is_compound:
            return self._run(run)
        # A failure further down the pipe has to undo the write.
        with run.connection.atomically(run.lock_timeout):
            return _as_batches(run.gather(self._run(run)))

    def _run(self, run: Run) -> Iterable[Batch]:
        for _, operator, into in self._earlier:
            assert into is not None
            run.tables[into] = run.gather(operator(run, ONE_EMPTY_ROW))
            if not run.connection.in_snapshot:
                run.connection.begin()
        _, operator, into = self._last
        if into is None:
            return operator(run, ONE_EMPTY_ROW)
        run.tables[into] = run.gather(operator(run, ONE_EMPTY_ROW))
        return _as_batches(run.tables[into])


def _as_batches(rows: Batch) -> Iterable[Batch]:
    return (rows,) if rows else ()


def _prepared(stage: Stage, builder: Builder, disabled_rules: Collection[str]) -> PreparedStage:
    work = stage.work
    if isinstance(work, Relation):
        plan = plan_query(work, disabled_rules)
        return PreparedStage(plan, builder.build(plan), stage.into)
    if isinstance(work, BoundWrite):
        from ngqlite.executor.writes import build_write

        act = build_write(work, builder.space)
    else:
        act = _command(work, stage.piped)
    return PreparedStage(work, builder.metered(work, lambda run, feed: _as_batches(act(run))), stage.into)


def _command(command: BoundCommand, piped: tuple[str, tuple[str, ...]] | None) -> Callable[[Run], Batch]:
    from ngqlite.binder.commands.base import Checked
    from ngqlite.executor.commands import run_command

    def act(run: Run) -> Batch:
        assert isinstance(command, Checked)
        rows = [dict(zip(piped[1], row, strict=True)) for row in run.tables[piped[0]]] if piped else []
        return run_command(command, run, rows)

    return act
