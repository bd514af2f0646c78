"""One SQLite connection: how it is opened, stopped and made to wait, and what its failures mean to a user."""

import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import sleep
from typing import Any, TypeVar

from ngqlite.errors import ExecutionError, LimitError, SessionError, StorageError
from ngqlite.storage.file.partition import partition_of
from ngqlite.storage.transactions.locks import Ticket, Watch, unwatched

T = TypeVar("T")

_STEPS_BETWEEN_WATCHES = 100_000
_CACHED_STATEMENTS = 1024
_MAPPED_BYTES = 2**40  # SQLite lowers it to its own maximum
_FIRST_PAUSE, _LONGEST_PAUSE = 0.0001, 0.002

_EXPLANATIONS = {
    sqlite3.SQLITE_BUSY: "`{}' is locked by another process.",
    sqlite3.SQLITE_CANTOPEN: "`{}' cannot be opened. Check its permissions and those of its folder.",
    sqlite3.SQLITE_CORRUPT: "`{}' is truncated or damaged.",
    sqlite3.SQLITE_FULL: "The disk is full, so nothing was written to `{}'.",
    sqlite3.SQLITE_IOERR: "`{}' could not be read or written. The disk may be full or failing.",
    sqlite3.SQLITE_NOTADB: "`{}' is not an ngqlite database.",
    sqlite3.SQLITE_READONLY: "`{}' or its folder is read-only.",
}


def _code(error: BaseException) -> int:
    """SQLite's primary result code; 0 if the error is Python's own."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def explain(error: Exception, path: Path) -> BaseException:
    """What to raise in place of an exception of the sqlite3 module."""
    code = _code(error)
    if code in _EXPLANATIONS:
        return StorageError(_EXPLANATIONS[code].format(path))
    if code == sqlite3.SQLITE_INTERRUPT or "user-defined function raised" in str(error):
        # Our callbacks keep what they catch. Only Ctrl-C can strike outside their `try`, and sqlite3 swallows it.
        return KeyboardInterrupt()
    if isinstance(error, UnicodeEncodeError):
        return StorageError("Invalid data, may be wrong value type. A stored string must be valid UTF-8.")
    if code == sqlite3.SQLITE_TOOBIG or isinstance(error, OverflowError):
        return LimitError("A value is too large to be stored.")
    if "closed cursor" in str(error):
        return ExecutionError("These rows can no longer be read, because the session has run another statement.")
    if "closed database" in str(error):
        return SessionError("The session is closed, or belongs to the process that this one was forked from.")
    return StorageError(f"SQLite refused the work on `{path}': {error}.")


class Link:
    """`options` are those of an SQLite URI, such as `mode=ro`."""

    def __init__(self, path: Path, options: str) -> None:
        self.path = path
        self.is_mapped = False
        self._watch: Watch = unwatched
        self._caught: BaseException | None = None
        try:
            self.sqlite = sqlite3.connect(
                f"{path.as_uri()}?{options}",
                uri=True,
                timeout=0,  # SQLite's own wait could not be cancelled; see `patiently`
                isolation_level=None,
                check_same_thread=False,
                cached_statements=_CACHED_STATEMENTS,
            )
        except sqlite3.Error as error:
            raise explain(error, path) from error
        self.sqlite.create_function("ngq_part", 2, partition_of, deterministic=True)
        self.execute = self.sqlite.execute

    def value(self, sql: str, arguments: Any = ()) -> Any:
        """The first column of a query's only row."""
        return self.execute(sql, arguments).fetchall()[0][0]

    def use_memory_map(self, is_mapped: bool) -> None:
        self.value(f"PRAGMA mmap_size = {_MAPPED_BYTES if is_mapped else 0}")
        self.is_mapped = is_mapped

    def patiently(self, attempt: Callable[[], T], ticket: Ticket) -> T:
        """Repeat `attempt` for as long as another process's lock is in the way and the ticket will wait."""
        pause = _FIRST_PAUSE
        while True:
            try:
                return attempt()
            except sqlite3.OperationalError as error:
                if _code(error) != sqlite3.SQLITE_BUSY:
                    raise
            ticket.stalls = True
            ticket.keep_waiting(f"`{self.path}' is locked by another process.")
            sleep(pause)
            pause = min(pause * 2, _LONGEST_PAUSE)

    def watch_with(self, watch: Watch | None) -> None:
        """Call `watch` every few milliseconds of SQLite's work, and stop that work if it raises."""
        self._watch = watch or unwatched
        self.sqlite.set_progress_handler(None if watch is None else self._should_stop, _STEPS_BETWEEN_WATCHES)

    def _should_stop(self) -> bool:
        try:
            self._watch()
        except BaseException as error:
            self._caught = error
            return True
        return False

    def failure(self, error: Exception) -> BaseException:
        """What to raise in place of sqlite3's exception: a callback's own exception, if one caused it."""
        caught, self._caught = self._caught, None
        return caught or explain(error, self.path)

    def roll_back(self) -> None:
        """End the open transaction, if there is one."""
        try:
            self.sqlite.rollback()
        except sqlite3.ProgrammingError:  # closing has ended it already
            return
        except sqlite3.Error as error:
            raise self.failure(error) from error

    def reset(self) -> None:
        """Leave nothing of this user's behind for the next."""
        with suppress(sqlite3.ProgrammingError):  # closed already
            self.watch_with(None)
        self.roll_back()

    def close(self) -> None:
        self.sqlite.close()


def can_write(path: Path) -> bool:
    """SQLite needs the folder too, for the write-ahead log."""
    return os.access(path.parent, os.W_OK) and (os.access(path, os.W_OK) or not path.exists())
