"""Sends output to a pager once it has outgrown the screen. Rows are passed on as they come."""

import io
import os
import shlex
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO, cast

from wcwidth import wcswidth

_ROWS_FOR_THE_PROMPT = 2
# Long lines scroll sideways, what was read stays on the screen, and the last line says how to get out.
_LESS_OPTIONS = "-SFX -PsSpace or the arrow keys to scroll, / to search, q to go back$"


@contextmanager
def paged(terminal: TextIO) -> Iterator[TextIO]:
    output = _PagedOutput(terminal)
    try:
        with suppress(BrokenPipeError):  # The reader left the pager before the end.
            yield cast(TextIO, output)
    finally:
        output.finish()


class _PagedOutput(io.TextIOBase):
    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._columns, rows = shutil.get_terminal_size()
        self._rows_left = rows - _ROWS_FOR_THE_PROMPT
        self._held: list[str] = []
        self._pager: subprocess.Popen[str] | None = None
        self._target: TextIO | None = None

    def write(self, text: str, /) -> int:
        if self._target is not None:
            return self._target.write(text)
        self._held.append(text)
        lines = text.split("\n", self._rows_left + 1)[:-1]
        self._rows_left -= sum(max(wcswidth(line) - 1, 0) // self._columns + 1 for line in lines)
        if self._rows_left < 0:
            self._target = self._start_pager()
            self._target.write("".join(self._held))
        return len(text)

    def finish(self) -> None:
        if self._target is None:
            self._terminal.write("".join(self._held))
        self._terminal.flush()
        if self._pager is not None:
            # The pager has its own use for Ctrl-C, and the terminal is its until it ends.
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            try:
                self._pager.communicate()
            finally:
                signal.signal(signal.SIGINT, handler)

    def _start_pager(self) -> TextIO:
        """The pager's input; or the terminal, if no pager is wanted or none starts."""
        self._terminal.flush()
        with suppress(OSError, ValueError):
            if command := shlex.split(os.environ.get("NGQLITE_PAGER", os.environ.get("PAGER", "less"))):
                self._pager = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    encoding=self._terminal.encoding,
                    errors="backslashreplace",
                    env={"LESS": _LESS_OPTIONS, **os.environ},
                )
                return cast(TextIO, self._pager.stdin)
        return self._terminal
