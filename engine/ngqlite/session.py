"""The public entry point: `connect` and `Session`."""

import os
import warnings
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo
from pathlib import Path
from threading import TIMEOUT_MAX, Condition, get_ident
from typing import TYPE_CHECKING, Any, Self

from ngqlite.backend import Backend, Parameters
from ngqlite.errors import ExecutionError, SemanticError, UnsupportedError, WriteConflictError, suggestion
from ngqlite.result import Result, Stream
from ngqlite.transfer import LoadOptions, LoadSummary, load

if TYPE_CHECKING:
    from ssl import SSLContext

    from ngqlite.embedded import EmbeddedBackend


class Session:
    """One user's conversation with a database. Threads may share it: their calls take turns."""

    def __init__(self, backend: Backend, lock_timeout: float = 10.0) -> None:
        self._backend = backend
        self._lock_timeout = lock_timeout
        self._turn = backend.turn
        # The thread that is inside a `transaction` block, if one is.
        self._block_owner: int | None = None
        self._block_ended = Condition(self._turn)

    def execute(self, text: str, params: Parameters | None = None) -> Result:
        """Run each statement of `text` in turn, and return the last result."""
        with self._turn:
            return self._backend.execute(text, params)

    def stream(self, text: str, params: Parameters | None = None) -> Stream:
        """Like `execute`, but the last statement's rows are computed as they are read."""
        with self._turn:
            return self._backend.stream(text, params)

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Any]) -> int:
        """Run a one-row INSERT for each of `rows`, which hold the values of the parameters `names`.

        A sequence gives them in order. A mapping, or a pandas, Polars or Arrow table, gives them by name.
        Returns the number of rows. On an embedded database, either all are written or none.
        """
        from ngqlite.frames.rows import rows_in_order

        _expect_names(names)
        with self._turn:
            return self._backend.execute_many(text, names, rows_in_order(rows, names))

    def execute_columns(self, text: str, names: Sequence[str], chunks: Iterable[Sequence[Sequence[Any]]]) -> int:
        """Like `execute_many`, for rows that come in chunks. Each chunk has one sequence of values for each name."""
        from ngqlite.frames.rows import checked_chunks

        _expect_names(names)
        with self._turn:
            return self._backend.execute_columns(text, names, checked_chunks(chunks, names))

    def stored_rows(self, kind: str, name: str) -> int:
        """How many rows the "tag" or "edge" `name` holds in the current space, expired ones included."""
        _expect("kind", kind, kind in ("tag", "edge"), '"tag" or "edge"')
        _expect("name", name, isinstance(name, str), "a string")
        with self._turn:
            return self._embedded("Counting stored rows").stored_rows(kind, name)

    def load(
        self, source: object, *, tag: str | None = None, edge: str | None = None, create: bool = False, **options: Any
    ) -> LoadSummary:
        """Import a file, a pandas, Polars or Arrow table, or a NetworkX graph. `options` are those of `:import`.

        `columns={"src": "fan"}` maps fields to columns. On an embedded database, all is loaded or nothing.
        """
        for name in options:
            if name not in LoadOptions._fields:
                raise SemanticError(f"`load' has no option `{name}'.{suggestion(name, LoadOptions._fields)}")
        with self._turn:
            return load(self, source, LoadOptions(tag=tag, edge=edge, create=create, **options))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit the statements of a `with` block together at its end, or drop them if it raises.

        A statement that fails inside the block undoes only itself. Other writers wait meanwhile. The transaction
        is the session's, so it includes what other threads run on this session, but their own blocks wait.
        """
        with self._turn:
            self._wait_for_other_block()
            with self._backend.transaction():
                self._block_owner = get_ident()
                self._turn.release()  # The block may hand its statements to other threads, and wait for them.
                try:
                    yield
                finally:
                    self._turn.acquire()
                    self._block_owner = None
                    self._block_ended.notify_all()

    def _wait_for_other_block(self) -> None:
        """A block inside one of the same thread would wait in vain. The backend refuses it."""
        seconds = min(self._lock_timeout, TIMEOUT_MAX)
        if not self._block_ended.wait_for(lambda: self._block_owner in (None, get_ident()), seconds):
            raise WriteConflictError(f"Another thread's transaction on this session did not end within {seconds:g}s.")

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """Make a `with` block all or nothing, inside a transaction or not. Other threads' calls wait for its end."""
        with self._turn, self._embedded("A savepoint").savepoint():
            yield

    def _embedded(self, feature: str) -> "EmbeddedBackend":
        from ngqlite.embedded import EmbeddedBackend

        if not isinstance(self._backend, EmbeddedBackend):
            raise UnsupportedError(f"{feature} is not supported on a server.")
        return self._backend

    def cancel(self) -> None:
        """Stop the running statement, if there is one. Safe in another thread or a signal handler."""
        self._backend.cancel()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a consistent copy of the database to a new file."""
        with self._turn:
            self._backend.save(Path(_path("path", path)))

    def check(self) -> list[str]:
        """Verify the whole database, and describe each fault found."""
        with self._turn:
            return self._backend.check()

    def close(self) -> None:
        """Stop a statement that another thread is running, and roll back an open transaction with a warning."""
        self._close()

    def _close(self) -> None:
        """It is equally far from the user's line through `close` and through `with`, so the warning can name it."""
        if not self._turn.acquire(blocking=False):
            self.cancel()
            self._turn.acquire()
        try:
            _close_backend(self._backend, stacklevel=4)
        finally:
            self._turn.release()

    @property
    def user(self) -> str:
        return self._backend.user

    @property
    def space(self) -> str | None:
        """The space that the last USE chose."""
        return self._backend.space

    @property
    def in_transaction(self) -> bool:
        """Whether BEGIN or `transaction` has opened one that has not ended yet."""
        return self._backend.in_transaction

    @property
    def location(self) -> str | None:
        """The file's path or the server's URL; None for a scratch database."""
        return self._backend.location

    @property
    def is_remote(self) -> bool:
        return self._backend.is_remote

    @property
    def timeout(self) -> float | None:
        """The seconds that one request may take; None for no limit."""
        return self._backend.timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        _expect("timeout", seconds, seconds is None or _is_amount(seconds), "None or a number of seconds")
        self._backend.timeout = seconds

    @property
    def memory_limit(self) -> int | None:
        """The bytes of rows that one request may hold, as the engine estimates them; None for no limit."""
        return self._backend.memory_limit

    @memory_limit.setter
    def memory_limit(self, size: int | None) -> None:
        _expect("memory_limit", size, size is None or _is_amount(size), "None or a number of bytes")
        self._backend.memory_limit = size

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._close()


def _close_backend(backend: Backend, stacklevel: int) -> None:
    was_in_transaction = backend.in_transaction
    backend.close()
    if was_in_transaction:
        message = "The session ended with a transaction open, which was rolled back."
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel)


def _close_if_in_transaction(backend: Backend, process: int) -> None:
    """A session that is dropped must not go on blocking the writers. A forked child leaves its parent's alone."""
    if os.getpid() == process and backend.in_transaction:
        _close_backend(backend, stacklevel=1)


def _expect(name: str, value: object, is_fit: bool, wanted: str) -> None:
    if not is_fit:
        raise SemanticError(f"`{name}' must be {wanted}, which this {type(value).__name__} is not.")


def _expect_names(names: Sequence[str]) -> None:
    _expect("names", names, isinstance(names, Sequence) and all(type(name) is str for name in names), "strings")


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and (0 <= value < 2**63 or value == float("inf"))


def _path(name: str, value: str | os.PathLike[str]) -> str:
    _expect(name, value, isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str), "a path")
    return os.fspath(value)


def connect(
    target: str | os.PathLike[str] | None = None,
    *,
    space: str | None = None,
    strict: bool | str = False,
    timezone: str | tzinfo | None = None,
    user: str = "root",
    password: str | None = None,
    read_only: bool = False,
    lock_timeout: float = 10.0,
    ssl: "SSLContext | None" = None,
) -> Session:
    """Open a database file, a scratch database (no target, or `:memory:`), or a server (`nebula://host:port`).

    The session starts in `space`, which must exist. A server has its own dialect and time zone.
    """
    _expect("space", space, space is None or isinstance(space, str), "None or a string")
    _expect("user", user, isinstance(user, str), "a string")
    _expect("password", password, password is None or isinstance(password, str), "None or a string")
    _expect("lock_timeout", lock_timeout, _is_amount(lock_timeout), "a number of seconds")
    backend: Backend
    if isinstance(target, str) and target.startswith("nebula://"):
        from ngqlite.wire import connect_remote

        if timezone is not None:
            raise UnsupportedError("A time zone is not supported on a server, which sets its own.")
        backend = connect_remote(target, user=user, password=password, read_only=read_only, ssl=ssl)
    else:
        from ngqlite.embedded import connect_embedded

        path = None if target is None else _path("target", target)
        if space is not None and path not in (None, ":memory:") and not os.path.exists(str(path)):
            raise ExecutionError(
                f"SpaceNotFound: SpaceName `{space}`. There is no database `{path}', and none was made."
            )
        backend = connect_embedded(
            path,
            strict=strict,
            timezone=timezone,
            user=user,
            password=password,
            read_only=read_only,
            lock_timeout=lock_timeout,
        )
    if space is not None:
        _use(backend, space)
    session = Session(backend, lock_timeout)
    weakref.finalize(session, _close_if_in_transaction, backend, os.getpid())
    return session


def _use(backend: Backend, space: str) -> None:
    from ngqlite_grammar import quote_name

    try:
        backend.execute(f"USE {quote_name(space)}", None)
    except BaseException:
        backend.close()
        raise
