"""How long a statement waits for a lock, and how it is stopped meanwhile."""

from collections.abc import Callable
from time import monotonic

from ngqlite.errors import WriteConflictError

# Called now and then during long work and waits, which it stops by raising.
Watch = Callable[[], None]

_CONFLICT = "More than one request trying to add/update/delete one edge/vertex at the same time."


def unwatched() -> None:
    """The watch of work that nobody can cancel."""


class Patience:
    """One statement's allowance of waiting, which starts to run at its first wait."""

    # Whether it may keep other writers waiting for long. Only then does their wait count as a conflict.
    stalls = False
    _deadline: float | None = None

    def __init__(self, watch: Watch, lock_timeout: float) -> None:
        self.watch = watch
        self._lock_timeout = lock_timeout

    def keep_waiting(self, holder: str = "") -> None:
        """Raise if the statement was cancelled, or has waited for long enough."""
        self.watch()
        if self._deadline is None:
            self._deadline = monotonic() + self._lock_timeout
        if monotonic() >= self._deadline:
            raise WriteConflictError(f"{_CONFLICT} {holder}".rstrip())
