"""Locks that are granted first come, first served, and that Ctrl-C cannot leave held.

A lock is a line of tickets, and the first in line holds it. Joining and leaving are single list operations,
which the interpreter makes atomic, and leaving twice is harmless. So whoever is interrupted, at whatever point,
just leaves every line that it may have joined.
"""

from collections.abc import Callable
from threading import Lock
from time import monotonic

from ngqlite.errors import WriteConflictError

Watch = Callable[[], None]

_DOZE_SECONDS = 0.02
_CONFLICT = "More than one request trying to add/update/delete one edge/vertex at the same time."


def unwatched() -> None:
    """The watch of work that nobody can cancel."""


class Ticket:
    """One statement's place in the lines, and its patience."""

    # Whether it may hold the write lock for long. Only then does the wait of those behind it count as a conflict.
    stalls = False
    _deadline: float | None = None

    def __init__(self, watch: Watch, lock_timeout: float) -> None:
        self.watch = watch
        self._lock_timeout = lock_timeout
        self._bell = Lock()
        self._bell.acquire()

    def keep_waiting(self, holder: str = "") -> None:
        """Raise if the statement was cancelled, or has waited for long enough."""
        self.watch()
        if self._deadline is None:
            self._deadline = monotonic() + self._lock_timeout
        if monotonic() >= self._deadline:
            raise WriteConflictError(f"{_CONFLICT} {holder}".rstrip())

    def doze(self) -> None:
        """Sleep until woken, but never for long: a wake-up can be lost, and a cancellation sends none."""
        self._bell.acquire(timeout=_DOZE_SECONDS)

    def wake(self) -> None:
        try:
            self._bell.release()
        except RuntimeError:  # already woken
            return


class Line(list[Ticket]):
    def acquire(self, ticket: Ticket) -> None:
        self.append(ticket)
        while self[0] is not ticket:
            ticket.keep_waiting()
            ticket.doze()

    def leave(self, ticket: Ticket) -> None:
        try:
            self.remove(ticket)
        except ValueError:  # left before, or never joined
            return
        for first in self[:1]:
            first.wake()


class PartitionLocks(dict[tuple[int, int], Line]):
    """The lock of each (space id, partition), made on first use."""

    def __missing__(self, key: tuple[int, int]) -> Line:
        return self.setdefault(key, Line())
