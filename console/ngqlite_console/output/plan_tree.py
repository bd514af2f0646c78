"""The plan format `tree`: a line for each operator, above the operators that feed it.

operator                                   estimate  rows   time
Limit  count: 2                                   2     2    9µs
└─ Read  scan: (v:player)                        36     2  130µs
     SQL: SELECT ...
"""

from collections.abc import Iterator
from typing import NamedTuple

from ngqlite.result import Plan, PlanStep
from ngqlite_console.output.grid import cell_text
from ngqlite_console.output.units import duration_text
from ngqlite_console.output.wrapping import text_width, wrap_cell

# Also for a pipe, so that a script's output does not depend on the screen.
_WIDEST = 100
_NARROWEST_TEXT = 24
_GAP = "  "


class _Node(NamedTuple):
    """`branch` leads to the operator's own line, and `trunk` stands before the lines beneath it."""

    step: PlanStep
    branch: str
    trunk: str


def plan_tree(plan: Plan, width: int | None = None) -> str:
    width = min(width or _WIDEST, _WIDEST)
    nodes = list(_top_down(plan))
    heading, *figures = _figure_columns([node.step for node in nodes])
    room = width - len(heading)

    described = [_describe(node, room) for node in nodes]
    margin = max(map(text_width, ["operator", *(lines[0] for lines in described)]))
    output = [_padded("operator", margin) + heading]
    for node, (first, *rest), figure in zip(nodes, described, figures, strict=True):
        output += [_padded(first, margin) + figure, *rest, *_sql_lines(node, width)]
    return "\n".join(line.rstrip() for line in output)


def _top_down(plan: Plan) -> Iterator[_Node]:
    """An operator that feeds several others has its own inputs shown the first time only."""
    steps = {step.id: step for step in plan.steps}
    inputs = {source for step in plan.steps for source in step.dependencies}
    waiting = [(step, "", "") for step in reversed(plan.steps) if step.id not in inputs]
    seen = set()
    while waiting:
        step, branch, indent = waiting.pop()
        children = [] if step.id in seen else [steps[source] for source in step.dependencies if source in steps]
        seen.add(step.id)
        yield _Node(step, branch, indent + ("│ " if children else "  "))
        if children:
            *others, last = children
            waiting.append((last, indent + "└─ ", indent + "   "))
            waiting += [(child, indent + "├─ ", indent + "│  ") for child in reversed(others)]


def _figure_columns(steps: list[PlanStep]) -> list[str]:
    """The headings and then each step's figures, aligned. A column that no step has a figure for is left out."""
    columns = [
        ["estimate", *(cell_text(dict(step.details).get("estimate", "")) for step in steps)],
        ["rows", *("" if step.rows is None else str(step.rows) for step in steps)],
        ["time", *("" if step.own_us is None else duration_text(step.own_us) for step in steps)],
    ]
    lines = [""] * (len(steps) + 1)
    for column in columns:
        if any(column[1:]):
            widest = max(map(len, column))
            lines = [line + _GAP + cell.rjust(widest) for line, cell in zip(lines, column, strict=True)]
    return lines


def _describe(node: _Node, room: int) -> list[str]:
    """The operator's line. If its details do not fit there, each goes on a line beneath it."""
    title = node.branch + cell_text(node.step.name)
    details = [_detail_text(key, value) for key, value in node.step.details if key not in ("estimate", "sql")]
    whole = title + _GAP + "; ".join(details)
    if "\n" not in whole and text_width(whole) <= room:
        return [whole.rstrip()]
    return [title, *(line for detail in details for line in _beneath(node, "", detail, room))]


def _detail_text(key: str, value: str) -> str:
    return cell_text(f"{key}: {value}" if key else value)


def _sql_lines(node: _Node, width: int) -> list[str]:
    queries = [cell_text(value) for key, value in node.step.details if key == "sql"]
    return [line for query in queries for line in _beneath(node, "SQL: ", query, width)]


def _beneath(node: _Node, label: str, text: str, width: int) -> list[str]:
    hang = " " * (len(label) or 2)
    first, *rest = wrap_cell(text, max(width - len(node.trunk + hang), _NARROWEST_TEXT))
    return [node.trunk + label + first, *(node.trunk + hang + line for line in rest)]


def _padded(text: str, width: int) -> str:
    return text + " " * (width - text_width(text))
