"""Jobs and their reports. A job does its work within its statement, so every job on record has finished."""

import time
from typing import NamedTuple

from ngqlite.catalog.lookup import latest
from ngqlite.catalog.model import Space
from ngqlite.errors import ExecutionError
from ngqlite.executor.commands.base import moment, runs
from ngqlite.executor.commands.hosts import host_of
from ngqlite.executor.run import Run
from ngqlite.plan.commands import SpaceCommand, kind_of
from ngqlite.result import Row
from ngqlite.storage.counts import count_rows, count_vertices
from ngqlite.storage.transactions.admin import Admin
from ngqlite_grammar import syntax

_FINISHED = "FINISHED"
_REBUILD_FULLTEXT = "REBUILD_FULLTEXT_INDEX"


class Job(NamedTuple):
    """`subject` names the indexes of a REBUILD. Times are in whole seconds."""

    command: str
    subject: str
    started: int
    stopped: int

    @property
    def progress(self) -> Row:
        return (_FINISHED, moment(self.started), moment(self.stopped))


@runs(syntax.SubmitJob)
def submit_job(command: SpaceCommand[syntax.SubmitJob], run: Run) -> list[Row]:
    return _submit(run, command.space, command.statement.job.upper())


@runs(syntax.RebuildIndexes)
def rebuild_indexes(command: SpaceCommand[syntax.RebuildIndexes], run: Run) -> list[Row]:
    kind = command.statement.kind
    subject = ",".join(command.statement.names) or f"all_{kind}_indexes"
    return _submit(run, command.space, _rebuild_command(kind), subject)


@runs(syntax.RebuildFullTextIndexes)
def rebuild_fulltext_indexes(command: SpaceCommand[syntax.RebuildFullTextIndexes], run: Run) -> list[Row]:
    return _submit(run, command.space, _REBUILD_FULLTEXT)


@runs(syntax.StopJob)
def stop_job(command: SpaceCommand[syntax.StopJob], run: Run) -> None:
    _find_job(run, command.space, command.statement.id)
    raise ExecutionError(f"The job {command.statement.id} has finished, so it cannot be stopped.")


@runs(syntax.RecoverJobs)
def recover_jobs(command: SpaceCommand[syntax.RecoverJobs], run: Run) -> list[Row]:
    """Only a failed or stopped job can be recovered, and a job that fails here leaves no record."""
    return [(0,)]


@runs(syntax.Show, "jobs")
def show_jobs(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    return [(job_id, job.command, *job.progress) for job_id, job in reversed(_jobs(run, command.space).items())]


@runs(syntax.Show, "job")
def show_job(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    job_id = int(command.statement.arguments[0])
    job = _find_job(run, command.space, job_id)
    return [
        (job_id, job.command, *job.progress, "SUCCEEDED"),
        (0, host_of(run.session)[0], *job.progress, "SUCCEEDED"),
        ("Total:1", "Succeeded:1", "Failed:0", "In Progress:0", "", ""),
    ]


@runs(syntax.Show, "tag index status", "edge index status")
def show_index_status(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    rebuild = _rebuild_command(kind_of(command.statement))
    return sorted({(job.subject, _FINISHED) for job in _jobs(run, command.space).values() if job.command == rebuild})


@runs(syntax.Show, "stats")
def show_stats(command: SpaceCommand[syntax.Show], run: Run) -> list[Row]:
    """The counts as they are now, where a cluster gives those of its last STATS job."""
    connection, now = run.connection, int(time.time())
    try:
        space = latest(connection.begin(), command.space)
        tags = [("Tag", name, count_rows(connection, tag, now)) for name, tag in sorted(space.tags.items())]
        edges = [("Edge", name, count_rows(connection, edge, now)) for name, edge in sorted(space.edges.items())]
        vertices = count_vertices(connection, space, now)
    finally:
        connection.end()
    return [*tags, *edges, ("Space", "vertices", vertices), ("Space", "edges", sum(count for _, _, count in edges))]


def _submit(run: Run, bound_space: Space, command: str, subject: str = "") -> list[Row]:
    # Writes are flushed, indexes complete and statistics current at all times, so most jobs have nothing to do.
    # A full-text index is really made anew, which mends one that `check` finds fault with.
    def work(admin: Admin) -> int:
        space, started = latest(admin.catalog, bound_space), int(time.time())
        if command == "COMPACT":
            admin.remove_expired(space, started)
        elif command == _REBUILD_FULLTEXT:
            admin.rebuild_fulltext_indexes(space)
        return admin.add_job(space, Job(command, subject, started, int(time.time()))._asdict())

    job_id = run.connection.administer(work, lock_timeout=run.lock_timeout)
    if command == "COMPACT" and not run.connection.shrink(run.lock_timeout):
        run.notes.append("The file does not shrink inside a transaction. Run SUBMIT JOB COMPACT again after it.")
    return [(job_id,)]


def _jobs(run: Run, space: Space) -> dict[int, Job]:
    return {job_id: Job(**record) for job_id, record in run.connection.jobs(space)}


def _find_job(run: Run, space: Space, job_id: int) -> Job:
    job = _jobs(run, space).get(job_id)
    if job is None:
        raise ExecutionError(f"Job not in chosen space! `{space.name}' has no job {job_id}.")
    return job


def _rebuild_command(kind: str) -> str:
    return f"REBUILD_{kind.upper()}_INDEX"
