"""Saving a consistent copy of a database."""

import os
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import apsw

from ngqlite.errors import StorageError
from ngqlite.storage.file.merging import merge_fulltext_indexes
from ngqlite.storage.file.sqlite import SQLiteConnection, explain, uri_of
from ngqlite.storage.file.waiting import Patience, Watch
from ngqlite.storage.transactions.store import Store


def save_copy(database: Store, path: Path, watch: Watch) -> None:
    """The copy is made under another name, so `path` appears whole or not at all."""
    try:
        path = path.absolute()
        # SQLite would replay a leftover log into the copy.
        for taken in (f"{path}", f"{path}-wal", f"{path}-journal"):
            if os.path.lexists(taken):
                raise StorageError(f"`{taken}' exists already, and a copy never overwrites a file.")
        with TemporaryDirectory(prefix=".ngqlite-", dir=path.parent) as folder:
            unfinished = Path(folder, "copy.db")
            _copy_rows(database, unfinished, watch)
            _publish(unfinished, path)
    except apsw.Error as error:
        raise explain(error, path) from error
    except (OSError, ValueError) as error:
        raise StorageError(f"`{path}' cannot be written: {getattr(error, 'strerror', None) or error}.") from error


def _copy_rows(database: Store, path: Path, watch: Watch) -> None:
    """The copy is of one snapshot, and has no unused room."""
    with closing(database.open_reader()) as source:
        source.watch_with(watch)
        patience = Patience(watch, database.lock_timeout)
        source.patiently(lambda: source.execute("VACUUM INTO ?", (uri_of(path),)), patience)
    with closing(SQLiteConnection(path, "mode=rw")) as copy:
        copy.watch_with(watch)
        if merge_fulltext_indexes(copy):
            copy.execute("VACUUM")
        copy.value("PRAGMA journal_mode = WAL")
    with path.open("rb+") as file:
        os.fsync(file.fileno())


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
