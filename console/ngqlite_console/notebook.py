"""`%ngql` and `%%ngql`: a console whose tables a notebook shows, and whose errors stop the cell."""

import atexit
import io
import re
import sys
import threading
from contextlib import nullcontext
from typing import Any

from IPython.core.magic import Magics, line_cell_magic, magics_class, no_var_expand
from IPython.display import display

from ngqlite import Error, Result, Session, connect
from ngqlite.recursion import deep_recursion
from ngqlite_console.commands import run_command
from ngqlite_console.files import check_meant_as_database
from ngqlite_console.output.errors import error_line, error_place
from ngqlite_console.output.printer import Printer
from ngqlite_console.running.console import Console, Quit
from ngqlite_grammar import Piece, split_script, tokens

_ASSIGNMENT = re.compile(r"\s*([^\W\d]\w*)\s*<<")


def register_magic(shell: Any) -> None:
    shell.register_magics(NgqlMagics)


class _NotedResult(Result):
    """Its notes have been printed, since a result that is assigned to a variable is never shown."""

    def _unseen_notes(self) -> list[str]:
        return []


class _NotebookPrinter(Printer):
    """It shows tables as HTML. Other formats, help and messages are text, as in a script."""

    def __init__(self) -> None:
        super().__init__(sys.stdout, sys.stderr)
        self.shows_notes = True
        self.keeps_result = False
        """The result is the value of the cell, which the notebook shows by itself."""
        self.kept: Result | None = None

    def result(self, result: Result, elapsed_us: int, format_name: str | None = None) -> None:
        if self.quiet or (format_name or self.format) != "table":
            super().result(result, elapsed_us, format_name)
            return
        self.notes(result.notes)
        if self.timing:
            self.status(self._time_spent(result.latency_us, elapsed_us).strip())
        result = _NotedResult(result.columns, result.rows, result.latency_us, result.plan, result.comment, result.notes)
        if self.keeps_result:
            self.kept = result
        elif result.columns or result.plan or result.comment:
            self.out.flush()
            display(result)


class _NotebookConsole(Console):
    """It starts on a scratch database, and closes only the sessions that it opened."""

    printer: _NotebookPrinter

    def __init__(self) -> None:
        super().__init__(connect(), _NotebookPrinter(), run_command, _connect)
        self.bails = True
        self._is_borrowed = False

    def open(self, target: str | None) -> None:
        if self._is_borrowed:
            self.session, self._is_borrowed = _connect(target), False
        else:
            super().open(target)

    def borrow(self, session: Session) -> None:
        self.close()
        self.session, self._is_borrowed = session, True

    def close(self) -> None:
        if not self._is_borrowed:
            self.session.close()

    def report(self, error: Error, piece: Piece, origin: str | None) -> None:
        """IPython shows what `_render_traceback_` returns in place of a traceback."""
        self.interrupts.check()
        lines = [error_line(error), *error_place(error, piece, origin, None).splitlines()]
        # The error of a statement in a script passes here again as that of `:source`, and keeps its first place.
        vars(error).setdefault("_render_traceback_", lambda: lines)
        raise error

    def run_cell(self, text: str, variables: dict[str, Any]) -> Result | None:
        """Returns the result of the last statement, unless a command follows it."""
        printer = self.printer
        printer.out, printer.err = sys.stdout, sys.stderr  # `%%capture` replaces them.
        pieces = list(split_script(io.StringIO(text, newline=None)))
        # Only the main thread can handle signals.
        signals = self.interrupts if threading.current_thread() is threading.main_thread() else nullcontext()
        try:
            with signals, deep_recursion():
                for piece in pieces:
                    printer.keeps_result = piece is pieces[-1] and not piece.is_command
                    self._run_with(variables, piece, "cell" if len(pieces) > 1 else None)
            return printer.kept
        finally:
            printer.kept = None
            self.interrupts.forget()

    def _run_with(self, variables: dict[str, Any], piece: Piece, origin: str | None) -> None:
        """The notebook's variables stand in for the parameters that `:param` has not set."""
        used = set() if piece.is_command else _parameter_names(piece.text)
        names = [name for name in used if name in variables and name not in self.parameters]
        self.parameters.update({name: variables[name] for name in names})
        try:
            self.run(piece, origin)
        finally:
            for name in names:
                del self.parameters[name]


def _connect(target: str | None) -> Session:
    check_meant_as_database(target)
    return connect(target)


def _parameter_names(text: str) -> set[str]:
    """Each `$name`, but for the variables that the text assigns itself."""
    found = tokens(text)
    used = {token.text for token in found if token.kind == "VARIABLE"}
    assigned = {token.text for token, following in zip(found, found[1:], strict=False) if following.kind == "="}
    return {name.removeprefix("$") for name in used - assigned}


@magics_class
class NgqlMagics(Magics):  # type: ignore[misc]
    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        self._console: _NotebookConsole | None = None
        atexit.register(self._close)

    @no_var_expand  # type: ignore[untyped-decorator]
    @line_cell_magic  # type: ignore[untyped-decorator]
    def ngql(self, line: str, cell: str = "") -> Result | None:
        """Run nGQL statements and `:` commands, and return the last statement's result.

        %ngql :open graph.db    use a database file; until then, a scratch database
        %ngql session           use the ngqlite.Session that this variable holds
        %ngql YIELD $x + 1      a parameter is the notebook's variable of that name
        %%ngql name <<          put the cell's result in a variable
        %ngql :help             list the commands
        """
        variables = self.shell.user_ns
        console = self._console = self._console or _NotebookConsole()
        if isinstance(session := variables.get(line.strip()), Session):
            console.borrow(session)
            line = ""
        if assignment := _ASSIGNMENT.match(line):
            line = line[assignment.end() :]
        try:
            result = console.run_cell(f"{line}\n{cell}", variables)
        except Quit:
            self._close()
            return None
        if assignment:
            variables[assignment[1]] = result
            return None
        return result

    def _close(self) -> None:
        if self._console is not None:
            self._console.close()
            self._console = None
