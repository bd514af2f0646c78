"""Sends output to a pager once it has outgrown the screen. Rows are passed on as they come."""

import io
import math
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

    def isatty(self) -> bool:
        """Whatever is written ends up on the screen, so writers must spell out control characters."""
        return True

    def write(self, text: str, /) -> int:
        if self._target is not None:
            return self._target.write(text)
        self._held.append(text)
        # A long table comes as one text, of which only the first screenful needs to be measured.
        *whole_lines, _rest = text.split("\n", maxsplit=self._rows_left + 1)
        self._rows_left -= sum(map(self._rows_taken, whole_lines))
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

    def _rows_taken(self, line: str) -> int:
        return max(math.ceil(wcswidth(line) / self._columns), 1)

    def _start_pager(self) -> TextIO:
        """The pager's input; or the terminal, if no pager is wanted or none starts."""
        self._terminal.flush()
        command = os.environ.get("NGQLITE_PAGER", os.environ.get("PAGER", "less"))
        with suppress(OSError, ValueError):
            # As for man and git, it is a shell command. The shell would swallow the result if the program is missing.
            if os.environ.get("TERM") != "dumb" and _is_installed(command):
                self._pager = subprocess.Popen(
                    # Ctrl-C is for the pager, and must not end the shell that waits for it.
                    f"trap : INT; {command}" if os.name == "posix" else command,
                    shell=True,
                    stdin=subprocess.PIPE,
                    encoding=self._terminal.encoding,
                    errors="backslashreplace",
                    env={"LESS": _LESS_OPTIONS, **os.environ},
                )
                return cast(TextIO, self._pager.stdin)
        return self._terminal


def _is_installed(command: str) -> bool:
    program = next((word for word in shlex.split(command) if "=" not in word), "")
    return shutil.which(os.path.expanduser(program)) is not None
