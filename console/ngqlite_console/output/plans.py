"""The answer to EXPLAIN and PROFILE, in nebula-console's forms or as a tree."""

from ngqlite.display.controls import printable
from ngqlite.errors import Error
from ngqlite.result import Plan, PlanStep
from ngqlite_console.output.grid import Grid, lay_out
from ngqlite_console.output.plan_tree import plan_tree

_COLUMNS = ("id", "name", "dependencies", "profiling data", "operator info")
# Inside a record's label these characters are structure, and an ampersand starts an entity.
_DOT_ESCAPES = str.maketrans({"\n": "\\l", "&": "&amp;", **{mark: f"\\{mark}" for mark in '\\"{}|<>'}})


def plan_text(plan: Plan, format: str | None = None, width: int | None = None) -> str:
    """The plan in `format`, or else in the one that its statement asked for. No line break ends it.

    Only a tree is fitted to `width`.
    """
    match (format or plan.format or "row").lower():
        case "tree":
            return plan_tree(plan, width)
        case "row":
            return _row_table(plan)
        case "tck":
            return _tck_table(plan)
        case "dot" | "dot:struct":  # They differ only in how they draw branches, which a `Plan` does not have.
            return _dot_table(plan)
        case unknown:
            raise Error(f"Unknown plan format `{unknown}'. The formats are tree, row, dot, dot:struct and tck.")


def plan_dot(plan: Plan) -> str:
    """The plan as a Graphviz graph, with arrows from each operator to the one that reads it."""
    names = {step.id: _dot_text(f"{step.name}_{step.id}") for step in plan.steps}
    lines = ["digraph exec_plan {", "\trankdir=BT;"]
    for step in plan.steps:
        fields = [f"outputVar: [{', '.join(step.columns)}]", *(f"{key}: {value}" for key, value in step.details)]
        if step.rows is not None:
            fields.append(f"rows: {step.rows}, execTime: {step.own_us}(us)")
        label = "|".join([names[step.id], *map(_dot_text, fields)])
        lines.append(f'\t"{names[step.id]}"[label="{{{label}}}", shape=Mrecord];')
        lines += [f'\t"{names.get(source, source)}"->"{names[step.id]}";' for source in step.dependencies]
    return "\n".join([*lines, "}"])


def _dot_text(text: str) -> str:
    return printable(text).translate(_DOT_ESCAPES)


def _dot_table(plan: Plan) -> str:
    from wcwidth import wcswidth

    lines = plan_dot(plan).replace("\t", "    ").split("\n")
    rule = "-" * (max(map(wcswidth, lines)) + 4)
    return "\n".join([rule, "  plan", rule, *(f"  {line}" for line in lines), rule])


def _row_table(plan: Plan) -> str:
    grid = _step_grid(plan, [(_profile(step), _operator_info(step)) for step in plan.steps])
    rule = f"-{grid.rule[1:-1]}-"
    return "\n".join([rule, *(line for row in (grid.header, *grid.rows) for line in (*row, rule))])


def _tck_table(plan: Plan) -> str:
    profiles = ["" if step.rows is None else f'{{"rows":{step.rows},"version":0}}' for step in plan.steps]
    grid = _step_grid(plan, [(profile, "") for profile in profiles])
    return "\n".join(line for row in (grid.header, *grid.rows) for line in row)


def _step_grid(plan: Plan, last_cells: list[tuple[str, str]]) -> Grid:
    id_width = max([len(_COLUMNS[0]), *(len(str(step.id)) for step in plan.steps)])
    rows = [
        (str(step.id).rjust(id_width), step.name, ",".join(map(str, step.dependencies)), *cells)
        for step, cells in zip(plan.steps, last_cells, strict=True)
    ]
    return lay_out(_COLUMNS, rows)


def _profile(step: PlanStep) -> str:
    if step.rows is None:
        return ""
    times = {"execTime": f"{step.own_us}(us)", "rows": step.rows, "totalTime": f"{step.total_us}(us)"}
    return _indented_json({**times, "version": 0})


def _operator_info(step: PlanStep) -> str:
    output = {"colNames": step.columns, "name": f"__{step.name}_{step.id}", "type": "DATASET"}
    return "\n".join([f"outputVar: {_indented_json(output)}", *(f"{key}: {value}" for key, value in step.details)])


def _indented_json(value: object) -> str:
    import json

    return json.dumps(value, indent=2, ensure_ascii=False)
