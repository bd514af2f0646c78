"""What goes to standard output and to standard error, and what stands around a result."""

import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import TextIO

from ngqlite import Error, Result, Stream
from ngqlite_console.output import FORMATS, plan_text, printable
from ngqlite_console.output.errors import error_line, error_place
from ngqlite_console.output.units import duration_text
from ngqlite_console.output.wrapping import screen_width, wrap_message
from ngqlite_grammar import Piece

SUCCEEDED = "Execution succeeded"
NOTE_MARK = "[NOTE]: "


class Printer:
    def __init__(self, out: TextIO, err: TextIO) -> None:
        self.out = out
        self.err = err
        self.at_terminal = out.isatty()
        self.format = "table"
        self.timing = False
        self.echoes = False
        self.safe_csv = False
        self.shows_notes = False
        self.wraps = True
        """At a terminal, tables and messages are fitted to its width."""
        self.quiet = False
        """Nothing but errors is printed."""
        self.locates = True
        """An error is followed by its place."""
        self.pager: Callable[[], AbstractContextManager[TextIO]] | None = None
        self._owes_blank_line = False

    def result(self, result: Result, elapsed_us: int, format_name: str | None = None) -> None:
        if self.quiet:
            return
        if result.columns or result.plan or result.comment:
            with self._paged() as out:
                self._write_result(out, result, elapsed_us, format_name or self.format)
        elif self.timing or not self._is_machine():
            self.status(SUCCEEDED + self._time_spent(result.latency_us, elapsed_us))
        self.notes(result.notes)

    def stream(self, stream: Stream, started: float) -> None:
        """Print rows in a machine format as the engine computes them."""
        count = None
        if stream.columns:
            with self._paged() as out:
                if self.at_terminal:
                    self._begin_block(out)
                count = self._write_rows(out, stream.columns, stream, self.format)
        elapsed_us = microseconds_since(started)
        if self.timing:
            if stream.columns:
                self._owes_blank_line = False  # The count belongs to the rows above it.
            self.status(_summary(count) + self._time_spent(elapsed_us, elapsed_us))
        if stream.plan:
            self._remark(plan_text(stream.plan, width=self._width(self.out)), wraps=False)
        self.notes(stream.notes)

    def text(self, text: str) -> None:
        """An answer that was asked for, such as help."""
        if not self.quiet:
            with self._paged() as out:
                self._begin_block(out)
                out.write(self._fitted(printable(text), self.out) + "\n")

    def lines(self, lines: Iterable[str]) -> None:
        """Text of any length that a program may read, so only a terminal gets it changed."""
        self.end_block()
        with self._paged() as out:
            for line in lines:
                out.write((printable(line) if self.at_terminal else line) + "\n")

    def status(self, message: str) -> None:
        """A remark on what was done. It stays out of a machine format's output."""
        if not self.quiet:
            self._remark(printable(message))

    def aside(self, message: str) -> None:
        """A remark for a person at a terminal, which a script's output does without."""
        if self.at_terminal:
            self.status(message)

    def notes(self, notes: Iterable[str]) -> None:
        """Hints at likely mistakes. They go to standard error, so that a script's output keeps its bytes."""
        if self.shows_notes and not self.quiet:
            for note in notes:
                self.warn(NOTE_MARK + note)

    def warn(self, message: str) -> None:
        """A line on standard error, whatever the format and the settings."""
        self.out.flush()
        self.err.write(self._fitted(printable(message), self.err) + "\n")
        self.err.flush()

    def echo(self, piece: Piece) -> None:
        if self.echoes and not self.quiet:
            self._remark(printable("nebula> " + piece.text.strip().replace("\n", "\n        ")), wraps=False)
            self._owes_blank_line = False

    def error(self, error: Error, piece: Piece, origin: str | None) -> None:
        """`origin` names the script that holds `piece`; it is None at the prompt."""
        self._remark(error_line(error))
        self.out.flush()
        if self.locates:
            self.err.write(error_place(error, piece, origin, self._width(self.err)))
            self.err.flush()

    def end_block(self) -> None:
        """Print now the blank line that would come before the next result."""
        if self._owes_blank_line:
            self.out.write("\n")
            self._owes_blank_line = False
        self.out.flush()

    def _is_machine(self) -> bool:
        return FORMATS[self.format].machine

    def _paged(self) -> AbstractContextManager[TextIO]:
        return self.pager() if self.pager else nullcontext(self.out)

    def _begin_block(self, out: TextIO) -> None:
        """A blank line stands between two answers, and none after the last."""
        if self._owes_blank_line:
            out.write("\n")
        self._owes_blank_line = True

    def _width(self, stream: TextIO) -> int | None:
        """Asked anew each time, since the window may have been resized."""
        return screen_width(stream) if self.wraps else None

    def _fitted(self, message: str, stream: TextIO) -> str:
        return wrap_message(message, self._width(stream))

    def _remark(self, text: str, *, wraps: bool = True) -> None:
        if self._is_machine() and not self.at_terminal:
            self.out.flush()
            stream = self.err
        else:
            self._begin_block(self.out)
            stream = self.out
        stream.write((self._fitted(text, stream) if wraps else text) + "\n")

    def _write_result(self, out: TextIO, result: Result, elapsed_us: int, format_name: str) -> None:
        machine = FORMATS[format_name].machine
        # At a terminal the pager may be holding the rows, and what follows them must not overtake them.
        remarks = self.err if machine and not self.at_terminal else out
        if remarks is out:
            self._begin_block(out)
        count = self._write_rows(out, result.columns, result.rows, format_name) if result.columns else None
        needs_summary = not machine and not count  # Without one, an empty result would show as nothing.
        if self.timing or needs_summary:
            remarks.write(_summary(count) + self._time_spent(result.latency_us, elapsed_us) + "\n")
        if result.comment:
            remarks.write(self._fitted(f"[WARNING]: {printable(result.comment)}", self.out) + "\n")
        if result.plan:
            spent = f" (optimize time {result.plan.optimize_us} us)" if self.timing else ""
            plan = plan_text(result.plan, width=self._width(self.out))
            remarks.write(f"\nExecution Plan{spent}\n\n{plan}\n")

    def _write_rows(self, out: TextIO, columns: list[str], rows: Iterable[tuple[object, ...]], format_name: str) -> int:
        return FORMATS[format_name].write(columns, rows, out, safe_csv=self.safe_csv, width=self._width(self.out))

    def _time_spent(self, engine_us: int, elapsed_us: int) -> str:
        return f" (time spent {duration_text(engine_us)}/{duration_text(elapsed_us)})" if self.timing else ""


def microseconds_since(started: float) -> int:
    return round((time.perf_counter() - started) * 1_000_000)


def _summary(row_count: int | None) -> str:
    if row_count is None:
        return SUCCEEDED
    return f"Got {row_count} rows" if row_count else "Empty set"
