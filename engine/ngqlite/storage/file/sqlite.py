"""One SQLite connection: how it is opened, stopped and made to wait, and what its failures mean to a user."""

import marshal
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import sleep
from typing import Any, TypeVar

import apsw

from ngqlite.errors import Error, ExecutionError, LimitError, SessionError, StorageError
from ngqlite.storage.file.fulltext import analyzed
from ngqlite.storage.file.partition import partition_of
from ngqlite.storage.file.waiting import Patience, Watch

T = TypeVar("T")

# What running a statement may raise: SQLite's own errors, and Python's about a value that cannot cross over.
STATEMENT_ERRORS = (apsw.Error, UnicodeError, OverflowError)
MOVED_ON = "These rows can no longer be read, because the session has moved on."

_OPEN_FLAGS = apsw.SQLITE_OPEN_URI | apsw.SQLITE_OPEN_READWRITE | apsw.SQLITE_OPEN_CREATE  # a URI's `mode` narrows them
_STEPS_BETWEEN_WATCHES = 100_000
_CACHED_STATEMENTS = 512
# SQLite lowers each of these to the most that it was compiled for.
_MAPPED_BYTES = 2**40
_NO_LIMIT = 2**31 - 1
_RAISED_LIMITS = (
    apsw.SQLITE_LIMIT_COLUMN,
    apsw.SQLITE_LIMIT_COMPOUND_SELECT,
    apsw.SQLITE_LIMIT_EXPR_DEPTH,
    apsw.SQLITE_LIMIT_FUNCTION_ARG,
    apsw.SQLITE_LIMIT_LENGTH,
    apsw.SQLITE_LIMIT_LIKE_PATTERN_LENGTH,
    apsw.SQLITE_LIMIT_PARSER_DEPTH,
    apsw.SQLITE_LIMIT_SQL_LENGTH,
    apsw.SQLITE_LIMIT_VARIABLE_NUMBER,
    apsw.SQLITE_LIMIT_VDBE_OP,
)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.0001, 0.002

_EXPLANATIONS: dict[type[Exception], str] = {
    apsw.BusyError: "`{}' is locked by another process.",
    apsw.CantOpenError: "`{}' cannot be opened. Check its permissions and those of its folder.",
    apsw.CorruptError: "`{}' is truncated or damaged.",
    apsw.FullError: "The disk is full, so nothing was written to `{}'.",
    apsw.IOError: "`{}' could not be read or written. The disk may be full or failing.",
    apsw.NotADBError: "`{}' is not an ngqlite database.",
    apsw.ReadOnlyError: "`{}' or its folder is read-only.",
    UnicodeDecodeError: "A string read from `{}' is not valid UTF-8.",
    UnicodeEncodeError: "Invalid data, may be wrong value type. A stored string must be valid UTF-8.",
}


def explain(error: Exception, path: Path) -> Error:
    """What to raise in place of one of `STATEMENT_ERRORS`."""
    if explanation := _EXPLANATIONS.get(type(error)):
        return StorageError(explanation.format(path))
    if isinstance(error, apsw.TooBigError | OverflowError):
        return LimitError("A value is too large to be stored.")
    if isinstance(error, apsw.CursorClosedError):
        return ExecutionError(MOVED_ON)
    if isinstance(error, apsw.ConnectionClosedError):
        return SessionError("The session is closed, or belongs to the process that this one was forked from.")
    return StorageError(f"SQLite refused the work on `{path}': {error}.")


def uri_of(path: Path) -> str:
    """Like `Path.as_uri`, which would slow every start by importing urllib."""
    name = os.fsencode(path.as_posix())
    escaped = "".join(chr(byte) if byte < 128 and byte not in b"%?#" else f"%{byte:02X}" for byte in name)
    return f"file:///{escaped.removeprefix('/')}"


def _pack(*values: Any) -> bytes:
    """SQL's `ngq_pack`: several values in one, for `marshal.loads`. The same values give the same bytes."""
    return marshal.dumps(values, 2)  # Later versions depend on which objects are shared.


def _should_stop(watch: Watch) -> bool:
    watch()
    return False


class SQLiteConnection:
    """`path` is absolute, and `options` are those of an SQLite URI, such as `mode=ro`.

    It never waits for a lock by itself, because SQLite's own wait could not be cancelled; see `patiently`.
    """

    def __init__(self, path: Path, options: str) -> None:
        self.path = path
        self.is_mapped = False
        # For each table that the open transaction has written to, by its schema's id: about how many rows.
        self.written: dict[int, int] = {}
        try:
            self.driver = apsw.Connection(
                f"{uri_of(path)}?{options}", flags=_OPEN_FLAGS, statementcachesize=_CACHED_STATEMENTS
            )
        except apsw.Error as error:
            raise explain(error, path) from error
        for limit in _RAISED_LIMITS:
            self.driver.limit(limit, _NO_LIMIT)
        # APSW's types admit only functions that take any number of arguments.
        define: Callable[..., None] = self.driver.create_scalar_function
        define("ngq_part", partition_of, 2, deterministic=True)
        define("ngq_pack", _pack, deterministic=True)
        define("ngq_words", analyzed, 1, deterministic=True)
        self._can_search = False
        self.execute: Callable[..., Any] = self.driver.execute
        self.execute_many: Callable[..., Any] = self.driver.executemany

    def value(self, sql: str, arguments: Any = ()) -> Any:
        """The first column of a query's only row."""
        return self.execute(sql, arguments).fetchall()[0][0]

    def prepare_to_search(self) -> None:
        """Adds `ngq_rows(table)`, an FTS5 table's number of rows. That reads the file, so it cannot be done at once."""
        if not self._can_search:
            self.driver.register_fts5_function("ngq_rows", lambda table, *_: table.row_count)
            self._can_search = True

    def note_write(self, schema_id: int, rows: int = 0) -> None:
        """Whoever changes a table calls this first. Cached copies of the table depend on it."""
        self.written[schema_id] = self.written.get(schema_id, 0) + rows

    def use_memory_map(self, is_mapped: bool) -> None:
        self.value(f"PRAGMA mmap_size = {_MAPPED_BYTES if is_mapped else 0}")
        self.is_mapped = is_mapped

    def patiently(self, attempt: Callable[[], T], patience: Patience) -> T:
        """Repeat `attempt` for as long as another process's lock is in the way and `patience` lasts."""
        pause = _FIRST_PAUSE
        while True:
            try:
                return attempt()
            except apsw.BusyError:
                patience.stalls = True
            patience.keep_waiting(f"`{self.path}' is locked by another process.")
            sleep(pause)
            pause = min(pause * 2, _LONGEST_PAUSE)

    def watch_with(self, watch: Watch | None) -> None:
        """Call `watch` every few milliseconds of SQLite's work. If it raises, so does that work.

        Stopping a statement that writes rolls back its whole transaction.
        """
        try:
            self.driver.set_progress_handler(watch and partial(_should_stop, watch), _STEPS_BETWEEN_WATCHES)
        except apsw.ConnectionClosedError:
            return

    def failure(self, error: Exception) -> Error:
        return explain(error, self.path)

    @property
    def in_transaction(self) -> bool:
        try:
            return self.driver.in_transaction
        except apsw.ConnectionClosedError:
            return False

    def roll_back(self) -> None:
        """End the open transaction, if there is one."""
        try:
            if self.in_transaction:
                self.execute("ROLLBACK")
        except apsw.Error as error:
            raise self.failure(error) from error
        self.written.clear()

    def close(self) -> None:
        self.driver.close(True)


def can_write(path: Path) -> bool:
    """SQLite needs the folder too, for the write-ahead log."""
    return os.access(path.parent, os.W_OK) and (os.access(path, os.W_OK) or not path.exists())
