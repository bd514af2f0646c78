"""The file format: making a new file, recognising one, and upgrading an older one."""

import os
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from ngqlite.catalog.model import ROOT, Catalog, User
from ngqlite.errors import StorageError
from ngqlite.storage.file.catalog_rows import store_catalog
from ngqlite.storage.file.link import Link
from ngqlite.storage.transactions.locks import Ticket

APPLICATION_ID = int.from_bytes(b"nGQL")


def _create(link: Link) -> None:
    link.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    link.execute("CREATE TABLE state(version, next_id)")
    link.execute("CREATE TABLE catalog(kind, key, body, PRIMARY KEY(kind, key)) WITHOUT ROWID")
    link.execute("CREATE TABLE job(id INTEGER PRIMARY KEY AUTOINCREMENT, space, body)")
    link.execute("INSERT INTO state VALUES (0, 1)")
    store_catalog(link, Catalog(0, 1, {}, {}), Catalog(1, 1, {}, {ROOT: User(ROOT, None, {})}))


# Step n takes a file from format n to format n + 1. An empty file is in format 0.
MIGRATIONS: list[Callable[[Link], None]] = [_create]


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
        with closing(Link(path, "immutable=1")) as link, suppress(sqlite3.Error):
            if link.value("PRAGMA page_count"):
                _check_marks(link)


def prepare(link: Link, ticket: Ticket, *, writable: bool) -> None:
    """Verify the file and, if it is `writable`, bring it to the current format."""
    if link.patiently(lambda: _format_of(link, "BEGIN"), ticket) < len(MIGRATIONS):
        if not writable:
            raise StorageError(f"`{link.path}' is empty or in an older format. Open it once with write access.")
        link.roll_back()
        _migrate(link, ticket)
    link.roll_back()
    if writable:
        link.patiently(lambda: link.value("PRAGMA journal_mode = WAL"), ticket)


def _migrate(link: Link, ticket: Ticket) -> None:
    # The format is read again under the write lock: another process may have been quicker.
    for step in MIGRATIONS[link.patiently(lambda: _format_of(link, "BEGIN IMMEDIATE"), ticket) :]:
        step(link)
    link.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    link.patiently(link.sqlite.commit, ticket)


def _format_of(link: Link, begin: str) -> int:
    """Start a transaction, and return the format that the file has in it."""
    link.roll_back()
    link.execute(begin)
    link.value("PRAGMA schema_version")  # takes the lock, so that the size below is not that of half a file
    size = link.path.stat().st_size
    if size == 0:
        return 0
    found = _check_marks(link)
    # After a crash, the log may hold the rest of the last page.
    if size % link.value("PRAGMA page_size") and not _log_size(link.path):
        raise StorageError(f"`{link.path}' is truncated or damaged.")
    return found


def _log_size(path: Path) -> int:
    log = Path(f"{path}-wal")
    return log.stat().st_size if log.exists() else 0


def _check_marks(link: Link) -> int:
    found: int = link.value("PRAGMA user_version")
    if link.value("PRAGMA application_id") != APPLICATION_ID or found < 1:
        raise _foreign(link.path)
    if found > len(MIGRATIONS):
        raise StorageError(
            f"`{link.path}' is in format {found}, which is newer than this ngqlite's format {len(MIGRATIONS)}. "
            "Upgrade ngqlite to open it."
        )
    return found


def _foreign(path: Path) -> StorageError:
    return StorageError(f"`{path}' is not an ngqlite database.")
