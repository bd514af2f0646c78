"""SUBMIT, STOP, RECOVER and SHOW for jobs; REBUILD; and the reports that jobs make on a cluster."""

from ngqlite.binder.commands.base import binds
from ngqlite.binder.context import Context
from ngqlite.errors import SemanticError, suggestion
from ngqlite.plan.commands import SpaceCommand
from ngqlite_grammar import offset_of, syntax

_SHOWN = {
    "jobs": ("Job Id", "Command", "Status", "Start Time", "Stop Time"),
    "job": ("Job Id(TaskId)", "Command(Dest)", "Status", "Start Time", "Stop Time", "Error Code"),
    "tag index status": ("Name", "Index Status"),
    "edge index status": ("Name", "Index Status"),
    "stats": ("Type", "Name", "Count"),
}


@binds(syntax.SubmitJob)
@binds(syntax.RebuildFullTextIndexes)
def submit_job(statement: syntax.Command, context: Context) -> SpaceCommand[syntax.Command]:
    return SpaceCommand(("New Job Id",), statement, context.space)


@binds(syntax.RebuildIndexes)
def rebuild_indexes(statement: syntax.RebuildIndexes, context: Context) -> SpaceCommand[syntax.RebuildIndexes]:
    known = context.space.indexes(statement.kind)
    for name in statement.names:
        if name not in known:
            message = f"There is no {statement.kind} index `{name}'.{suggestion(name, known)}"
            raise SemanticError(message, offset=offset_of(name))
    return SpaceCommand(("New Job Id",), statement, context.space)


@binds(syntax.StopJob)
def stop_job(statement: syntax.StopJob, context: Context) -> SpaceCommand[syntax.StopJob]:
    return SpaceCommand(("Result",), statement, context.space)


@binds(syntax.RecoverJobs)
def recover_jobs(statement: syntax.RecoverJobs, context: Context) -> SpaceCommand[syntax.RecoverJobs]:
    return SpaceCommand(("Recovered job num",), statement, context.space)


@binds(syntax.Show, *_SHOWN)
def show_report(statement: syntax.Show, context: Context) -> SpaceCommand[syntax.Show]:
    return SpaceCommand(_SHOWN[statement.what], statement, context.space)
