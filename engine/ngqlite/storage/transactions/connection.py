"""One session's access to a database: snapshots to read, and the ways to write."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ngqlite.catalog.model import Catalog, Space
from ngqlite.errors import StorageError
from ngqlite.storage.file.link import Link
from ngqlite.storage.transactions.admin import Admin
from ngqlite.storage.transactions.committer import Job, StaleCatalog, in_savepoint
from ngqlite.storage.transactions.locks import Ticket, Watch, unwatched
from ngqlite.storage.transactions.rows import Draft

if TYPE_CHECKING:
    from ngqlite.storage.transactions.database import Database

T = TypeVar("T")

_FIRST_BATCH, _LARGEST_BATCH = 256, 2048


class Connection:
    """It serves one thread at a time. The session sets `watch`, which stops any long work or wait by raising."""

    def __init__(self, database: "Database") -> None:
        self.watch: Watch = unwatched
        self.in_snapshot = False
        self._database = database
        self._catalog = database.catalogs.newest
        self._cursors: set[sqlite3.Cursor] = set()
        self._epoch = -1
        self._commits = database.committer.commits if database.committer else -1
        # Held from the start of `transaction` to its end. Meanwhile `_link` is the committer's.
        self._transaction: Ticket | None = None
        self._open()

    def _open(self) -> None:
        self._fingerprint = self._database.fingerprint()
        self._link = self._reader = self._database.open_reader()
        self._reader.watch_with(lambda: self.watch())

    def close(self) -> None:
        self.end()
        if self._transaction is not None:
            self._end_transaction(self._transaction)
        self._reader.close()

    # Reading

    def begin(self) -> Catalog:
        """Start a snapshot, and return the catalog as of it."""
        if self.in_snapshot:
            self.end()
        if self._transaction is not None:
            self._check_transaction()
            return self._catalog
        database = self._database
        if self._fingerprint is not None and self._fingerprint != database.fingerprint():
            self._reader.close()
            self._open()
        is_unchanged = True
        if committer := database.committer:
            is_unchanged = self._commits == committer.commits
            self._commits, self._epoch = committer.commits, committer.epoch
        self.in_snapshot = True
        link = self._link
        try:
            # SQLite maps the file anew after each commit, which costs more than a short statement gains from it.
            if link.is_mapped != is_unchanged:
                link.use_memory_map(is_unchanged)
            link.execute("BEGIN")
            try:
                self._catalog = database.catalogs.read(link)
            except sqlite3.Error:  # such as another process recovering the log after a crash
                ticket = Ticket(self.watch, database.lock_timeout)
                self._catalog = link.patiently(lambda: database.catalogs.read(link), ticket)
        except sqlite3.Error as error:
            raise link.failure(error) from error
        return self._catalog

    def end(self) -> None:
        # An unfinished cursor would keep the old snapshot alive under the next statement.
        while self._cursors:
            self._cursors.pop().close()
        if self.in_snapshot:
            self._reader.roll_back()
            self.in_snapshot = False

    def batches(self, sql: str, arguments: Mapping[str, Any]) -> Iterator[list[tuple[Any, ...]]]:
        """The rows of a query, in lists that are never empty."""
        link, size = self._link, _FIRST_BATCH
        try:
            cursor = link.execute(sql, arguments)
            self._cursors.add(cursor)
            try:
                while len(rows := cursor.fetchmany(size)) == size:
                    yield rows
                    size = min(size * 2, _LARGEST_BATCH)
            finally:
                if cursor in self._cursors:
                    cursor.close()
                    self._cursors.discard(cursor)
        except (sqlite3.Error, UnicodeEncodeError, OverflowError) as error:  # the last two: unfit arguments
            raise link.failure(error) from error
        if rows:
            yield rows

    def jobs(self, space: Space) -> list[tuple[int, dict[str, Any]]]:
        """The id and record of each job of a space, oldest first."""
        found = self.batches("SELECT id, body FROM job WHERE space = :space ORDER BY id", {"space": space.id})
        return [(job_id, json.loads(body)) for rows in found for job_id, body in rows]

    def save(self, path: Path) -> None:
        """Copy what is committed to a new file."""
        from ngqlite.storage.transactions.copy import save_copy

        save_copy(self._database, path, self.watch)

    def check(self) -> list[str]:
        from ngqlite.storage.transactions.check import find_faults

        try:
            return list(find_faults(self.begin(), self._link))
        finally:
            self.end()

    # Writing

    def write(self, work: Callable[[Draft], T], *, space: Space, partitions: Iterable[int], lock_timeout: float) -> T:
        """Lock `partitions`, let `work` read and draft changes in them, and commit those. It ends the snapshot.

        `work` may be run a second time, on another thread, so it must change nothing but the draft.
        Raises `StaleCatalog` if the catalog is no longer the one that `begin` returned.
        """
        if self._transaction is not None:
            return self._write_in_transaction(work)
        job = Job(self.watch, lock_timeout)
        job.work, job.catalog = work, self._catalog
        locks = [self._database.partition_locks[space.id, part] for part in sorted(set(partitions))]
        try:
            for lock in locks:
                lock.acquire(job)
            self._prepare_and_commit(job)
            for lock in locks:
                lock.leave(job)
        except BaseException:
            for lock in locks:
                lock.leave(job)
            raise
        result: T = job.result
        return result

    def _prepare_and_commit(self, job: Job) -> None:
        committer = self._database.committer or self._database.refuse_write()
        # The statement's snapshot predates the locks. It will do only if nothing was committed since.
        is_current = self.in_snapshot and self._commits == committer.commits
        if not is_current and self.begin().version != job.catalog.version:
            raise StaleCatalog
        job.epoch = self._epoch
        try:
            job.prepare(self._link)
        except sqlite3.Error as error:
            raise self._link.failure(error) from error
        self.end()
        if not job.draft.is_empty:
            committer.commit(job)

    def _write_in_transaction(self, work: Callable[[Draft], T]) -> T:
        link = self._link
        draft = Draft(link)
        try:
            result = work(draft)
        except sqlite3.Error as error:
            raise link.failure(error) from error
        self._change_in_transaction(lambda: draft.apply(link), needs_savepoint=not draft.is_one_step)
        return result

    def write_alone(self, work: Callable[[Link], T], *, lock_timeout: float) -> T:
        """Run `work` once, as one atomic write that may touch any partition. Raises `StaleCatalog` like `write`."""
        bound_to = self._catalog

        def checked(admin: Admin) -> T:
            if admin.catalog.version != bound_to.version:
                raise StaleCatalog
            return work(admin.link)

        return self.administer(checked, lock_timeout=lock_timeout)

    def administer(self, work: Callable[[Admin], T], *, lock_timeout: float) -> T:
        """Run `work` once, as one atomic write that may change the catalog. It ends the snapshot."""
        self.end()
        if self._transaction is not None:
            admin = Admin(self._link, self._catalog)
            result = self._change_in_transaction(lambda: work(admin))
            self._catalog = admin.catalog
            return result
        committer = self._database.committer or self._database.refuse_write()
        link, ticket = committer.link, Ticket(self.watch, lock_timeout)
        try:
            try:
                admin = Admin(link, committer.acquire(ticket))
                link.watch_with(self.watch)
                result = work(admin)
                link.sqlite.commit()
                self._catalog = self._database.catalogs.share(admin.catalog)
            except sqlite3.Error as error:
                raise link.failure(error) from error
            finally:
                committer.release(ticket)
        except BaseException:
            committer.release(ticket)  # again, in case Ctrl-C struck during the first attempt
            raise
        return result

    # Transactions of several statements

    @property
    def in_transaction(self) -> bool:
        return self._transaction is not None

    @contextmanager
    def transaction(self, lock_timeout: float) -> Iterator[None]:
        """Hold the write lock for a `with` block, and commit its statements together unless it raises."""
        if self._transaction is not None:
            raise StorageError("A transaction is already open in this session, and transactions do not nest.")
        self.end()
        committer = self._database.committer or self._database.refuse_write()
        link, ticket = committer.link, Ticket(self.watch, lock_timeout)
        try:
            self._catalog = _explained(link, lambda: committer.acquire(ticket))
            self._transaction, self._link = ticket, link
            link.watch_with(self.watch)
            yield
            self._check_transaction()
            self.end()
            _explained(link, link.sqlite.commit)
            self._database.catalogs.share(self._catalog)
        finally:
            self._end_transaction(ticket)

    @contextmanager
    def atomically(self, lock_timeout: float) -> Iterator[None]:
        """Make the reads and writes of a `with` block one serializable step, which leaves nothing if it raises.

        Raises `StaleCatalog` if the catalog is no longer the one that `begin` returned.
        """
        bound_to = self._catalog
        if self._transaction is None:
            with self.transaction(lock_timeout):
                if self._catalog.version != bound_to.version:
                    raise StaleCatalog
                yield
            return
        self._link.execute("SAVEPOINT whole")
        try:
            yield
        except BaseException:
            self.end()
            self._catalog = bound_to
            if self._link.sqlite.in_transaction:
                self._link.execute("ROLLBACK TO whole")
                self._link.execute("RELEASE whole")
            raise
        self._link.execute("RELEASE whole")

    def _end_transaction(self, ticket: Ticket) -> None:
        self.end()
        self._transaction, self._link, self._catalog = None, self._reader, self._database.catalogs.newest
        if self._database.committer is not None:
            self._database.committer.release(ticket)

    def _check_transaction(self) -> None:
        if self._transaction is None or not _explained(self._link, lambda: self._link.sqlite.in_transaction):
            raise StorageError("The transaction was rolled back by an earlier failure. None of it was written.")

    def _change_in_transaction(self, change: Callable[[], T], *, needs_savepoint: bool = True) -> T:
        self._check_transaction()
        link = self._link
        # Stopping SQLite in the middle of a write would roll back the whole transaction.
        link.watch_with(None)
        try:
            return in_savepoint(link, change) if needs_savepoint else change()
        except sqlite3.Error as error:
            # A savepoint copies every page that is touched. Without one, a failing disk costs the transaction.
            if not needs_savepoint:
                link.roll_back()
            raise link.failure(error) from error
        finally:
            link.watch_with(self.watch)


def _explained(link: Link, action: Callable[[], T]) -> T:
    try:
        return action()
    except sqlite3.Error as error:
        raise link.failure(error) from error
