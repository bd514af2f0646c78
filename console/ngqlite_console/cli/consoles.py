"""Puts a console together from a session, a printer and the `:` commands."""

from ngqlite import Error, Session
from ngqlite_console.cli.connection import Connector
from ngqlite_console.output.printer import Printer
from ngqlite_console.running.console import Console


def open_console(connector: Connector, target: str | None, printer: Printer, space: str | None = None) -> Console:
    """A console with a session of its own, which its `close` ends."""
    return Console(connector.open(target, space), printer, _run_command, connector.open)


def console_on(session: Session, printer: Printer) -> Console:
    """A console on the caller's session, which `:open` cannot take away."""
    return Console(session, printer, _run_command, _refuse_to_open)


def _run_command(console: Console, line: str) -> None:
    from ngqlite_console.commands import run_command  # A script of plain statements starts sooner without them.

    run_command(console, line)


def _refuse_to_open(target: str | None) -> Session:
    raise Error("This console works on the database that it was given, and cannot open another.")
