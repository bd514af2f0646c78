"""What a request returns. The conversions are imported on first use, which keeps start-up quick."""

import warnings
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ngqlite.recursion import deep_recursion

if TYPE_CHECKING:
    import networkx
    import pandas
    import polars
    import pyarrow

    from ngqlite.display.graph import GraphPage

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

    def to_dicts(self, *, json: bool = False) -> list[dict[str, Any]]:
        """A dict for each row, in the types of the standard library. With `json`, `json.dumps` takes them."""
        from ngqlite.frames import plain

        with deep_recursion():
            return plain.to_dicts(self.columns, self.rows, plain.to_json if json else plain.to_native)

    def to_pandas(self) -> "pandas.DataFrame":
        """Integers and booleans are nullable, and datetimes are in UTC, without a zone."""
        from ngqlite.frames import tables

        with deep_recursion():
            return tables.to_pandas(self.columns, self.rows)

    def to_polars(self) -> "polars.DataFrame":
        """Maps, vertices, edges and paths become structs. A column of mixed types becomes JSON text."""
        from ngqlite.frames import tables

        with deep_recursion():
            return tables.to_polars(self.columns, self.rows)

    def to_arrow(self) -> "pyarrow.Table":
        """The types are those of `to_polars`."""
        from ngqlite.frames import tables

        with deep_recursion():
            return tables.to_arrow(self.columns, self.rows)

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """The vertices, edges and paths in the rows. Nodes are VIDs, and an edge's key is its type and rank."""
        from ngqlite.frames.subgraph import NO_GRAPH, Subgraph

        with deep_recursion():
            graph = Subgraph(self.rows).to_networkx()
        if self.rows and not graph:
            warnings.warn(NO_GRAPH, stacklevel=2)
        return graph

    def graph(self, *, height: int = 520) -> "GraphPage":
        """A drawing of the vertices, edges and paths in the rows. A notebook shows it `height` pixels high."""
        from ngqlite.display.graph import GraphPage

        with deep_recursion():
            return GraphPage(self.columns, self.rows, height)

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        from ngqlite.display.table import html_block, html_paragraph, html_table, row_count_text

        parts: list[str] = []
        if self.columns:
            with deep_recursion():
                parts += html_table(self.columns, self.rows), html_paragraph(row_count_text(len(self.rows)))
        if self.plan:
            parts.append(html_table(*_plan_table(self.plan)))
        remarks = [] if parts else ["Execution succeeded"]
        remarks += [f"Warning: {self.comment}"] if self.comment else []
        remarks += [f"Note: {note}" for note in self._unseen_notes()]
        return html_block([*parts, *map(html_paragraph, remarks)])

    def _unseen_notes(self) -> list[str]:
        return self.notes

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython's plain text, which a notebook stores beside the table. `repr` would put every row there."""
        from ngqlite.display.table import SHOWN_ROWS, row_count_text

        with deep_recursion():
            printer.text(repr(Result(self.columns, self.rows[:SHOWN_ROWS])))
        if len(self.rows) > SHOWN_ROWS:
            printer.text(f"  # {row_count_text(len(self.rows))}")


def _plan_table(plan: Plan) -> tuple[list[str], list[Row]]:
    is_profile = any(step.rows is not None for step in plan.steps)
    rows = []
    for step in plan.steps:
        details = "\n".join(f"{name}: {text}" for name, text in step.details)
        measured = (step.rows, step.own_us) if is_profile else ()
        rows.append((step.id, step.name, list(step.dependencies), *measured, details))
    return ["id", "name", "dependencies", *(["rows", "time (us)"] if is_profile else []), "operator info"], rows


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
