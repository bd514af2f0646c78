"""Locks that are granted first come, first served, and that Ctrl-C cannot leave held.

A lock is a line of tickets, and the first in line holds it. Joining and leaving are single list operations,
which the interpreter makes atomic, and leaving twice is harmless. So whoever is interrupted, at whatever point,
just leaves every line that it may have joined.
"""

from threading import Lock

from ngqlite.storage.file.waiting import Patience, Watch

_DOZE_SECONDS = 0.02


class Ticket(Patience):
    """One statement's place in the lines."""

    def __init__(self, watch: Watch, lock_timeout: float) -> None:
        super().__init__(watch, lock_timeout)
        self._bell = Lock()
        self._bell.acquire()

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
