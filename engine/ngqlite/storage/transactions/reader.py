"""The reading half of a session's connection: snapshots, their rows, and stamps that tell when rows are the same."""

import json
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from threading import get_ident
from time import sleep
from typing import Any

import apsw

from ngqlite.catalog.model import Catalog, Schema, Space
from ngqlite.errors import ExecutionError
from ngqlite.storage.file.catalog_rows import VERSION_QUERY
from ngqlite.storage.file.sqlite import MOVED_ON, STATEMENT_ERRORS, SQLiteConnection
from ngqlite.storage.file.waiting import Patience, Watch, unwatched
from ngqlite.storage.transactions.store import Store
from ngqlite.storage.transactions.transaction import Transaction

_FIRST_BATCH, _LARGEST_BATCH = 256, 2048
# A stamp waits for someone's sync, but not for someone's transaction.
_LOOKS, _PAUSE = 20, 0.001


class Reader:
    """It serves one thread at a time. The session sets `watch`, which stops any long work or wait by raising."""

    def __init__(self, database: Store) -> None:
        self.watch: Watch = unwatched
        self.database = database
        self.in_snapshot = False
        self._changes = database.changes
        self._catalog = database.catalogs.newest
        self._cursors: set[apsw.Cursor] = set()
        # While there is one, reads go through its SQLite connection and see its writes.
        self._transaction: Transaction | None = None
        # Set when a transaction starts or ends, so that a stream from before cannot go on in another snapshot.
        self._has_moved_on = False
        # The counts as they were just before the snapshot started.
        self._commits, self._foreign_commits = self._changes.commits, self._changes.foreign_commits
        self._epoch = -1
        self._open()

    def _open(self) -> None:
        self._fingerprint = self.database.fingerprint()
        self._sqlite = self.database.open_reader()
        self._sqlite.watch_with(lambda: self.watch())
        # SQLite keeps a snapshot while any query is unfinished. Leaving this one so is cheaper than BEGIN and END.
        self._pin = self._sqlite.driver.cursor()
        # SQLite's `data_version` of the last snapshot that prompted a look for other processes' commits.
        self._looked_at: int | None = None
        # A `data_version`, and the count of `foreign_commits` that is proven for snapshots that have it.
        self._proven: tuple[int, int] | None = None

    def begin(self) -> Catalog:
        """Start a snapshot, and return the catalog as of it."""
        if self.in_snapshot:
            self.end()
        self._has_moved_on = False
        if self._transaction is not None:  # even one that has failed, since ROLLBACK must still be bound
            return self._transaction.catalog
        if self._fingerprint is not None and self._fingerprint != self.database.fingerprint():
            self._sqlite.close()
            self._open()
            self._changes.foreign_commits += 1
        sqlite, is_quiet = self._sqlite, self._commits == self._changes.commits
        try:
            # SQLite maps the file anew after each commit, which costs more than a short statement gains from it.
            if sqlite.is_mapped != is_quiet:
                sqlite.use_memory_map(is_quiet)
            version = self._start_snapshot()
            if is_quiet and sqlite.driver.data_version() != self._looked_at:
                version = self._catch_up(version)
            newest = self.database.catalogs.newest
            self._catalog = newest if newest.version == version else self.database.catalogs.read(sqlite)
        except STATEMENT_ERRORS as error:
            raise sqlite.failure(error) from error
        return self._catalog

    def _start_snapshot(self) -> Any:
        """Returns the version of its catalog."""
        database, changes = self.database, self._changes
        self._commits, self._foreign_commits = changes.commits, changes.foreign_commits
        self._epoch = database.committer.epoch + self._foreign_commits
        self.in_snapshot = True
        database.reading_threads[id(self)] = get_ident()
        try:
            self._pin.execute(VERSION_QUERY)
        except apsw.BusyError:  # such as another process recovering the log after a crash
            patience = Patience(self.watch, database.lock_timeout)
            self._sqlite.patiently(lambda: self._pin.execute(VERSION_QUERY), patience)
        except apsw.CursorClosedError:
            raise apsw.ConnectionClosedError from None
        return next(self._pin, (None,))[0]

    def _catch_up(self, version: Any) -> Any:
        """The file has changed. If that was another process, start again, since a stamp needs it counted before."""
        self._looked_at = self._sqlite.driver.data_version()
        self.database.committer.look_for_foreign_commits()
        if self._foreign_commits == self._changes.foreign_commits:
            return version
        self.end()
        return self._start_snapshot()

    def end(self) -> None:
        # An unfinished cursor would keep the old snapshot alive under the next statement.
        if self._cursors:
            for cursor in list(self._cursors):
                cursor.close(True)
            self._cursors.clear()
        if self.in_snapshot:
            try:
                self._pin.fetchall()
            except Exception:  # A query that fails or is cancelled has ended too.
                self._forget_pin()
            self.database.reading_threads.pop(id(self), None)
            self.in_snapshot = False

    def _forget_pin(self) -> None:
        with suppress(apsw.ConnectionClosedError):
            broken, self._pin = self._pin, self._sqlite.driver.cursor()
            broken.close(True)

    def batches(self, sql: str, arguments: Mapping[str, Any]) -> Iterator[list[tuple[Any, ...]]]:
        """The rows of a query, in lists that are never empty."""
        if self._has_moved_on:
            raise ExecutionError(MOVED_ON)
        sqlite, size = self.source(), _FIRST_BATCH
        try:
            cursor = sqlite.execute(sql, arguments)
            self._cursors.add(cursor)
            try:
                while len(rows := list(islice(cursor, size))) == size:
                    yield rows
                    size = min(size * 2, _LARGEST_BATCH)
            finally:
                if cursor in self._cursors:
                    cursor.close(True)
                    self._cursors.discard(cursor)
        except STATEMENT_ERRORS as error:
            raise sqlite.failure(error) from error
        if rows:
            yield rows

    def rows(self, sql: str, arguments: Mapping[str, Any]) -> list[tuple[Any, ...]]:
        """All rows at once, which is quicker than `batches` for a query that has few."""
        if self._has_moved_on:
            raise ExecutionError(MOVED_ON)
        sqlite = self.source()
        try:
            return list(sqlite.execute(sql, arguments))
        except STATEMENT_ERRORS as error:
            raise sqlite.failure(error) from error

    def source(self) -> SQLiteConnection:
        """The SQLite connection that reads go through."""
        if self._transaction is None:
            return self._sqlite
        self._transaction.check()
        return self._transaction.sqlite

    def prepare_to_search(self) -> None:
        sqlite = self.source()
        try:
            sqlite.prepare_to_search()
        except apsw.Error as error:
            raise sqlite.failure(error) from error

    def jobs(self, space: Space) -> list[tuple[int, dict[str, Any]]]:
        """The id and record of each job of a space, oldest first."""
        found = self.batches("SELECT id, body FROM job WHERE space = :space ORDER BY id", {"space": space.id})
        return [(job_id, json.loads(body)) for rows in found for job_id, body in rows]

    # What has changed

    def table_stamp(self, schema: Schema) -> Hashable | None:
        """Snapshots with equal stamps for a table have the same stored rows in it. None means unknown.

        That holds across the sessions of a process. Expired rows count as stored.
        """
        changes, transaction = self._changes, self._transaction
        if self._has_moved_on or (transaction is None and not self.in_snapshot):
            return None
        if transaction is not None:  # It holds the write lock, so the counts stand still.
            transaction.check()
            if schema.id in transaction.sqlite.written:
                return None
            return changes, schema.id, changes.foreign_commits, changes.last_write.get(schema.id, 0)
        if self._fingerprint is not None:
            is_unchanged = self._fingerprint == self.database.fingerprint()
            return (changes, schema.id, self._fingerprint) if is_unchanged else None
        if self.database.was_opened_without_locks:  # The committer is blind to changes. Only this reader sees them.
            return self._sqlite, schema.id, self._sqlite.driver.data_version()
        last_write = changes.last_write.get(schema.id, 0)
        if last_write > self._commits:  # It was not done when the snapshot started, so it may be in it or not.
            return None
        foreign_commits = self._foreign_commits_in_snapshot()
        return None if foreign_commits is None else (changes, schema.id, foreign_commits, last_write)

    def _foreign_commits_in_snapshot(self) -> int | None:
        """The count is proven if a look from before the snapshot's start agrees with one from after."""
        data_version = self._sqlite.driver.data_version()
        if self._proven is not None and self._proven[0] == data_version:
            return self._proven[1]
        committer = self.database.committer
        for _ in range(_LOOKS):
            if committer.look_for_foreign_commits():
                if self._foreign_commits != self._changes.foreign_commits:
                    return None
                self._proven = data_version, self._foreign_commits
                return self._foreign_commits
            if committer.is_stalled:
                break
            sleep(_PAUSE)
        return None

    def changed_rows(self, schema: Schema) -> int:
        """About how many rows this process has written to a table, in this session's transaction too. It only rises."""
        count = self._changes.rows.get(schema.id, 0)
        return count if self._transaction is None else count + self._transaction.sqlite.written.get(schema.id, 0)

    def foreign_commits(self) -> int:
        """Rises when another process is seen to have committed."""
        return self._changes.foreign_commits
