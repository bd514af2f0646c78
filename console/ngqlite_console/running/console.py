"""The state of one console, and the running of one statement or command."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from ngqlite import CancelledError, Error, Result, Session
from ngqlite_console.output import FORMATS
from ngqlite_console.output.printer import Printer, microseconds_since
from ngqlite_console.running.habits import refuse_foreign_command
from ngqlite_console.running.interrupts import Interrupts
from ngqlite_console.running.plan_format import asking_for_tree
from ngqlite_grammar import Piece


class Capture(NamedTuple):
    """`save` writes a result to `path`, or returns False to wait for a result of its kind."""

    path: str
    save: Callable[[Result], bool]


class Quit(Exception):
    """The user asked to leave."""


class Bail(Exception):
    """A script stops at an error, which has been printed."""


def split_format(text: str) -> tuple[str, str | None]:
    """A statement without its closing `\\G`, and the format that this asks for."""
    bare = text.rstrip("; \t\n")
    if bare.endswith("\\G"):
        return bare.removesuffix("\\G"), "vertical"
    return text, None


class Console:
    """`run_command` runs the line of a `:` command, and `connect` opens the database that `:open` names."""

    def __init__(
        self,
        session: Session,
        printer: Printer,
        run_command: Callable[["Console", str], None],
        connect: Callable[[str | None], Session],
    ) -> None:
        self._run_command = run_command
        self._connect = connect
        self.session = session
        self.printer = printer
        self.interrupts = Interrupts(lambda: self.session.cancel())
        self.parameters: dict[str, Any] = {}
        self.captures: dict[str, Capture] = {}
        self.repeats = 1
        self.bails = False
        self.sleeps = True
        self.encoding: str | None = None
        self.open_scripts: list[str] = []
        self.is_interactive = False
        self.failed = False

    def open(self, target: str | None) -> None:
        """Move to another database. If it cannot be opened, this one stays."""
        if self.session.in_transaction:
            raise Error("A transaction is open. End it with COMMIT or ROLLBACK before you leave this database.")
        previous, self.session = self.session, self._connect(target)
        previous.close()

    def close(self) -> None:
        try:
            self.roll_back_unfinished("The console" if self.is_interactive else "The script")
        finally:
            self.session.close()

    def roll_back_unfinished(self, what_ended: str) -> bool:
        """Roll back the open transaction and say so. Returns whether there was one."""
        if not self.session.in_transaction:
            return False
        self.failed = True
        with suppress(Error):  # A session that is lost has been rolled back by its server.
            self.session.execute("ROLLBACK")
        with suppress(OSError):  # The terminal or the pipe may be gone.
            self.printer.warn(f"{what_ended} ended without COMMIT, so its open transaction was rolled back.")
        return True

    def run(self, piece: Piece, origin: str | None) -> None:
        """Run a statement or a command, and print its answer or its error."""
        self.interrupts.check()  # Python drops a KeyboardInterrupt that lands in a finalizer.
        self.printer.echo(piece)
        try:
            if piece.is_command:
                self._run_command(self, piece.text)
            else:
                self._run_statement(piece.text)
        except Error as error:
            self.report(error, piece, origin)
        self.printer.out.flush()
        self.interrupts.check()

    def report(self, error: Error, piece: Piece, origin: str | None) -> None:
        self.failed = True
        if origin is None and self.interrupts.pending and isinstance(error, CancelledError):
            return  # The person at the prompt knows why, and where.
        self.printer.error(error, piece, origin)
        if self.bails and not self.interrupts.pending:
            raise Bail

    def _run_statement(self, text: str) -> None:
        refuse_foreign_command(text)
        text, format_name = split_format(text)
        # A plan that is saved to a file is the same wherever the console runs.
        if self.printer.at_terminal and not self.captures.keys() & {"plan", "dot"}:
            with asking_for_tree(self.session, text) as request:
                self._send(request, format_name)
        else:
            self._send(text, format_name)

    def _send(self, text: str, format_name: str | None) -> None:
        if self.repeats > 1:
            self._repeat(text, format_name)
        elif FORMATS[format_name or self.printer.format].machine and self._can_stream():
            self._stream(text)
        else:
            self._answer(text, format_name)

    def _can_stream(self) -> bool:
        """A server sends all its rows at once."""
        return not (self.captures or self.printer.quiet or self.session.is_remote)

    def _stream(self, text: str) -> None:
        started = time.perf_counter()
        with self.session.stream(text, self.parameters) as stream:
            self.printer.stream(stream, started)

    def _answer(self, text: str, format_name: str | None) -> tuple[int, int]:
        """Returns the engine's time and the elapsed time, in microseconds."""
        started = time.perf_counter()
        result = self._execute(text)
        elapsed_us = microseconds_since(started)
        try:
            saved = self._capture(result)
        finally:
            self.printer.result(result, elapsed_us, format_name)
        for path in saved:
            self.printer.aside(f"Saved to {path}.")
        return result.latency_us, elapsed_us

    def _execute(self, text: str) -> Result:
        if self.session.is_remote:
            from ngqlite.transfer.waiting import execute_waiting

            # A skipped :sleep was there for a cluster's schema changes to arrive.
            return execute_waiting(self.session, text, self.parameters, retries=not self.sleeps)
        return self.session.execute(text, self.parameters)

    def _capture(self, result: Result) -> list[str]:
        """Returns the files that were written."""
        saved = []
        for name in list(self.captures):
            capture = self.captures.pop(name)
            if capture.save(result):
                saved.append(capture.path)
            else:
                self.captures[name] = capture
        return saved

    def _repeat(self, text: str, format_name: str | None) -> None:
        count, self.repeats = self.repeats, 1
        engine_us = elapsed_us = 0
        for _ in range(count):
            engine, elapsed = self._answer(text, format_name)
            engine_us, elapsed_us = engine_us + engine, elapsed_us + elapsed
            self.interrupts.check()
        times = (
            f", (total time spent {engine_us}/{elapsed_us} us),"
            f" (average time spent {engine_us // count}/{elapsed_us // count} us)"
        )
        self.printer.status(f"Executed {count} times{times if self.printer.timing else ''}")
