"""A session on an embedded database: its login, its state, and the start and end of each request."""

import os
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import tzinfo
from pathlib import Path
from threading import RLock
from typing import Any
from weakref import WeakKeyDictionary

from ngqlite.backend import Parameters
from ngqlite.catalog.lookup import find_schema, find_space
from ngqlite.catalog.model import ROOT, Catalog
from ngqlite.catalog.passwords import DEFAULT_ROOT_PASSWORD, check_password
from ngqlite.catalog.roles import holds_role
from ngqlite.embedded.cursor import Cursor
from ngqlite.embedded.requests import RequestRunner
from ngqlite.errors import (
    AuthenticationError,
    Error,
    ExecutionError,
    PermissionDeniedError,
    SemanticError,
    SessionError,
    StorageError,
    reported,
)
from ngqlite.executor.run import Run, SessionState
from ngqlite.executor.writes.chunks import Chunk, chunks_of_columns, chunks_of_rows
from ngqlite.recursion import deep_recursion, is_stack_nearly_full
from ngqlite.result import Result, Stream
from ngqlite.settings import Settings
from ngqlite.storage import Database
from ngqlite.storage.counts import count_rows

DEFAULT_MEMORY_LIMIT = 2**30
_READ_AHEAD_BYTES = 2**25
_BEFORE_ANY_EXPIRY = -(2**62)

_sessions: WeakKeyDictionary[Database, set[SessionState]] = WeakKeyDictionary()


def connect_embedded(
    path: str | os.PathLike[str] | None,
    *,
    strict: bool | str = False,
    timezone: str | tzinfo | None = None,
    user: str = ROOT,
    password: str | None = None,
    read_only: bool = False,
    lock_timeout: float = 10.0,
) -> "EmbeddedBackend":
    """The arguments are those of `ngqlite.connect`."""
    try:
        settings = Settings.of(strict=strict, timezone=timezone)
    except ValueError as error:
        raise SemanticError(str(error)) from None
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
        self.turn = RLock()
        self.user = user
        self.location = None if database.scratch else str(database.path)
        self.timeout: float | None = None
        self.memory_limit: int | None = DEFAULT_MEMORY_LIMIT
        self.runner = RequestRunner(settings, read_only=database.read_only)
        self.settings = settings
        self._database, self._lock_timeout = database, lock_timeout
        self._connection = database.connect()
        self._is_closed = False
        self._cursor: Cursor | None = None
        # Why the transaction was rolled back behind the user's back, until the next request has been told.
        self._abandoned_because: str | None = None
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
        """A lone statement is first tried within the host's recursion limit, which nearly always suffices.

        If it fails it has left nothing, and can be repeated. That is not so for several statements.
        """
        if type(text) is str and ";" not in text.rstrip("; \n"):
            try:
                return self._execute(text, params)
            except RecursionError as error:
                if is_stack_nearly_full():
                    raise reported(error, text) from None
        try:
            with deep_recursion():
                return self._execute(text, params)
        except RecursionError as error:
            raise reported(error, text) from None

    def _execute(self, text: str, params: Parameters | None) -> Result:
        started = time.perf_counter()
        try:
            run = self._start(text, params)
            columns, batches, plan = self.runner.answer(text, params, run)
            rows = run.gather(batches)
        except (Error, MemoryError) as error:
            raise reported(error, text) from error.__cause__
        finally:
            self._end()
        return Result(list(columns), rows, int((time.perf_counter() - started) * 1e6), plan, None, run.notes)

    def stream(self, text: str, params: Parameters | None) -> Stream:
        try:
            run = self._start(text, params)
            with deep_recursion():
                columns, batches, plan = self.runner.answer(text, params, run)
            cursor = self._cursor = Cursor(text, batches, run, self.turn, self._end)
            if self._connection.is_log_long:
                # The log can start over only between snapshots, and a writer cannot wait for its own thread's streams.
                cursor.read_ahead(min(_READ_AHEAD_BYTES, (self.memory_limit or DEFAULT_MEMORY_LIMIT) // 4))
            return Stream(list(columns), cursor.rows(), plan, run.notes)
        except BaseException as error:
            self._end()
            if isinstance(error, Error | RecursionError | MemoryError):
                raise reported(error, text) from error.__cause__
            raise

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
        return self._load(text, names, chunks_of_rows(rows))

    def execute_columns(self, text: str, names: Sequence[str], chunks: Iterable[Sequence[Sequence[Any]]]) -> int:
        return self._load(text, names, chunks_of_columns(chunks))

    def _load(self, text: str, names: Sequence[str], chunks: Iterator[Chunk]) -> int:
        def guarded() -> Iterator[Chunk]:
            """The source of the rows may have opened a stream on this session, which must not see the load."""
            for chunk in chunks:
                if self._cursor is not None:
                    self._cursor.set_aside()
                yield chunk
            self._end_stream()

        with self._request(text) as run:
            return self.runner.insert_many(text, names, guarded(), run)

    def stored_rows(self, kind: str, name: str) -> int:
        with self._request(f"count the rows of {name}"):
            catalog = self._connection.begin()
            if self.space is None:
                raise SemanticError("Space was not chosen.")
            space = find_space(catalog, self.space, self.user)
            if self.user != ROOT and not holds_role(catalog, self.user, space, "GUEST"):
                raise PermissionDeniedError(f"No permission to read data. `{self.user}' has no role in `{space.name}'.")
            return count_rows(self._connection, find_schema(space, kind, name), _BEFORE_ANY_EXPIRY)

    def transaction(self) -> AbstractContextManager[None]:
        return self._block(self._connection.transaction(self._lock_timeout))

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """A failure undoes USE too, since it may undo the creation of that space."""
        space = self.state.space
        try:
            with self._block(self._connection.savepoint()) if self.in_transaction else self.transaction():
                yield
        except BaseException:
            self.state.space = space
            raise

    @contextmanager
    def _block(self, level: AbstractContextManager[None]) -> Iterator[None]:
        with ExitStack() as block:
            # As a request, the wait for the write lock can be cancelled, and an open stream makes way.
            with self._request("BEGIN"):
                block.enter_context(level)
                before = self._connection.begin()
            try:
                yield
            except BaseException:
                self._end_stream()
                self._undo_rename_of_space(before)
                raise
            self._end_stream()

    def _undo_rename_of_space(self, before: Catalog) -> None:
        """The session stays in its space when a rollback gives that its old name back."""
        if self.space is not None and not self._is_closed:
            with suppress(Error):  # The transaction may be broken, and its own error says more.
                if space := self._catalog().spaces.get(self.space):
                    names = {each.id: each.name for each in before.spaces.values()}
                    self.state.space = names.get(space.id, space.name)

    def begin_sandbox(self) -> None:
        """From now on nothing that this session writes is ever committed: `close` drops it all."""
        with self._request("BEGIN"):
            self._connection.begin_sandbox(self._lock_timeout)

    def abandon_transaction(self, reason: str) -> None:
        """Roll back what BEGIN opened, if anything. The next request fails with `reason`, and is not run."""
        if self.in_transaction:
            self._end_stream()
            self._connection.rollback()
            self._abandoned_because = reason

    def cancel(self) -> None:
        self.state.cancel()

    def save(self, path: Path) -> None:
        from ngqlite.storage.maintenance.copy import save_copy

        with self._whole_database("save"):
            save_copy(self._database, path, self.state.check)

    def check(self) -> list[str]:
        from ngqlite.storage.maintenance.check import find_faults

        with self._whole_database("check"):
            return list(find_faults(self._connection.begin(), self._connection.source()))

    def close(self) -> None:
        """It rolls back an open transaction."""
        if not self._is_closed:
            self._is_closed = True
            self.state.kill()
            if self._cursor is not None:
                self._cursor.abort(ExecutionError("These rows can no longer be read, because the session is closed."))
            self._connection.close()
            self._database.release()

    def _whole_database(self, action: str) -> AbstractContextManager[Run]:
        if self.user != ROOT:
            raise PermissionDeniedError(f"No permission to {action} the whole database. Only root has it.")
        return self._request(f":{action}")

    @contextmanager
    def _request(self, text: str) -> Iterator[Run]:
        try:
            with deep_recursion():
                yield self._start(text, None)
        except (Error, RecursionError, MemoryError) as error:
            raise reported(error, text) from error.__cause__
        finally:
            self._end()

    def _end_stream(self) -> None:
        if self._cursor is not None:
            self._cursor.make_way()

    def _start(self, text: str, params: Parameters | None) -> Run:
        state = self.state
        if self._cursor is not None:
            self._cursor.make_way()
        if state.killed:
            raise SessionError(f"The session has been {'closed' if self._is_closed else 'killed'}.")
        if self._connection.load_under_way is not None:
            self._connection.load_under_way.make_way()
        if self._abandoned_because is not None:
            reason, self._abandoned_because = self._abandoned_because, None
            raise StorageError(f"The transaction was rolled back: {reason}")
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
        self._cursor = None
        self._connection.end_request()
