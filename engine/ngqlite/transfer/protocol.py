"""What import and dump need of a session. `Session` lies above them, and fits this."""

import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ngqlite.backend import Parameters
from ngqlite.result import Result, Stream


class SessionLike(Protocol):
    """Each member is described on `Session`."""

    @property
    def space(self) -> str | None: ...

    @property
    def is_remote(self) -> bool: ...

    def execute(self, text: str, params: Parameters | None = None) -> Result: ...

    def stream(self, text: str, params: Parameters | None = None) -> Stream: ...

    def execute_columns(self, text: str, names: Sequence[str], chunks: Iterable[Sequence[Sequence[Any]]]) -> int: ...

    def stored_rows(self, kind: str, name: str) -> int: ...

    def savepoint(self) -> AbstractContextManager[None]: ...

    def save(self, path: str | os.PathLike[str]) -> None: ...


class Connect(Protocol):
    """`ngqlite.connect`."""

    def __call__(
        self, target: os.PathLike[str] | None, *, strict: bool | str = False
    ) -> AbstractContextManager[SessionLike]: ...
