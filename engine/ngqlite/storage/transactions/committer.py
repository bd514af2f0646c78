"""Group commit: a database's one writing connection, and the line for it.

A statement prepares its changes on its own snapshot, under its partitions' locks, and then joins the line as a
`Job`. Whoever is first in line leads: it applies every waiting job and commits them all with one sync.

Partition locks do not bind other processes, nor a statement that runs alone. After either has written, the epoch
rises, and a job that read under an older epoch is prepared again inside the write transaction.
"""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar

import apsw

from ngqlite.catalog.model import Catalog
from ngqlite.errors import Error
from ngqlite.storage.file.catalog_rows import CatalogCache
from ngqlite.storage.file.guard import Guard
from ngqlite.storage.file.log import LogKeeper
from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.storage.file.waiting import unwatched
from ngqlite.storage.transactions.changes import Changes
from ngqlite.storage.transactions.locks import Line, Ticket
from ngqlite.storage.transactions.rows import Draft

T = TypeVar("T")


class StaleCatalog(Exception):
    """The schema changed after the statement was bound. Nothing was written; bind it again and retry."""


class Job(Ticket):
    """A prepared write. `work` made `draft` and `result` from what it read under `epoch`."""

    work: Callable[[Draft], Any]
    draft: Draft
    result: Any
    epoch: int
    catalog: Catalog
    error: BaseException | None = None
    # One of: "preparing", "waiting", "taken" (by a leader), "done" (committed or refused), "withdrawn".
    state = "preparing"

    def prepare(self, sqlite: SQLiteConnection) -> None:
        draft = Draft(sqlite)
        self.result = self.work(draft)
        self.draft = draft


def _in_savepoint(sqlite: SQLiteConnection, work: Callable[[], T]) -> T:
    """Undo `work`, and nothing else in the transaction, if it raises."""
    sqlite.execute("SAVEPOINT statement")
    try:
        result = work()
    except BaseException:
        if sqlite.in_transaction:
            sqlite.execute("ROLLBACK TO statement")
            sqlite.execute("RELEASE statement")
        raise
    sqlite.execute("RELEASE statement")
    return result


class Committer:
    """Only the first in `line` may use `sqlite`."""

    def __init__(
        self, sqlite: SQLiteConnection, guard: Guard, catalogs: CatalogCache, changes: Changes, log: LogKeeper
    ) -> None:
        self.sqlite = sqlite
        self.line = Line()
        # This process's share of the epoch. The rest is the count of foreign commits.
        self.epoch = 0
        self._guard, self._catalogs, self._changes, self._log = guard, catalogs, changes, log
        self._catalog: Catalog | None = None
        self._catalog_epoch = -1
        self._states = Lock()

    # Writes that share a commit

    def commit(self, job: Job) -> None:
        """Return once the job is on disk, or raise why it is not."""
        try:
            try:
                job.state = "waiting"
                self.line.append(job)
                while job.state != "done":
                    if self._is_first(job):
                        self._lead(job)
                    elif job.state != "done":
                        job.doze()
            finally:
                self._withdraw(job)
        except BaseException as error:
            self._withdraw(job)  # again, in case Ctrl-C struck during the first attempt
            # A cancellation or timeout comes too late if a leader has dealt with the job meanwhile.
            if not isinstance(error, Error) or job.state != "done":
                raise
        if job.error is not None:
            raise job.error

    def _lead(self, leader: Job) -> None:
        group: list[Job] = []
        is_committing = False
        try:
            try:
                self._begin(leader)
                leader.stalls = False
                self._take_waiting(group)
                is_committing = self._apply(group)
                if is_committing:
                    self._commit()
            except apsw.Error as error:
                is_committing = False
                raise self.sqlite.failure(error) from error
            finally:
                self._settle(group, is_committing)
        except BaseException:
            self._settle(group, is_committing)  # again, in case Ctrl-C struck during the first attempt
            raise

    def _take_waiting(self, group: list[Job]) -> None:
        with self._states:
            group += [job for job in self.line[:] if isinstance(job, Job) and job.state == "waiting"]
            for job in group:
                job.state = "taken"

    def _apply(self, group: list[Job]) -> bool:
        """Whether there is something to commit. A job that fails keeps its error and disturbs no other."""
        for job in group:
            try:
                if len(group) == 1:
                    self._apply_job(job)
                else:
                    _in_savepoint(self.sqlite, partial(self._apply_job, job))
            except Exception as error:
                job.error = self.sqlite.failure(error) if isinstance(error, apsw.Error) else error
                if len(group) == 1 or not self.sqlite.in_transaction:
                    return False
        return True

    def _apply_job(self, job: Job) -> None:
        if self._catalog is None or job.catalog.version != self._catalog.version:
            raise StaleCatalog
        if job.epoch != self.epoch + self._changes.foreign_commits and job.draft.has_read:
            job.epoch = -1  # what it reads now is lost if this group is rolled back
            job.prepare(self.sqlite)
        job.draft.apply(self.sqlite)

    def _settle(self, group: list[Job], is_committing: bool) -> None:
        """Tell each job its fate. If the group was not committed, the innocent wait for the next leader."""
        # Ctrl-C may have struck just before the commit or just after it.
        committed = is_committing and not self.sqlite.in_transaction
        self._changes.count_rows(self.sqlite.written)
        self._changes.commits += 1
        for job in group:
            if job.state == "taken":
                job.state = "done" if committed or job.error is not None else "waiting"
            if job.state == "done" and job is not group[0]:
                self.line.leave(job)
                job.wake()
        self._end()

    def _withdraw(self, job: Job) -> None:
        # A job that a leader has taken must keep its partitions locked until the outcome is known.
        while job.state not in ("done", "withdrawn"):
            with self._states:
                if job.state in ("preparing", "waiting"):
                    job.state = "withdrawn"
                    break
            job.doze()
        self.line.leave(job)

    # Work that runs alone

    def acquire(self, ticket: Ticket) -> Catalog:
        """Start a write transaction for one holder alone. `release` must follow, even if this raises."""
        self._wait_for_turn(ticket)
        catalog = self._begin(ticket)
        ticket.stalls = True
        return catalog

    def commit_alone(self, catalog: Catalog) -> None:
        """Commit the holder's transaction, which has left `catalog` in force."""
        self.sqlite.watch_with(None)  # SQLite would report a commit that went through as interrupted
        self._commit()
        self._catalogs.share(catalog)

    def release(self, ticket: Ticket) -> None:
        """Drop whatever the holder has not committed. Calling it twice is harmless."""
        if not self.is_held_by(ticket):
            self.line.leave(ticket)
            return
        self.epoch += 1
        self._changes.count_rows(self.sqlite.written)
        self._changes.commits += 1
        try:
            self.sqlite.watch_with(None)
            self._end()
        except Error:
            self.line.leave(ticket)
            raise
        self.line.leave(ticket)

    def vacuum(self, ticket: Ticket) -> None:
        """Rewrite the file without its unused room."""
        try:
            self._wait_for_turn(ticket)
            ticket.stalls = True
            self.sqlite.watch_with(ticket.watch)
            self._lock_file_with("VACUUM", ticket)
            # The file shrinks when the log is folded in. If a reader is in the way, a later write does that.
            self._log.empty()
        except apsw.Error as error:
            raise self.sqlite.failure(error) from error
        finally:
            self.release(ticket)

    def look_for_foreign_commits(self) -> bool:
        """Bring `Changes.foreign_commits` up to date, unless that would mean waiting. Returns whether it did."""
        if self.line:
            return False
        ticket = Ticket(unwatched, 0)
        try:
            self.line.append(ticket)
            has_turn = self.is_held_by(ticket) and self._try_to_look()
            self.line.leave(ticket)
        except BaseException:
            self.line.leave(ticket)
            raise
        return has_turn

    def _try_to_look(self) -> bool:
        try:
            self._changes.look(self.sqlite.value("PRAGMA data_version"))
        except apsw.Error:
            return False
        return True

    # The line

    def is_held_by(self, ticket: Ticket) -> bool:
        return self.line[:1] == [ticket]

    @property
    def is_stalled(self) -> bool:
        return any(first.stalls for first in self.line[:1])

    def _wait_for_turn(self, ticket: Ticket) -> None:
        self.line.append(ticket)
        while not self._is_first(ticket):
            ticket.doze()

    def _is_first(self, ticket: Ticket) -> bool:
        if self.is_held_by(ticket):
            return True
        # Waiting for someone's sync is no conflict, even with a timeout of zero.
        if self.is_stalled:
            ticket.keep_waiting()
        else:
            ticket.watch()
        return False

    # SQLite's write transaction

    def _begin(self, ticket: Ticket) -> Catalog:
        sqlite = self.sqlite
        self._log.make_room(ticket.watch)
        self._lock_file_with("BEGIN IMMEDIATE", ticket)
        self._changes.look(sqlite.value("PRAGMA data_version"))
        epoch = self.epoch + self._changes.foreign_commits
        if self._catalog is None or self._catalog_epoch != epoch:
            self._catalog, self._catalog_epoch = self._catalogs.read(sqlite), epoch
        return self._catalog

    def _lock_file_with(self, sql: str, ticket: Ticket) -> None:
        def attempt() -> None:
            self._guard.start_writing()
            self.sqlite.execute(sql)

        self.sqlite.patiently(attempt, ticket)

    def _commit(self) -> None:
        self._changes.announce(self.sqlite.written)
        self.sqlite.execute("COMMIT")

    def _end(self) -> None:
        try:
            self.sqlite.roll_back()
        finally:
            self._guard.stop_writing()
