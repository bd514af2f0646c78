"""Group commit: a database's one writing connection, and the line for it.

A statement prepares its changes on its own snapshot, under its partitions' locks, and then joins the line as a
`Job`. Whoever is first in line leads: it applies every waiting job and commits them all with one sync.

Partition locks do not bind other processes, nor a statement that runs alone. After either has written, `epoch`
rises, and a job that read under an older epoch is prepared again inside the write transaction.
"""

import sqlite3
from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar

from ngqlite.catalog.model import Catalog
from ngqlite.errors import Error
from ngqlite.storage.file.catalog_rows import CatalogCache
from ngqlite.storage.file.link import Link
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

    def prepare(self, link: Link) -> None:
        draft = Draft(link)
        self.result = self.work(draft)
        self.draft = draft


def in_savepoint(link: Link, work: Callable[[], T]) -> T:
    """Undo `work`, and nothing else in the transaction, if it raises."""
    link.execute("SAVEPOINT statement")
    try:
        result = work()
    except BaseException:
        if link.sqlite.in_transaction:
            link.execute("ROLLBACK TO statement")
            link.execute("RELEASE statement")
        raise
    link.execute("RELEASE statement")
    return result


class Committer:
    def __init__(self, link: Link, catalogs: CatalogCache) -> None:
        self.link = link
        self.line = Line()
        self.epoch = 0
        # Rises after every commit, so a snapshot taken at the same count has missed none of this process's.
        self.commits = 0
        self._catalogs = catalogs
        self._catalog: Catalog | None = None
        self._data_version: int | None = None
        self._states = Lock()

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

    def acquire(self, ticket: Ticket) -> Catalog:
        """Start a write transaction for one holder alone. `release` must follow, even if this raises."""
        self.line.append(ticket)
        while not self._is_first(ticket):
            ticket.doze()
        ticket.stalls = True
        return self._begin(ticket)

    def release(self, ticket: Ticket) -> None:
        """Drop whatever the holder has not committed. Calling it twice is harmless."""
        try:
            if self.line[:1] == [ticket]:
                self.epoch += 1
                self.commits += 1
                self._catalog = None
                self.link.reset()
        finally:
            self.line.leave(ticket)

    def _is_first(self, ticket: Ticket) -> bool:
        for first in self.line[:1]:
            if first is ticket:
                return True
            # Waiting for someone's sync is no conflict, even with a timeout of zero.
            if first.stalls:
                ticket.keep_waiting()
            else:
                ticket.watch()
        return False

    def _begin(self, ticket: Ticket) -> Catalog:
        link = self.link
        link.patiently(lambda: link.execute("BEGIN IMMEDIATE"), ticket)
        data_version = link.value("PRAGMA data_version")
        if data_version != self._data_version:
            self.epoch += 1
            self._catalog, self._data_version = None, data_version
        if self._catalog is None:
            self._catalog = self._catalogs.read(link)
        return self._catalog

    def _lead(self, leader: Job) -> None:
        group: list[Job] = []
        committed: list[None] = []
        try:
            try:
                self._begin(leader)
                leader.stalls = False
                self._take_waiting(group)
                if self._apply(group):
                    # One step for the interpreter, so Ctrl-C cannot come between the commit and the note of it.
                    committed.extend(map(sqlite3.Connection.commit, (self.link.sqlite,)))
            except sqlite3.Error as error:
                raise self.link.failure(error) from error
            finally:
                self._settle(group, bool(committed))
        except BaseException:
            self._settle(group, bool(committed))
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
                    in_savepoint(self.link, partial(self._apply_job, job))
            except Exception as error:
                job.error = self.link.failure(error) if isinstance(error, sqlite3.Error) else error
                if len(group) == 1 or not self.link.sqlite.in_transaction:
                    return False
        return True

    def _apply_job(self, job: Job) -> None:
        if self._catalog is None or job.catalog.version != self._catalog.version:
            raise StaleCatalog
        if job.epoch != self.epoch and job.draft.has_read:
            job.epoch = -1  # what it reads now is lost if this group is rolled back
            job.prepare(self.link)
        job.draft.apply(self.link)

    def _settle(self, group: list[Job], committed: bool) -> None:
        """Tell each job its fate. If the group was not committed, the innocent wait for the next leader."""
        self.commits += 1
        for job in group:
            if job.state == "taken":
                job.state = "done" if committed or job.error is not None else "waiting"
            if job.state == "done" and job is not group[0]:
                self.line.leave(job)
                job.wake()
        if not committed:
            self.link.roll_back()

    def _withdraw(self, job: Job) -> None:
        # A job that a leader has taken must keep its partitions locked until the outcome is known.
        while job.state not in ("done", "withdrawn"):
            with self._states:
                if job.state in ("preparing", "waiting"):
                    job.state = "withdrawn"
                    break
            job.doze()
        self.line.leave(job)
