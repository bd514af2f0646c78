"""Every failure that leaves the engine, with NebulaGraph's code and message prefix."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

# A message quotes its culprit, which may be megabytes long. This much of each end of it is kept.
_KEPT_CHARACTERS = 600


class Position(NamedTuple):
    """A place in a request. `offset` counts characters from 0; `line` and `column` count from 1."""

    offset: int
    line: int
    column: int

    @classmethod
    def of(cls, text: str, offset: int) -> "Position":
        return cls(offset, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


class Error(Exception):
    """`str(error)` is the message, prefix included.

    Stages that do not see the request's text give an `offset`, from which the session fills in `position`.
    """

    code = -1005
    prefix = ""

    def __init__(self, message: str = "", *, offset: int | None = None) -> None:
        if len(message) > 3 * _KEPT_CHARACTERS:
            message = f"{message[:_KEPT_CHARACTERS]} ... {message[-_KEPT_CHARACTERS:]}"
        super().__init__(message)
        self.offset = offset
        self.position: Position | None = None

    def __str__(self) -> str:
        return f"{self.prefix}{self.args[0]}"


class AuthenticationError(Error):
    code = -1001


class SessionError(Error):
    """The session is closed, killed or expired."""

    code = -1002


class QuerySyntaxError(Error):
    code = -1004
    prefix = "SyntaxError: "


class ExecutionError(Error):
    code = -1005


class StorageError(ExecutionError):
    prefix = "Storage Error: "


class WriteConflictError(StorageError):
    """A writer did not get its turn within `lock_timeout`. It wrote nothing."""


class RowError(StorageError):
    """`Session.execute_many` refused a row. `row` counts from 0; `property` is the one at fault, if known."""

    row: int = 0
    property: str | None = None


class CancelledError(ExecutionError):
    """The statement was stopped by `Session.cancel` or KILL QUERY. It wrote nothing."""


class LimitError(ExecutionError):
    """The statement went past a limit on time, memory or size."""


class UnsupportedError(ExecutionError):
    """NebulaGraph has this and ngqlite does not, or it needs an extra that is not installed."""


class EmptyStatementError(Error):
    code = -1006
    prefix = "StatementEmpty: "


class PermissionDeniedError(Error):
    code = -1008
    prefix = "PermissionError: "


class SemanticError(Error):
    code = -1009
    prefix = "SemanticError: "


def reported(error: Error | RecursionError | MemoryError, text: str) -> Error:
    """What the caller gets for a failure of the request `text`."""
    if isinstance(error, RecursionError):
        return LimitError("The query is nested too deeply.")
    if isinstance(error, MemoryError):
        return LimitError("The query ran out of memory.")
    if error.offset is not None:
        error.position = Position.of(text, error.offset)
    return error


@contextmanager
def needing_extra(extra: str, feature: str) -> Iterator[None]:
    """Goes around the import of an optional library, and says what to install if it is missing."""
    try:
        yield
    except ImportError as error:
        message = f"{feature} needs the `{extra}' extra. Install it with: pip install 'ngqlite[{extra}]'"
        raise UnsupportedError(message) from error


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or nothing if none is near."""
    from difflib import get_close_matches

    by_folded = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name.lower(), by_folded, n=1)
    return f" Did you mean `{by_folded[nearest[0]]}'?" if nearest else ""
