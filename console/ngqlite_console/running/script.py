"""Runs a script from a file, a pipe or a string, statement by statement as it arrives."""

import io
import os
import select
import stat
from collections.abc import Callable, Iterable
from typing import Any

from ngqlite import Error
from ngqlite.transfer.reading.encoding import read_blocks, read_lines
from ngqlite_console.files import check_not_live
from ngqlite_console.running.console import Bail, Console
from ngqlite_console.running.write_group import WriteGroup
from ngqlite_grammar import split_script


def run_text(console: Console, text: str, origin: str | None) -> None:
    _run_lines(console, io.StringIO(text, newline=None), WriteGroup(console, origin))


def run_file(console: Console, path: str) -> None:
    identity = os.path.realpath(path)
    if identity in console.open_scripts:
        raise Error(f"`{path}' is already running, and would run itself for ever.")
    check_not_live(path)
    try:
        file = io.FileIO(path)
    except OSError as error:
        raise Error(f"Cannot read `{path}': {error.strerror}.") from None
    console.open_scripts.append(identity)
    try:
        run_stream(console, file, path)
    finally:
        console.open_scripts.pop()
        file.close()


def source_file(console: Console, path: str) -> None:
    """Run a script for another, or for the prompt. It may join their transaction, but not leave them its own."""
    was_in_transaction = console.session.in_transaction
    try:
        run_file(console, path)
    finally:
        rolled_back = not was_in_transaction and console.roll_back_unfinished(f"The script {path}")
    if rolled_back and console.bails:
        raise Bail


def run_stream(console: Console, file: io.FileIO, origin: str) -> None:
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        # A file that turns out to be in another encoding should not be half run.
        start = file.tell()
        for _ in read_blocks(file, console.encoding, origin):
            pass
        file.seek(start)
    writes = WriteGroup(console, origin)
    stream = io.BufferedReader(_Input(file, before_waiting=writes.run))
    _run_lines(console, read_lines(stream, console.encoding, origin), writes)


def load_file(console: Console, path: str) -> None:
    """Run a script for its effect alone: it prints nothing, skips `:sleep`, and raises `Bail` at its first error."""
    bails, sleeps, quiet = console.bails, console.sleeps, console.printer.quiet
    captures, repeats = console.captures, console.repeats
    console.bails, console.sleeps, console.printer.quiet = True, False, True
    console.captures, console.repeats = {}, 1  # These wait for the user's own next statement.
    try:
        source_file(console, path)
    finally:
        console.bails, console.sleeps, console.printer.quiet = bails, sleeps, quiet
        console.captures, console.repeats = captures, repeats


def _run_lines(console: Console, lines: Iterable[str], writes: WriteGroup) -> None:
    try:
        for piece in split_script(lines):
            if not writes.take(piece):
                writes.run()
                console.run(piece, writes.origin)
    except Error:
        # The rest of the script is unreadable. What came before it runs, however it was grouped.
        writes.run()
        raise
    writes.run()


class _Input(io.RawIOBase):
    """Says when a read is about to wait, so that whoever feeds the pipe has every answer first."""

    def __init__(self, file: io.FileIO, before_waiting: Callable[[], None]) -> None:
        self._file = file
        self._before_waiting = before_waiting

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        if not self._file.seekable() and not self._is_ready():
            self._before_waiting()
        return self._file.readinto(buffer)

    def _is_ready(self) -> bool:
        try:
            return bool(select.select([self._file], [], [], 0)[0])
        except (OSError, ValueError):  # Windows cannot tell for a pipe.
            return False
