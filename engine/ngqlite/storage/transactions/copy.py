"""Saving a consistent copy of a database."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from ngqlite.errors import StorageError
from ngqlite.storage.file.catalog_rows import VERSION_QUERY
from ngqlite.storage.file.link import Link, explain
from ngqlite.storage.transactions.locks import Ticket, Watch

if TYPE_CHECKING:
    from ngqlite.storage.transactions.database import Database

_PAGES_BETWEEN_WATCHES = 1024


def save_copy(database: "Database", path: Path, watch: Watch) -> None:
    """The copy is made under another name, so `path` appears whole or not at all."""
    try:
        path = path.absolute()
        # SQLite would replay a leftover log into the copy.
        for taken in (f"{path}", f"{path}-wal", f"{path}-journal"):
            if os.path.lexists(taken):
                raise StorageError(f"`{taken}' exists already, and a copy never overwrites a file.")
        with TemporaryDirectory(prefix=".ngqlite-", dir=path.parent) as folder:
            unfinished = Path(folder, "copy.db")
            _copy_pages(database, unfinished, watch)
            _publish(unfinished, path)
    except sqlite3.Error as error:
        raise explain(error, path) from error
    except (OSError, ValueError) as error:
        raise StorageError(f"`{path}' cannot be written: {getattr(error, 'strerror', None) or error}.") from error


def _copy_pages(database: "Database", path: Path, watch: Watch) -> None:
    with closing(database.open_reader()) as source, closing(Link(path, "mode=rwc")) as target:
        # Without a snapshot, the copy would start over whenever someone else commits.
        source.execute("BEGIN")
        source.patiently(lambda: source.value(VERSION_QUERY), Ticket(watch, database.lock_timeout))
        source.sqlite.backup(target.sqlite, pages=_PAGES_BETWEEN_WATCHES, progress=lambda *_: watch())


def _publish(unfinished: Path, path: Path) -> None:
    try:
        os.link(unfinished, path)  # unlike a rename, it fails if the name was taken meanwhile
    except FileExistsError:
        raise
    except OSError:  # a file system without hard links
        path.touch(exist_ok=False)
        unfinished.replace(path)
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
