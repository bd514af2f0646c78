"""Commands that save the next result to a file. The result is printed too."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import TextIO

from ngqlite import Result
from ngqlite.result import Row
from ngqlite_console.commands.registry import command
from ngqlite_console.files import check_not_database, path_of, writing
from ngqlite_console.output import FORMATS, plan_dot, plan_text
from ngqlite_console.running.console import Capture, Console


@command(
    ":csv FILE",
    "Save the next table as CSV.",
    details="Text that a spreadsheet would take for a formula gets a leading apostrophe. :format csv leaves it alone.",
)
def capture_csv(console: Console, argument: str) -> None:
    _capture_table(console, "csv", argument, partial(FORMATS["csv"].write, safe_csv=True))


@command(":graph FILE", "Draw the vertices, edges and paths of the next result as an HTML page.")
def capture_graph(console: Console, argument: str) -> None:
    from ngqlite.display.graph import GraphPage
    from ngqlite.frames.subgraph import NO_GRAPH

    def write_page(columns: list[str], rows: list[Row], out: TextIO) -> None:
        page = GraphPage(columns, rows)
        out.write(page.html)
        if page.is_empty:
            console.printer.warn(f"Nothing to draw. {NO_GRAPH}")

    _capture_table(console, "graph", argument, write_page)


@command(":dot FILE", "Save the next plan as a Graphviz drawing.")
def capture_drawing(console: Console, argument: str) -> None:
    _capture_plan(console, argument, as_drawing=True)


@command(":explain FILE", "Save the next plan, in the format that its EXPLAIN asks for.")
@command(":profile FILE", "Save the next plan, in the format that its PROFILE asks for.")
def capture_plan(console: Console, argument: str) -> None:
    _capture_plan(console, argument, as_drawing=False)


def _capture_table(
    console: Console, name: str, argument: str, write: Callable[[list[str], list[Row], TextIO], object]
) -> None:
    path = _emptied(argument)

    def save(result: Result) -> bool:
        if result.columns:
            with _rewriting(path) as file:
                write(result.columns, result.rows, file)
        return bool(result.columns)

    console.captures[name] = Capture(path, save)


def _capture_plan(console: Console, argument: str, *, as_drawing: bool) -> None:
    path = _emptied(argument)

    def save(result: Result) -> bool:
        plan = result.plan
        if plan is not None:
            with _rewriting(path) as file:
                print(plan_dot(plan) if as_drawing or plan.format.startswith("dot") else plan_text(plan), file=file)
        return plan is not None

    console.captures["dot" if as_drawing else "plan"] = Capture(path, save)


def _emptied(argument: str) -> str:
    """As in nebula-console the file is emptied at once, so an old result is never taken for the new one."""
    path = path_of(argument)
    with _rewriting(path):
        return path


def _rewriting(path: str) -> AbstractContextManager[TextIO]:
    """Checked at each write: `:open` may have made a database of the file while it waited for its result."""
    check_not_database(path)
    return writing(path)
