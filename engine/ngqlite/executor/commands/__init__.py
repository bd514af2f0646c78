"""The running of the statements about spaces, schemas, indexes, jobs, users, sessions and hosts."""

from collections.abc import Mapping, Sequence

# Importing a topic registers its statements.
from ngqlite.executor.commands import hosts, indexes, jobs, schemas, sessions, spaces, transactions, users  # noqa: F401
from ngqlite.executor.commands.base import runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import Command, KillQuery, KillSessions, WithNotes
from ngqlite.result import Row
from ngqlite.values import Value
from ngqlite_grammar import syntax


def run_command(command: Command[syntax.Command], run: Run, rows: Sequence[Mapping[str, Value]]) -> list[Row]:
    """`rows` is the piped input, which only KILL reads."""
    if isinstance(command, WithNotes):
        table = run_command(command.command, run, rows)
        run.notes += command.notes
        return table
    handler = runs.handler_of(command.statement)
    if isinstance(command, KillQuery | KillSessions):
        return handler(command, run, rows) or []
    return handler(command, run) or []
