"""What a request returns."""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, Self

Row = tuple[Any, ...]


class PlanStep(NamedTuple):
    """One operator of a plan. The last three fields are None unless it was profiled."""

    id: int
    name: str
    dependencies: tuple[int, ...]
    columns: tuple[str, ...]
    details: tuple[tuple[str, str], ...]
    rows: int | None = None
    own_us: int | None = None
    total_us: int | None = None


class Plan(NamedTuple):
    """The answer to EXPLAIN or PROFILE. Steps are listed root first, depth first."""

    format: str
    steps: tuple[PlanStep, ...]
    optimize_us: int


class Result:
    """A table. Both `columns` and `rows` are empty for a statement that returns none.

    `latency_us` is the time that the engine took, and `comment` is a server's warning. `notes` point out what
    is allowed but probably not meant, such as a property that is always NULL.
    """

    __slots__ = ("columns", "comment", "latency_us", "notes", "plan", "rows")

    def __init__(
        self,
        columns: list[str],
        rows: list[Row],
        latency_us: int = 0,
        plan: Plan | None = None,
        comment: str | None = None,
        notes: list[str] | None = None,
    ) -> None:
        self.columns = columns
        self.rows = rows
        self.latency_us = latency_us
        self.plan = plan
        self.comment = comment
        self.notes = [] if notes is None else notes

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __repr__(self) -> str:
        return f"Result(columns={self.columns!r}, rows={self.rows!r})"


class Stream:
    """A table whose rows are computed as they are read. It holds its snapshot until it ends or is closed.

    Its `notes` are complete only once the last row has been read.
    """

    def __init__(
        self,
        columns: list[str],
        rows: Generator[Row, None, None],
        plan: Plan | None = None,
        notes: list[str] | None = None,
    ) -> None:
        self.columns = columns
        self.plan = plan
        self.notes = [] if notes is None else notes
        self._rows = rows

    def __iter__(self) -> Iterator[Row]:
        return self._rows

    def close(self) -> None:
        self._rows.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
