"""Keeping the write-ahead log short.

SQLite starts the log over only at a moment when no reader uses it. Beside a steady writer, readers that overlap
never leave such a moment. So once the log is long, writers pause: the readers of old snapshots finish, and those
who come later need no log. Readers never wait.
"""

import os
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep

from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.storage.file.waiting import Watch

LONG_LOG_BYTES = 48 * 2**20
_FIRST_PATIENCE = 5.0
_PAUSE = 0.002


def log_size(path: Path) -> int:
    try:
        return os.stat(f"{path}-wal").st_size
    except OSError:
        return 0


def is_log_long(path: Path) -> bool:
    return log_size(path) > LONG_LOG_BYTES


class LogKeeper:
    """`is_reading` tells whether the calling thread holds a snapshot itself, in which case waiting is futile."""

    def __init__(self, writer: SQLiteConnection, is_reading: Callable[[], bool]) -> None:
        self._writer = writer
        self._is_reading = is_reading
        self._patience = _FIRST_PATIENCE
        # How many of the log's pages the oldest reader lets us fold in, and when we stop waiting for that reader.
        self._held_at: int | None = None
        self._deadline = 0.0

    def make_room(self, watch: Watch) -> None:
        """Empty the log if it is long. A reader that outlasts our patience is not waited for again."""
        while is_log_long(self._writer.path) and not self.empty():
            if monotonic() >= self._deadline or self._is_reading():
                return
            watch()
            sleep(_PAUSE)

    def empty(self) -> bool:
        """Try once to fold the log into the file and to cut it to nothing."""
        [(is_blocked, _, folded)] = self._writer.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        if not is_blocked:
            self._held_at, self._patience = None, _FIRST_PATIENCE
        elif self._held_at is None or folded not in (self._held_at, -1):  # -1: another process is folding it
            # Or else a series of slow readers would let the log grow without end.
            if self._held_at is not None and monotonic() >= self._deadline:
                self._patience *= 2
            self._held_at, self._deadline = folded, monotonic() + self._patience
        return not is_blocked
