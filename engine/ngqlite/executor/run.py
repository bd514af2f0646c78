"""The state of a session, and of one request while it runs."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from ngqlite.catalog.model import Catalog
from ngqlite.errors import CancelledError, LimitError
from ngqlite.executor.weights import size_of
from ngqlite.result import Row
from ngqlite.settings import Settings
from ngqlite.storage import Connection
from ngqlite.values import Value

Batch = list[Row]
# An operator is given the rows that its `Start` node stands for, and gives batches that are never empty.
Operator = Callable[["Run", Batch], Iterable[Batch]]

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


class Run:
    """`arguments` holds the request's literals and parameters, and `tables` its variables.

    `room` is what is left of its memory budget. An operator that lets go of rows puts back the room that it found.
    """

    __slots__ = (
        "arguments",
        "catalog",
        "check",
        "connection",
        "lock_timeout",
        "memo",
        "notes",
        "now",
        "room",
        "session",
        "settings",
        "tables",
    )
    catalog: Catalog
    settings: Settings

    def __init__(
        self, connection: Connection, session: SessionState, lock_timeout: float, memory_limit: int | None
    ) -> None:
        self.connection = connection
        self.session = session
        self.check = session.check
        self.lock_timeout = lock_timeout
        self.now = int(session.query_started)
        self.arguments: dict[int | str, Value] = {}
        self.tables: dict[str, list[Row]] = {}
        # What an operator or expression computes once for the whole request, under a key of its own.
        self.memo: dict[object, Any] = {}
        # Remarks for the user, which the result carries. A stream has them all only at its end.
        self.notes: list[str] = []
        self.room = memory_limit

    def hold(self, rows: list[Any]) -> None:
        """Count rows that stay in memory against the request's budget. One of them stands for all."""
        self.check()
        if self.room is not None and rows:
            self.room -= len(rows) * size_of(rows[-1])
            if self.room < 0:
                raise LimitError("The query went past its memory limit. Narrow it, or raise the limit.")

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
