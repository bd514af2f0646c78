"""Turns plan nodes into operators. Each topic registers a function for each of its nodes."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from time import perf_counter
from typing import Any, TypeVar

from ngqlite.catalog.model import Space
from ngqlite.executor.expressions import Compiled, compile_expression, weighed
from ngqlite.executor.run import Batch, Operator, Run
from ngqlite.planner import nodes
from ngqlite.planner.nodes import PlanNode
from ngqlite.storage.fields import Field
from ngqlite.values import Value
from ngqlite_grammar.syntax import Expr

Node = TypeVar("Node", bound=PlanNode)

_BUILDERS: dict[type[PlanNode], Callable[[Any, "Builder"], Operator]] = {}
# A topic is loaded when it is first needed, to keep start-up short. The other nodes are in `tables`.
_TOPICS: dict[type[PlanNode], str] = {
    nodes.Read: "reads",
    nodes.Load: "reads",
    nodes.Aggregate: "grouping",
    nodes.SetOperation: "grouping",
    nodes.Join: "joins",
    nodes.OptionalJoin: "joins",
    nodes.Walk: "go",
    nodes.ExpandPaths: "trails",
    nodes.AllPaths: "trails",
    nodes.ShortestPaths: "shortest_paths",
    nodes.Subgraph: "subgraph",
}


def builds(
    kind: type[Node],
) -> Callable[[Callable[[Node, "Builder"], Operator]], Callable[[Node, "Builder"], Operator]]:
    def register(build: Callable[[Node, "Builder"], Operator]) -> Callable[[Node, "Builder"], Operator]:
        _BUILDERS[kind] = build
        return build

    return register


class Meter:
    """What PROFILE counts for one node. `seconds` includes the nodes below it."""

    rows = 0
    seconds = 0.0


class Builder:
    """If there are `meters`, each operator gets one, under the `id` of its node."""

    def __init__(self, space: Space | None, meters: dict[int, Meter] | None = None) -> None:
        self._space = space
        self._meters = meters

    @property
    def space(self) -> Space:
        assert self._space is not None, "the binder lets nothing read without a space"
        return self._space

    def build(self, node: PlanNode) -> Operator:
        if type(node) not in _BUILDERS:
            import_module(f"ngqlite.executor.{_TOPICS.get(type(node), 'tables')}")
        return self.metered(node, _BUILDERS[type(node)](node, self))

    def compile(self, expr: Expr, source: PlanNode | None = None) -> Compiled:
        """`expr` for the rows of `source`."""
        return compile_expression(expr, source.fields if source else (), self.build)

    def compile_values(self, exprs: Iterable[Expr], source: PlanNode) -> Callable[[Batch, Run], list[list[Value]]]:
        """For each expression, its values on a batch of the rows of `source`."""
        computers = [
            self.compile(expr, source) if isinstance(expr, Field) else weighed(self.compile(expr, source))
            for expr in exprs
        ]

        def columns(rows: Batch, run: Run) -> list[list[Value]]:
            room = run.room
            values = [[compute(row, run) for row in rows] for compute in computers]
            run.room = room
            return values

        return columns

    def metered(self, node: object, operator: Operator) -> Operator:
        if self._meters is None:
            return operator
        meter = self._meters.setdefault(id(node), Meter())

        def measured(run: Run, feed: Batch) -> Iterator[Batch]:
            resumed = perf_counter()
            for batch in operator(run, feed):
                meter.seconds += perf_counter() - resumed
                meter.rows += len(batch)
                yield batch
                resumed = perf_counter()
            meter.seconds += perf_counter() - resumed

        return measured
