"""Binds a command with the function that its topic has registered."""

# Importing a topic registers its statements.
from ngqlite.binder.commands import hosts, indexes, jobs, schemas, sessions, spaces, users  # noqa: F401
from ngqlite.binder.commands.base import binds
from ngqlite.binder.commands.names import notes_on_new_names, resolve_names
from ngqlite.binder.context import Context
from ngqlite.plan.commands import Command, WithNotes
from ngqlite_grammar import syntax


def bind_command(statement: syntax.Command, context: Context) -> Command[syntax.Command]:
    notes = notes_on_new_names(statement)
    statement = resolve_names(statement, context)
    command = binds.handler_of(statement)(statement, context)
    return WithNotes(command.columns, statement, command, notes) if notes else command
