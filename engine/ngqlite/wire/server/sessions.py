"""A server's sessions, which belong to no connection and last until sign-out, KILL SESSION or idleness."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ngqlite.embedded import EmbeddedBackend
from ngqlite.errors import SessionError
from ngqlite.wire.server.limits import Limits

_REMEMBERED_ROLLBACKS = 1024

log = logging.getLogger("ngqlite.server")


class _Session:
    def __init__(self, backend: EmbeddedBackend) -> None:
        self.backend = backend
        self.turn = threading.Lock()
        self.last_used = time.monotonic()


class SessionTable:
    """Whoever takes a session out of the table closes it, once its running request is over.

    An open transaction blocks every other writer, so it may sit idle for much less time than a session may.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lock = threading.Lock()
        self._sessions: dict[int, _Session] = {}
        # The ids of the sessions that ended with a transaction open, so that their clients can be told.
        self._rolled_back: deque[int] = deque(maxlen=_REMEMBERED_ROLLBACKS)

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
        if session is not None and self._is_over(session):
            self.end(session_id)
        if session is None:
            raise self._not_found(session_id)
        with session.turn:
            if session_id not in self._sessions:
                raise self._not_found(session_id)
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
            if session.backend.in_transaction:
                self._rolled_back.append(session_id)
                _log_rollback(session, "its session ended")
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
            elif session.backend.in_transaction:
                self._roll_back_if_idle(session)

    def _roll_back_if_idle(self, session: _Session) -> None:
        if not session.turn.acquire(blocking=False):
            return
        try:
            limit = self._limits.transaction_idle_timeout
            if session.backend.in_transaction and time.monotonic() - session.last_used > limit:
                reason = f"it sat idle for more than {limit:g}s"
                session.backend.abandon_transaction(f"{reason}, the server's limit. This request was not run.")
                _log_rollback(session, reason)
        finally:
            session.turn.release()

    def _is_over(self, session: _Session) -> bool:
        if session.turn.locked():
            return False
        return session.backend.state.killed or time.monotonic() - session.last_used > self._limits.session_idle_timeout

    def _not_found(self, session_id: int) -> SessionError:
        if session_id == 0:
            return SessionError("Invalid session id")
        sentence = f"Get sessionId[{session_id}] failed: Session `{session_id}' not found: Session not existed!"
        if session_id in self._rolled_back:
            return SessionError(f"{sentence} Its open transaction was rolled back.")
        return SessionError(sentence)


def _log_rollback(session: _Session, reason: str) -> None:
    log.warning(
        "Rolled back a transaction of %.80r from %s: %s", session.backend.user, session.backend.state.client, reason
    )
