"""One database file, and what the sessions of a process share about it."""

import os
from collections.abc import Callable
from pathlib import Path
from threading import get_ident
from typing import Any

import apsw

from ngqlite.errors import StorageError
from ngqlite.storage.file.catalog_rows import CatalogCache
from ngqlite.storage.file.format import check_path, prepare
from ngqlite.storage.file.guard import Guard
from ngqlite.storage.file.log import LONG_LOG_BYTES, LogKeeper
from ngqlite.storage.file.sqlite import SQLiteConnection, can_write
from ngqlite.storage.file.waiting import Patience, unwatched
from ngqlite.storage.transactions.changes import Changes
from ngqlite.storage.transactions.committer import Committer
from ngqlite.storage.transactions.locks import PartitionLocks

_WRITER_CACHE_KIB = 64 * 1024
_SORTING_THREADS = 2
# Syncing a log that grows takes twice as long as syncing one that is overwritten, so it starts over early.
_LOG_PAGES = 128


class Store:
    """The part of a `Database` that its connections use.

    Higher layers keep their caches in `shared`, and add to `close_hooks` whatever must run when the file is closed.
    """

    def __init__(self, path: Path, guard: Guard, *, scratch: bool, read_only: bool, lock_timeout: float) -> None:
        self.path = path
        self.guard = guard
        self.scratch = scratch
        self.read_only = read_only
        self.lock_timeout = lock_timeout
        self.shared: dict[object, Any] = {}
        self.close_hooks: list[Callable[[], object]] = []
        self.catalogs = CatalogCache()
        self.changes = Changes()
        self.partition_locks = PartitionLocks()
        # The thread that started each open snapshot, by the id of its connection.
        self.reading_threads: dict[int, int] = {}
        self._can_write = can_write(path)
        may_prepare = self._can_write and (scratch or not read_only)
        self._is_writable = may_prepare and not read_only
        check_path(path, may_create=may_prepare)
        self.was_opened_without_locks = self.fingerprint() is not None
        sqlite = self._open_sqlite(is_first=True, writable=may_prepare)
        guard.join(path)
        # If the file is only read, the committer still tells whether others have committed.
        self.committer = Committer(sqlite, guard, self.catalogs, self.changes, LogKeeper(sqlite, self._is_reading))

    def writing_committer(self) -> Committer:
        if self._is_writable:
            return self.committer
        if self.read_only:
            raise StorageError(f"`{self.path}' was opened read-only.")
        raise StorageError(f"`{self.path}' or its folder is read-only.")

    def open_reader(self) -> SQLiteConnection:
        return self._open_sqlite(is_first=False, writable=False)

    def fingerprint(self) -> tuple[int, int] | None:
        """None, unless the file has to be read without locks; then a value that changes when the file does.

        Locks live in files beside the database, which someone who may not write it cannot make or remove.
        """
        if self._can_write or os.path.exists(f"{self.path}-wal"):
            return None
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def _is_reading(self) -> bool:
        return get_ident() in list(self.reading_threads.values())

    def _open_sqlite(self, *, is_first: bool, writable: bool) -> SQLiteConnection:
        if self._can_write:
            # Readers get write access too, so that the last to close can fold the log into the file.
            options = "mode=rwc" if writable else "mode=rw"
        else:
            options = "mode=ro" if self.fingerprint() is None else "immutable=1"
        sqlite, patience = SQLiteConnection(self.path, options), Patience(unwatched, self.lock_timeout)
        try:
            sqlite.patiently(lambda: self._configure(sqlite, writable), patience)
            if is_first:
                prepare(sqlite, patience, writable=writable)
                sqlite.execute("BEGIN")
                sqlite.patiently(lambda: self.catalogs.read(sqlite), patience)  # so that a damaged one is refused here
                self.changes.look(sqlite.value("PRAGMA data_version"))
                sqlite.roll_back()
        except BaseException as error:
            sqlite.close()
            if isinstance(error, apsw.Error | UnicodeDecodeError):
                raise sqlite.failure(error) from error
            raise
        return sqlite

    def _configure(self, sqlite: SQLiteConnection, writable: bool) -> None:
        sqlite.execute(f"PRAGMA synchronous = {'OFF' if self.scratch else 'FULL'}")
        sqlite.execute("PRAGMA fullfsync = ON")  # on macOS a plain sync stops at the drive's cache
        sqlite.use_memory_map(True)
        if writable:
            sqlite.execute(f"PRAGMA cache_size = -{_WRITER_CACHE_KIB}")
            sqlite.value(f"PRAGMA threads = {_SORTING_THREADS}")
            sqlite.value(f"PRAGMA wal_autocheckpoint = {_LOG_PAGES}")
            sqlite.value(f"PRAGMA journal_size_limit = {LONG_LOG_BYTES // 2}")
