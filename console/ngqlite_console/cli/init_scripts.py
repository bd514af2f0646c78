"""Prepares a database that is already open, for `ngqlite serve --init` and the pytest fixtures."""

import io
import os
from collections.abc import Iterable
from contextlib import suppress

from ngqlite import Error, Session
from ngqlite_console.cli.connection import Connector
from ngqlite_console.console import Bail, Console, Quit
from ngqlite_console.output.printer import Printer
from ngqlite_console.script import load_file


class _OneSession(Connector):
    def __init__(self, session: Session) -> None:
        self._unopened = [session]

    def open(self, target: str | None) -> Session:
        if not self._unopened:
            raise Error("A script that prepares a database cannot open another.")
        return self._unopened.pop()


def run_init_scripts(session: Session, scripts: Iterable[str | os.PathLike[str]]) -> None:
    """Console commands such as `:play` and `:import` work, and `:sleep` is skipped. Raises at the first error."""
    screen = io.StringIO()
    console = Console(_OneSession(session), None, Printer(screen, screen))
    for script in scripts:
        try:
            with suppress(Quit):
                load_file(console, os.fspath(script))
        except Bail:
            raise Error(f"The script {os.fspath(script)} failed:\n{screen.getvalue().rstrip()}") from None
