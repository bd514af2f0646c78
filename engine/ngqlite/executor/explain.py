"""EXPLAIN and PROFILE: a plan as a list of steps that people can read."""

from collections.abc import Iterator, Mapping, Sequence

from ngqlite.binder.bound import BoundCommand, BoundWrite
from ngqlite.binder.commands.base import Checked
from ngqlite.binder.writes import BoundDelete, BoundInsert
from ngqlite.binder.writes_update import BoundUpdate
from ngqlite.catalog.model import Space
from ngqlite.executor.building import Meter
from ngqlite.executor.reads import prepared_read
from ngqlite.executor.statement import PreparedStatement
from ngqlite.planner import nodes
from ngqlite.planner.describing import details_of, text_of
from ngqlite.planner.nodes import PlanNode
from ngqlite.result import PlanStep
from ngqlite.storage import Connection
from ngqlite_grammar.record import children, walk
from ngqlite_grammar.syntax import Expr

Work = PlanNode | BoundCommand | BoundWrite


def plan_steps(
    statements: Sequence[PreparedStatement], meters: Mapping[int, Meter] | None, connection: Connection
) -> tuple[PlanStep, ...]:
    """Each stage depends on the one that runs before it."""
    steps: list[PlanStep] = []

    def add(work: Work, space: Space | None, before: tuple[int, ...], into: str | None) -> int:
        inputs = _inputs(work)
        dependencies = (*before, *[add(each, space, (), None) for each in inputs])
        details = [*_details(work, space, connection), *([("into", f"${into}")] if into else [])]
        columns = tuple(map(text_of, work.fields)) if isinstance(work, PlanNode) else work.columns
        step = PlanStep(len(steps), _name(work), dependencies, columns, tuple(details))
        if meters is not None:
            meter = meters[id(work)]
            own = meter.seconds - sum(meters[id(each)].seconds for each in inputs)
            step = step._replace(rows=meter.rows, own_us=max(int(own * 1e6), 0), total_us=int(meter.seconds * 1e6))
        steps.append(step)
        return step.id

    before: tuple[int, ...] = ()
    for statement in statements:
        for stage in statement.stages:
            before = (add(stage.plan, statement.bound.space, before, stage.into),)
        steps[-1] = steps[-1]._replace(columns=statement.bound.headers)
    ordered, pending = [], list(before)
    while pending:
        ordered.append(steps[pending.pop()])
        pending += reversed(ordered[-1].dependencies)
    return tuple(ordered)


def _inputs(work: Work) -> list[PlanNode]:
    if not isinstance(work, PlanNode):
        return []
    exprs = (part for expr in children(work, Expr) for part in walk(expr, Expr))
    return children(work, PlanNode) + [expr.plan for expr in exprs if isinstance(expr, nodes.Subplan)]


def _name(work: Work) -> str:
    if isinstance(work, BoundUpdate) and work.initial is not None:
        return "Upsert"
    return type(work.statement if isinstance(work, Checked) else work).__name__.removeprefix("Bound")


def _details(work: Work, space: Space | None, connection: Connection) -> Iterator[tuple[str, str]]:
    match work:
        case BoundInsert():
            yield "schemas", ", ".join(target.schema.name for target in work.targets)
        case BoundDelete():
            yield "schemas", ", ".join(schema.name for schema in work.schemas + work.incident)
        case BoundUpdate():
            yield "schema", work.schema.name
            yield "set", ", ".join(f"{work.row[place].name} = {text_of(value)}" for place, value in work.assignments)
            if work.when:
                yield "when", text_of(work.when)
        case PlanNode():
            yield from details_of(work)
    if isinstance(work, nodes.Read) and space and (indexes := prepared_read(work, space).indexes(connection)):
        yield "index", ", ".join(indexes)
