"""Ctrl-C, and the signals that end the process.

While the engine runs, Ctrl-C only asks it to stop: an exception thrown in from outside could land just after a
commit, and a write that is on disk would go unreported. Anywhere else it is Python's KeyboardInterrupt.
`kill` and a closed terminal go the same way, as SystemExit, so that the database is closed and a scratch one removed.
"""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from ngqlite import Session

# A Ctrl-C this long after one that had no effect stops waiting for the engine, or for a silent server.
_PATIENCE_SECONDS = 3.0
_CANCEL_INTERVAL_SECONDS = 0.05
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Interrupts:
    """Handles the signals inside a `with` block."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        self._cancel = cancel
        self._pressed_at: float | None = None
        self._held = False
        self._canceller: _Canceller | None = None
        self._stop: BaseException = KeyboardInterrupt()

    def __enter__(self) -> None:
        # Under nohup, a closed terminal is meant to change nothing.
        heeded = [each for each in _SIGNALS if each == signal.SIGINT or signal.getsignal(each) != signal.SIG_IGN]
        self._previous_handlers = {number: signal.signal(number, self._handle) for number in heeded}

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous_handlers.items():
            signal.signal(number, handler)
        self._stop_cancelling()

    @property
    def pending(self) -> bool:
        return self._pressed_at is not None

    def check(self) -> None:
        """Raise the exception that was put off, if one was."""
        if self._pressed_at is not None:
            self.forget()
            raise self._stop

    def forget(self) -> None:
        self._stop_cancelling()
        self._pressed_at = None

    @contextmanager
    def held(self) -> Iterator[None]:
        """Treat a whole block as the engine's work."""
        self._held = True
        try:
            yield
        finally:
            self._held = False

    def _handle(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if not isinstance(self._stop, SystemExit):
            self._stop = KeyboardInterrupt() if number == signal.SIGINT else SystemExit(128 + number)
        if self._pressed_at is None:
            self._pressed_at = now
        self._cancel()
        if now - self._pressed_at > _PATIENCE_SECONDS or not (self._held or _inside_session(frame)):
            self._stop_cancelling()
            raise self._stop
        if self._canceller is None:
            self._canceller = _Canceller(self._cancel)
            self._canceller.start()

    def _stop_cancelling(self) -> None:
        canceller, self._canceller = self._canceller, None
        if canceller is not None:
            canceller.stop()


class _Canceller(threading.Thread):
    """Cancels again and again, since a request that is only about to start misses a single cancellation."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        super().__init__(daemon=True)
        self._cancel = cancel
        self._is_wanted = True
        self._turn = threading.RLock()

    def run(self) -> None:
        while self._is_wanted:
            time.sleep(_CANCEL_INTERVAL_SECONDS)
            with self._turn:
                if self._is_wanted:
                    self._cancel()

    def stop(self) -> None:
        """No cancellation comes after it has returned, so the next statement is safe."""
        with self._turn:
            self._is_wanted = False


def _inside_session(frame: FrameType | None) -> bool:
    """Whether a method of `Session` is among the frames that the signal interrupted."""
    while frame is not None and frame.f_globals.get("__name__") != Session.__module__:
        frame = frame.f_back
    return frame is not None
