"""A server's sessions, which belong to no connection and last until sign-out, KILL SESSION or idleness."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ngqlite.embedded import EmbeddedBackend
from ngqlite.errors import SessionError
from ngqlite.wire.limits import Limits


class _Session:
    def __init__(self, backend: EmbeddedBackend) -> None:
        self.backend = backend
        self.turn = threading.Lock()
        self.last_used = time.monotonic()


class SessionTable:
    """Whoever takes a session out of the table closes it, once its running request is over."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lock = threading.Lock()
        self._sessions: dict[int, _Session] = {}

    def add(self, backend: EmbeddedBackend) -> None:
        """Takes the backend over, and closes it if its user has too many sessions from that address."""
        self.sweep()
        with self._lock:
            owners = [(known.backend.user, known.backend.state.client) for known in self._sessions.values()]
            if owners.count((backend.user, backend.state.client)) < self._limits.max_sessions:
                self._sessions[backend.state.id] = _Session(backend)
                return
        backend.close()
        raise SessionError(
            f"Create Session failed: Too many sessions created from {backend.state.client} by user {backend.user}."
            f" The limit is {self._limits.max_sessions}."
        )

    @contextmanager
    def use(self, session_id: int) -> Iterator[EmbeddedBackend]:
        """Requests that share a session take turns."""
        session = self._sessions.get(session_id)
        if session is None or self._is_over(session):
            raise _not_found(session_id)
        with session.turn:
            if session_id not in self._sessions:
                raise _not_found(session_id)
            try:
                yield session.backend
            finally:
                session.last_used = time.monotonic()

    def end(self, session_id: int) -> None:
        with self._lock:
            session = self._sessions.pop(session_id, None)
        if session is None:
            return
        # A request that has its turn but has not started yet would miss a single cancellation.
        while not session.turn.acquire(timeout=0.05):
            session.backend.cancel()
        try:
            session.backend.close()
        finally:
            session.turn.release()

    def end_all(self) -> None:
        for session_id in self._sessions.copy():
            self.end(session_id)

    def sweep(self) -> None:
        for session_id, session in self._sessions.copy().items():
            if self._is_over(session):
                self.end(session_id)

    def _is_over(self, session: _Session) -> bool:
        if session.turn.locked():
            return False
        return session.backend.state.killed or time.monotonic() - session.last_used > self._limits.session_idle_timeout


def _not_found(session_id: int) -> SessionError:
    if session_id == 0:
        return SessionError("Invalid session id")
    return SessionError(f"Get sessionId[{session_id}] failed: Session `{session_id}' not found: Session not existed!")
