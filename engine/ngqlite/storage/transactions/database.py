"""A database file, and what the sessions of one process share about it."""

import atexit
import os
import sqlite3
from pathlib import Path
from threading import RLock
from typing import NoReturn
from weakref import WeakSet

from ngqlite.errors import StorageError
from ngqlite.storage.file.catalog_rows import CatalogCache
from ngqlite.storage.file.format import check_path, prepare
from ngqlite.storage.file.link import Link, can_write
from ngqlite.storage.transactions.committer import Committer
from ngqlite.storage.transactions.connection import Connection
from ngqlite.storage.transactions.locks import PartitionLocks, Ticket, unwatched

_WRITER_CACHE_KIB = 64 * 1024
_SORTING_THREADS = 2
_KEPT_LOG_BYTES = 64 * 2**20
# Syncing a log that grows takes twice as long as syncing one that is overwritten, so it starts over early.
_LOG_PAGES = 128

# A file's device and inode, and whether it was opened read-only. Those who only read share no locks with writers.
_Identity = tuple[int, int, bool]
_open_databases: dict[_Identity, "Database"] = {}
_registry_lock = RLock()
# Databases that were busy when this process was forked. See `_forget_parent`.
_inherited: list["Database"] = []


def _identity(path: Path, read_only: bool) -> _Identity:
    status = path.stat()
    return status.st_dev, status.st_ino, read_only


class Database:
    """Get one from `open`, and `release` it when done. `committer` is None if it cannot be written."""

    def __init__(self, path: Path, *, scratch: bool, read_only: bool, lock_timeout: float) -> None:
        self.path = path
        self.scratch = scratch
        self.read_only = read_only
        self.lock_timeout = lock_timeout
        self.catalogs = CatalogCache()
        self.partition_locks = PartitionLocks()
        self._users = 1
        self._connections: WeakSet[Connection] = WeakSet()
        self._can_write = can_write(path)
        writable = self._can_write and (scratch or not read_only)
        check_path(path, may_create=writable)
        link = self._open_link(is_first=True, writable=writable)
        self.committer = Committer(link, self.catalogs) if writable and not read_only else None
        if self.committer is None:
            link.close()
        self._identity = _identity(path, read_only)

    @classmethod
    def open(cls, path: Path | None, *, read_only: bool = False, lock_timeout: float = 10.0) -> "Database":
        """The database in `path`, which is created if need be; a new scratch database if it is None."""
        try:
            if path is None:
                database = cls._open_scratch(read_only, lock_timeout)
            else:
                path = Path(os.path.realpath(path))
                if path.exists() and (shared := _share(_identity(path, read_only))):
                    return shared
                database = cls(path, scratch=False, read_only=read_only, lock_timeout=lock_timeout)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise StorageError(f"`{path or 'A scratch database'}' cannot be opened: {reason}.") from error
        with _registry_lock:
            if shared := _share(database._identity):  # another thread opened it meanwhile
                database._close()
                return shared
            _open_databases[database._identity] = database
        return database

    @classmethod
    def _open_scratch(cls, read_only: bool, lock_timeout: float) -> "Database":
        from tempfile import mkdtemp

        path = Path(mkdtemp(prefix="ngqlite-")).resolve() / "scratch.db"
        try:
            return cls(path, scratch=True, read_only=read_only, lock_timeout=lock_timeout)
        except BaseException:
            _remove_scratch(path)
            raise

    def retain(self) -> None:
        with _registry_lock:
            self._users += 1

    def release(self) -> None:
        with _registry_lock:
            self._users -= 1
            if self._users == 0 and _open_databases.get(self._identity) is self:
                del _open_databases[self._identity]
                self._close()

    def connect(self) -> Connection:
        connection = Connection(self)
        with _registry_lock:
            self._connections.add(connection)
        return connection

    def refuse_write(self) -> NoReturn:
        if self.read_only:
            raise StorageError(f"`{self.path}' was opened read-only.")
        raise StorageError(f"`{self.path}' or its folder is read-only.")

    def open_reader(self) -> Link:
        return self._open_link(is_first=False, writable=False)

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

    def _open_link(self, *, is_first: bool, writable: bool) -> Link:
        if self._can_write:
            # Readers get write access too, so that the last to close can fold the log into the file.
            link = Link(self.path, "mode=rwc" if writable else "mode=rw")
        else:
            link = Link(self.path, "mode=ro" if self.fingerprint() is None else "immutable=1")
        ticket = Ticket(unwatched, self.lock_timeout)
        try:
            link.patiently(lambda: self._configure(link, writable), ticket)
            if is_first:
                prepare(link, ticket, writable=writable)
                link.execute("BEGIN")
                link.patiently(lambda: self.catalogs.read(link), ticket)  # so that a damaged one is refused here
                link.roll_back()
        except BaseException as error:
            link.close()
            if isinstance(error, sqlite3.Error):
                raise link.failure(error) from error
            raise
        return link

    def _configure(self, link: Link, writable: bool) -> None:
        link.execute(f"PRAGMA synchronous = {'OFF' if self.scratch else 'FULL'}")
        link.execute("PRAGMA fullfsync = ON")  # on macOS a plain sync stops at the drive's cache
        link.use_memory_map(True)
        if writable:
            link.execute(f"PRAGMA cache_size = -{_WRITER_CACHE_KIB}")
            link.value(f"PRAGMA threads = {_SORTING_THREADS}")
            link.value(f"PRAGMA wal_autocheckpoint = {_LOG_PAGES}")
            link.value(f"PRAGMA journal_size_limit = {_KEPT_LOG_BYTES}")

    def _is_idle(self) -> bool:
        is_writing = self.committer is not None and bool(self.committer.line)
        return not is_writing and not any(connection.in_snapshot for connection in self._connections)

    def _close_links(self) -> None:
        for connection in list(self._connections):
            connection.close()
        if self.committer is not None:
            self.committer.link.close()

    def _close(self) -> None:
        self._close_links()
        if self.scratch:
            _remove_scratch(self.path)


def _share(identity: _Identity) -> Database | None:
    with _registry_lock:
        for database in _inherited:
            if database._identity[:2] == identity[:2]:
                raise StorageError(
                    f"This process was forked while a statement was running on `{database.path}', so it cannot "
                    "lock that file. Fork between statements, or start the process with `spawn'."
                )
        shared = _open_databases.get(identity)
        if shared is not None:
            shared.retain()
        return shared


def _remove_scratch(path: Path) -> None:
    from shutil import rmtree

    rmtree(path.parent, ignore_errors=True)


def _forget_parent() -> None:
    """A forked child inherits SQLite's notes of which locks it holds, but not the locks.

    Only closing every inherited connection clears those notes. A busy one cannot be closed without harm to
    the parent, so its file stays out of reach.
    """
    global _registry_lock
    _registry_lock = RLock()
    for database in _open_databases.values():
        if database._is_idle():
            database._close_links()
        else:
            _inherited.append(database)
    _open_databases.clear()


@atexit.register
def _close_all() -> None:
    while _open_databases:
        _, database = _open_databases.popitem()
        if database._is_idle():  # otherwise a daemon thread may be inside SQLite
            database._close_links()
        if database.scratch:
            _remove_scratch(database.path)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parent)
