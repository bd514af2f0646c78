"""Prepares a database that is already open, for `ngqlite serve --init` and the pytest fixtures."""

import io
import os
from collections.abc import Iterable
from contextlib import suppress

from ngqlite import Error, Session
from ngqlite_console.cli.consoles import console_on
from ngqlite_console.output.printer import Printer
from ngqlite_console.running.console import Bail, Quit
from ngqlite_console.running.script import load_file


def run_init_scripts(session: Session, scripts: Iterable[str | os.PathLike[str]]) -> None:
    """Console commands such as `:play` and `:import` work, and `:sleep` is skipped. Raises at the first error."""
    screen = io.StringIO()
    console = console_on(session, Printer(screen, screen))
    for script in scripts:
        try:
            with suppress(Quit):
                load_file(console, os.fspath(script))
        except Bail:
            raise Error(f"The script {os.fspath(script)} failed:\n{screen.getvalue().rstrip()}") from None
