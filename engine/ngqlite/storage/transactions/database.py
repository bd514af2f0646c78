"""The databases that this process has open: sharing one among sessions, closing it, and forking."""

import atexit
import os
from contextlib import suppress
from pathlib import Path
from threading import RLock
from weakref import WeakSet

from ngqlite.errors import StorageError
from ngqlite.storage.file.guard import Guard
from ngqlite.storage.transactions.connection import Connection
from ngqlite.storage.transactions.store import Store

# A file's device and inode, and whether it was opened read-only. Those who only read share no locks with writers.
_Identity = tuple[int, int, bool]
_open_databases: dict[_Identity, "Database"] = {}
_registry_lock = RLock()
# Databases that were busy when this process was forked. See `_forget_parent`.
_inherited: list["Database"] = []


def _identity(path: Path, read_only: bool) -> _Identity:
    status = path.stat()
    return status.st_dev, status.st_ino, read_only


def is_open_database(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is, under any name, a database that this process has open, or one of its side files.

    Ask before opening a user's file: on POSIX, closing any descriptor of a file drops the process's locks on it.
    """
    with _registry_lock:
        databases = [*_open_databases.values(), *_inherited]
    for database in databases:
        for suffix in ("", "-wal", "-shm", "-journal"):
            own = f"{database.path}{suffix}"
            with suppress(OSError, ValueError):
                if os.path.realpath(path) == own or os.path.samefile(path, own):
                    return True
    return False


class Database(Store):
    """Get one from `open`, and `release` it when done."""

    def __init__(self, path: Path, *, scratch: bool, read_only: bool, lock_timeout: float) -> None:
        super().__init__(path, _guard_of(path), scratch=scratch, read_only=read_only, lock_timeout=lock_timeout)
        self._users = 1
        self._connections: WeakSet[Connection] = WeakSet()
        self._identity = _identity(path, read_only)

    @classmethod
    def open(cls, path: Path | None, *, read_only: bool = False, lock_timeout: float = 10.0) -> "Database":
        """The database in `path`, which is created if need be; a new scratch database if it is None."""
        with _registry_lock:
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

    def _is_idle(self) -> bool:
        return not self.committer.line and not any(connection.in_snapshot for connection in self._connections)

    def _close_connections(self) -> None:
        for connection in list(self._connections):
            connection.close()
        self.committer.sqlite.close()

    def _close(self) -> None:
        with self.guard.leaving():
            self._close_connections()
        while self.close_hooks:
            self.close_hooks.pop()()
        self.shared.clear()
        if self.scratch:
            _remove_scratch(self.path)


def _share(identity: _Identity) -> Database | None:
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


def _guard_of(path: Path) -> Guard:
    """A file that is open both read-only and for writing has two `Database`s, but one guard."""
    if path.exists():
        for read_only in (False, True):
            if database := _open_databases.get(_identity(path, read_only)):
                return database.guard
    return Guard()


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
        database.guard.forget()
        if database._is_idle():
            database._close_connections()
        else:
            _inherited.append(database)
    _open_databases.clear()


@atexit.register
def _close_all() -> None:
    while _open_databases:
        _, database = _open_databases.popitem()
        if database._is_idle():  # otherwise a daemon thread may be inside SQLite
            database._close()
        elif database.scratch:
            _remove_scratch(database.path)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parent)
