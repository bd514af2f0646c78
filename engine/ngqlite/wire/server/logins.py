"""Slowing down the guessing of passwords."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ngqlite.errors import AuthenticationError

FREE_FAILURES = 3
FIRST_DELAY = 0.25
LONGEST_DELAY = 8.0
_REMEMBERED = 4096


class _Record:
    def __init__(self) -> None:
        self.turn = threading.Lock()
        self.failures = 0
        self.not_before = 0.0


class LoginThrottle:
    """Attempts for one user from one address take turns, so that more connections buy no more guesses.

    The wait comes before the password is checked: a guesser learns nothing by hanging up early.
    """

    def __init__(self, stopping: threading.Event) -> None:
        self._stopping = stopping
        self._lock = threading.Lock()
        self._records: dict[tuple[str, int], _Record] = {}

    @contextmanager
    def attempt(self, address: str, user: str) -> Iterator[None]:
        """The block checks a password, and raises AuthenticationError if it is wrong."""
        record = self._record((address, hash(user)))  # the name itself can be as long as a frame
        with record.turn:
            if self._stopping.wait(max(0.0, record.not_before - time.monotonic())):
                raise AuthenticationError("The server is stopping.")
            try:
                yield
            except AuthenticationError:
                record.failures += 1
                record.not_before = time.monotonic() + delay_after(record.failures)
                raise
            record.failures, record.not_before = 0, 0.0

    def _record(self, key: tuple[str, int]) -> _Record:
        with self._lock:
            if key not in self._records and len(self._records) >= _REMEMBERED:
                # Dropping the least suspicious keeps a flood of new names from clearing a guesser's count.
                del self._records[min(self._records, key=lambda known: self._records[known].failures)]
            return self._records.setdefault(key, _Record())


def delay_after(failures: int) -> float:
    doublings = failures - FREE_FAILURES
    return 0.0 if doublings < 0 else min(FIRST_DELAY * 2.0 ** min(doublings, 32), LONGEST_DELAY)
