"""What a `Session` needs from the engine behind it, whether that is embedded or remote."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from threading import RLock
from typing import Any, Protocol

from ngqlite.result import Result, Stream

Parameters = Mapping[str, Any]


class Backend(Protocol):
    """Each member is described on `Session`. The caller holds `turn` around every call but `cancel`."""

    turn: RLock
    user: str
    location: str | None
    is_remote: bool
    timeout: float | None
    memory_limit: int | None

    @property
    def space(self) -> str | None: ...

    @property
    def in_transaction(self) -> bool: ...

    def execute(self, text: str, params: Parameters | None) -> Result: ...

    def stream(self, text: str, params: Parameters | None) -> Stream: ...

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int: ...

    def execute_columns(self, text: str, names: Sequence[str], chunks: Iterable[Sequence[Sequence[Any]]]) -> int: ...

    def transaction(self) -> AbstractContextManager[None]: ...

    def cancel(self) -> None: ...

    def save(self, path: Path) -> None: ...

    def check(self) -> list[str]: ...

    def close(self) -> None: ...
