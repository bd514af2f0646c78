"""The file format: making a new file, recognising one, and upgrading an older one."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import apsw

from ngqlite.catalog.model import ROOT, Catalog, User
from ngqlite.errors import StorageError
from ngqlite.storage.file.catalog_rows import store_catalog
from ngqlite.storage.file.log import log_size
from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.storage.file.waiting import Patience

APPLICATION_ID = int.from_bytes(b"nGQL")


def _create(sqlite: SQLiteConnection) -> None:
    sqlite.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    sqlite.execute("CREATE TABLE state(version, next_id)")
    sqlite.execute("CREATE TABLE catalog(kind, key, body, PRIMARY KEY(kind, key)) WITHOUT ROWID")
    sqlite.execute("CREATE TABLE job(id INTEGER PRIMARY KEY AUTOINCREMENT, space, body)")
    sqlite.execute("INSERT INTO state VALUES (0, 1)")
    store_catalog(sqlite, Catalog(0, 1, {}, {}), Catalog(1, 1, {}, {ROOT: User(ROOT, None, {})}))


def _allow_fulltext(sqlite: SQLiteConnection) -> None:
    """Format 2 only adds, so no row changes. Its number keeps out versions that could not write an indexed table."""


# Step n takes a file from format n to format n + 1. An empty file is in format 0.
MIGRATIONS: list[Callable[[SQLiteConnection], None]] = [_create, _allow_fulltext]
# A file that cannot be written is read as it is, in this format or any later one.
_OLDEST_READABLE = 1


def check_path(path: Path, *, may_create: bool) -> None:
    """Refuse what can be refused before SQLite gets the chance to change it."""
    if not path.parent.is_dir():
        raise StorageError(f"The folder `{path.parent}' does not exist.")
    if not path.exists():
        if not may_create:
            raise StorageError(f"`{path}' does not exist, and cannot be created read-only or in a read-only folder.")
    elif not path.is_file():
        raise StorageError(f"`{path}' is {'a folder' if path.is_dir() else 'a special file'}, not a database.")
    elif path.stat().st_size == 1:  # which SQLite takes for an empty file
        raise _foreign(path)
    elif any(os.path.exists(f"{path}-{log}") for log in ("wal", "journal")):
        # An ordinary connection would replay the log, even into a foreign file. An error here proves nothing,
        # since this one takes no lock and may see a write in progress.
        with closing(SQLiteConnection(path, "immutable=1")) as sqlite, suppress(apsw.Error):
            if sqlite.value("PRAGMA page_count"):
                _check_marks(sqlite)


def prepare(sqlite: SQLiteConnection, patience: Patience, *, writable: bool) -> None:
    """Verify the file and, if it is `writable`, bring it to the current format."""
    found = sqlite.patiently(lambda: _format_of(sqlite, "BEGIN"), patience)
    if not writable and found < _OLDEST_READABLE:
        raise StorageError(f"`{sqlite.path}' is empty or in an older format. Open it once with write access.")
    if writable and found < len(MIGRATIONS):
        sqlite.roll_back()
        _migrate(sqlite, patience)
    sqlite.roll_back()
    if writable:
        sqlite.patiently(lambda: sqlite.value("PRAGMA journal_mode = WAL"), patience)


def _migrate(sqlite: SQLiteConnection, patience: Patience) -> None:
    # The format is read again under the write lock: another process may have been quicker.
    for step in MIGRATIONS[sqlite.patiently(lambda: _format_of(sqlite, "BEGIN IMMEDIATE"), patience) :]:
        step(sqlite)
    sqlite.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    sqlite.patiently(lambda: sqlite.execute("COMMIT"), patience)


def _format_of(sqlite: SQLiteConnection, begin: str) -> int:
    """Start a transaction, and return the format that the file has in it."""
    sqlite.roll_back()
    sqlite.execute(begin)
    sqlite.value("PRAGMA schema_version")  # takes the lock, so that the size below is not that of half a file
    size = sqlite.path.stat().st_size
    if size == 0:
        return 0
    found = _check_marks(sqlite)
    # After a crash, the log may hold the rest of the last page.
    if size % sqlite.value("PRAGMA page_size") and not log_size(sqlite.path):
        raise StorageError(f"`{sqlite.path}' is truncated or damaged.")
    return found


def _check_marks(sqlite: SQLiteConnection) -> int:
    found: int = sqlite.value("PRAGMA user_version")
    if sqlite.value("PRAGMA application_id") != APPLICATION_ID or found < 1:
        raise _foreign(sqlite.path)
    if found > len(MIGRATIONS):
        raise StorageError(
            f"`{sqlite.path}' is in format {found}, which is newer than this ngqlite's format {len(MIGRATIONS)}. "
            "Upgrade ngqlite to open it."
        )
    return found


def _foreign(path: Path) -> StorageError:
    return StorageError(f"`{path}' is not an ngqlite database.")
