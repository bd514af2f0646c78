"""The state of a session, and of one request while it runs."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from ngqlite.catalog.model import Catalog
from ngqlite.errors import CancelledError, LimitError
from ngqlite.evaluator.environment import Environment
from ngqlite.result import Row
from ngqlite.storage import Connection

Batch = list[Row]
# An operator with all below it, ready to run. It is fed the rows that its `Start` stands for. No batch is empty.
Pipeline = Callable[["Run", Batch], Iterable[Batch]]

ONE_EMPTY_ROW: Batch = [()]
BATCH_SIZE = 1024


class SessionState:
    """What other sessions can see of a session, and do to it. Its id is a credential on the wire."""

    def __init__(self, user: str, peers: set["SessionState"]) -> None:
        self.id = int.from_bytes(os.urandom(8)) >> 1 or 1
        self.user = user
        self.space: str | None = None
        self.created = self.active = time.time()
        self.client = "local"
        self.host: tuple[str, int] | None = None
        self.query: str | None = None
        self.query_id = 0
        self.query_started = 0.0
        self.deadline: float | None = None
        # An operator may set this for a while, to be called with each check.
        self.alarm: Callable[[], None] | None = None
        self.cancelled = False
        self.killed = False
        self._peers = peers
        peers.add(self)

    def peers(self) -> list["SessionState"]:
        return sorted(self._peers.copy(), key=lambda state: state.created)

    def cancel(self) -> None:
        self.cancelled = self.query is not None

    def kill(self) -> None:
        self.killed = True
        self._peers.discard(self)
        self.cancel()

    def check(self) -> None:
        """Raises if the running request has to stop."""
        if self.cancelled:
            raise CancelledError("Execution had been killed")
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise LimitError("The query went past its time limit.")
        if self.alarm is not None:
            self.alarm()


class Run(Environment):
    """One request. `tables` holds its variables, and `notes` the remarks for the user that its result carries."""

    __slots__ = ("catalog", "connection", "lock_timeout", "notes", "now", "session", "tables")
    catalog: Catalog

    def __init__(
        self, connection: Connection, session: SessionState, lock_timeout: float, memory_limit: int | None
    ) -> None:
        Environment.__init__(self, session.check, memory_limit)
        self.connection = connection
        self.session = session
        self.lock_timeout = lock_timeout
        self.now = int(session.query_started)
        self.tables: dict[str, list[Row]] = {}
        self.notes: list[str] = []

    def gather(self, batches: Iterable[Batch]) -> Batch:
        rows: Batch = []
        for batch in batches:
            # Most results are one small batch, and are not worth weighing.
            if rows or len(batch) > 256:
                self.hold(batch)
            rows += batch
        return rows


def in_batches(rows: Iterable[Row], run: Run) -> Iterator[Batch]:
    """Small batches come first, so that a LIMIT above does not wait for rows that it will drop."""
    remaining, size = iter(rows), 64
    while batch := list(islice(remaining, size)):
        run.check()
        yield batch
        size = min(size * 4, BATCH_SIZE)


def as_batches(rows: Batch) -> Iterable[Batch]:
    return (rows,) if rows else ()
