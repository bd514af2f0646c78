"""The public entry point: `connect` and `Session`."""

import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ngqlite.backend import Backend, Parameters
from ngqlite.errors import SemanticError, UnsupportedError
from ngqlite.result import Result, Stream

if TYPE_CHECKING:
    from ssl import SSLContext


class Session:
    """One user's conversation with a database. It serves one thread at a time."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def execute(self, text: str, params: Parameters | None = None) -> Result:
        """Run each statement of `text` in turn, and return the last result."""
        return self._backend.execute(text, params)

    def stream(self, text: str, params: Parameters | None = None) -> Stream:
        """Like `execute`, but the last statement's rows are computed as they are read."""
        return self._backend.stream(text, params)

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
        """Run a one-row INSERT for each of `rows`, which hold the values of the parameters `names`.

        Returns the number of rows. On an embedded database, either all are written or none.
        """
        _expect("names", names, isinstance(names, Sequence) and all(type(name) is str for name in names), "strings")
        _expect("rows", rows, isinstance(rows, Iterable), "an iterable")
        return self._backend.execute_many(text, names, rows)

    def transaction(self) -> AbstractContextManager[None]:
        """Commit the statements of a `with` block together at its end, or drop them if it raises.

        A statement that fails inside the block undoes only itself. Other writers wait meanwhile.
        """
        return self._backend.transaction()

    def cancel(self) -> None:
        """Stop the running statement, if there is one. Safe in another thread or a signal handler."""
        self._backend.cancel()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a consistent copy of the database to a new file."""
        self._backend.save(Path(_path("path", path)))

    def check(self) -> list[str]:
        """Verify the whole database, and describe each fault found."""
        return self._backend.check()

    def close(self) -> None:
        self._backend.close()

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
        self.close()


def _expect(name: str, value: object, is_fit: bool, wanted: str) -> None:
    if not is_fit:
        raise SemanticError(f"`{name}' must be {wanted}, which this {type(value).__name__} is not.")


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
    timezone: str | None = None,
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

        backend = connect_embedded(
            None if target is None else _path("target", target),
            strict=strict,
            timezone=timezone,
            user=user,
            password=password,
            read_only=read_only,
            lock_timeout=lock_timeout,
        )
    if space is not None:
        _use(backend, space)
    return Session(backend)


def _use(backend: Backend, space: str) -> None:
    from ngqlite_grammar import quote_name

    try:
        backend.execute(f"USE {quote_name(space)}", None)
    except BaseException:
        backend.close()
        raise
