"""A session on an embedded database: its login, its state, and the start and end of each request."""

import os
import sys
import time
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from ngqlite.backend import Parameters
from ngqlite.catalog.model import ROOT, Catalog
from ngqlite.catalog.passwords import DEFAULT_ROOT_PASSWORD, check_password
from ngqlite.embedded.requests import Answer, RequestRunner
from ngqlite.errors import (
    AuthenticationError,
    Error,
    ExecutionError,
    LimitError,
    PermissionDeniedError,
    Position,
    SemanticError,
    SessionError,
)
from ngqlite.executor.run import Run, SessionState
from ngqlite.result import Result, Row, Stream
from ngqlite.settings import Settings
from ngqlite.storage import Database

DEFAULT_MEMORY_LIMIT = 2**30
# The stages recurse over a tree that may be 512 levels deep, with several frames for each level.
_FRAMES_NEEDED = 8000

_sessions: WeakKeyDictionary[Database, set[SessionState]] = WeakKeyDictionary()


def connect_embedded(
    path: str | os.PathLike[str] | None,
    *,
    strict: bool | str = False,
    timezone: str | None = None,
    user: str = ROOT,
    password: str | None = None,
    read_only: bool = False,
    lock_timeout: float = 10.0,
) -> "EmbeddedBackend":
    """The arguments are those of `ngqlite.connect`."""
    # First, so that a bad setting creates no file.
    settings = Settings.of(strict=strict, timezone=timezone)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_NEEDED))
    database = Database.open(_file(path), read_only=read_only, lock_timeout=lock_timeout)
    try:
        backend = EmbeddedBackend(database, user, settings, lock_timeout)
    finally:
        database.release()
    # Whoever can open the file is root.
    return backend if user == ROOT and password is None else backend.authenticated(password or "")


def _file(path: str | os.PathLike[str] | None) -> Path | None:
    """None for a scratch database. A database that was once saved under the name `:memory:` still opens."""
    if path is None or (os.fspath(path) == ":memory:" and not os.path.lexists(path)):
        return None
    return Path(path)


class EmbeddedBackend:
    is_remote = False

    def __init__(self, database: Database, user: str, settings: Settings, lock_timeout: float) -> None:
        self.user = user
        self.location = None if database.scratch else str(database.path)
        self.timeout: float | None = None
        self.memory_limit: int | None = DEFAULT_MEMORY_LIMIT
        self.runner = RequestRunner(settings, read_only=database.read_only)
        self.settings = settings
        self._database, self._lock_timeout = database, lock_timeout
        self._connection = database.connect()
        self._is_closed = False
        database.retain()
        self.state = SessionState(user, _sessions.setdefault(database, set()))
        self._connection.watch = self.state.check

    @property
    def space(self) -> str | None:
        return self.state.space

    @property
    def in_transaction(self) -> bool:
        return self._connection.in_transaction

    def login(self, user: str, password: str) -> "EmbeddedBackend":
        """Another session on this database. Root needs its password too."""
        other = EmbeddedBackend(self._database, user, self.settings, self._lock_timeout)
        return other.authenticated(password)

    def authenticated(self, password: str) -> "EmbeddedBackend":
        try:
            if not check_password(self._catalog().users.get(self.user), password):
                raise AuthenticationError("Invalid password, or no such user.")
        except BaseException:
            self.close()
            raise
        return self

    def root_has_default_password(self) -> bool:
        return check_password(self._catalog().users[ROOT], DEFAULT_ROOT_PASSWORD)

    def _catalog(self) -> Catalog:
        try:
            return self._connection.begin()
        finally:
            self._connection.end()

    def execute(self, text: str, params: Parameters | None) -> Result:
        started = time.perf_counter()
        try:
            run = self._start(text, params)
            columns, batches, plan = self.runner.answer(text, params, run)
            rows = run.gather(batches)
        except (Error, RecursionError, MemoryError) as error:
            raise _reported(error, text) from error.__cause__
        finally:
            self._end()
        return Result(list(columns), rows, int((time.perf_counter() - started) * 1e6), plan, None, run.notes)

    def stream(self, text: str, params: Parameters | None) -> Stream:
        answers: list[Answer] = []
        notes: list[str] = []

        def rows() -> Generator[Row, None, None]:
            with self._request(text, params) as run:
                run.notes = notes
                answers.append(self.runner.answer(text, params, run))
                request = self.state.query_id
                yield ()
                batches = iter(answers[0].batches)
                while self.state.query_id == request and not self._is_closed:
                    if (batch := next(batches, None)) is None:
                        return
                    yield from batch
                raise ExecutionError("These rows can no longer be read, because the session has moved on.")

        # Started at once, so that errors come from this call and closing it ends the request.
        next(started := rows())
        return Stream(list(answers[0].columns), started, answers[0].plan, notes)

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
        with self._request(text) as run:
            return self.runner.insert_many(text, names, iter(rows), run)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._check_open()
        with self._connection.transaction(self._lock_timeout):
            yield

    def cancel(self) -> None:
        self.state.cancel()

    def save(self, path: Path) -> None:
        with self._whole_database("save"):
            self._connection.save(path)

    def check(self) -> list[str]:
        with self._whole_database("check"):
            return self._connection.check()

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self.state.kill()
            self._connection.close()
            self._database.release()

    def _whole_database(self, action: str) -> AbstractContextManager[Run]:
        if self.user != ROOT:
            raise PermissionDeniedError(f"No permission to {action} the whole database. Only root has it.")
        return self._request(f":{action}")

    @contextmanager
    def _request(self, text: str, params: Parameters | None = None) -> Iterator[Run]:
        request = self.state.query_id + 1
        try:
            yield self._start(text, params)
        except (Error, RecursionError, MemoryError) as error:
            raise _reported(error, text) from error.__cause__
        finally:
            if self.state.query_id == request:
                self._end()

    def _check_open(self) -> None:
        if self.state.killed:
            raise SessionError(f"The session has been {'closed' if self._is_closed else 'killed'}.")

    def _start(self, text: str, params: Parameters | None) -> Run:
        state = self.state
        if state.killed:
            self._check_open()
        if not isinstance(text, str) or not (params is None or type(params) is dict or isinstance(params, Mapping)):
            raise SemanticError("A request is a string, and its parameters are a mapping from names to values.")
        state.query_id += 1
        state.cancelled = False
        state.active = state.query_started = time.time()
        state.deadline = None if self.timeout is None else time.monotonic() + self.timeout
        state.query = text
        return Run(self._connection, state, self._lock_timeout, self.memory_limit)

    def _end(self) -> None:
        state = self.state
        state.query = state.deadline = None
        state.cancelled = False
        self._connection.end()


def _reported(error: BaseException, text: str) -> Error:
    if not isinstance(error, Error):
        problem = "is nested too deeply" if isinstance(error, RecursionError) else "ran out of memory"
        return LimitError(f"The query {problem}.")
    if error.offset is not None:
        error.position = Position.of(text, error.offset)
    return error
