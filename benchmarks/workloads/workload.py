"""One row of a table of queries."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from benchmarks.graph import Graph

Arguments = dict[str, Any]
# Gives the arguments for so many runs.
Draw = Callable[[Graph, Random, int], list[Arguments]]


def no_arguments(graph: Graph, random: Random, count: int) -> list[Arguments]:
    return [{}] * count


@dataclass(frozen=True)
class Workload:
    """A peer gets the fastest of its texts: those in `cypher`, which both take, and its own.

    A small query runs for `rounds` rounds, in which each engine has a turn of `turn` queries. With `literals`, the
    argument is written into the text. `is_point` says that the work should not grow with the graph.
    """

    name: str
    ngql: str
    cypher: tuple[str, ...] = ()
    ladybug: tuple[str, ...] = ()
    falkor: tuple[str, ...] = ()
    draw: Draw = no_arguments
    turn: int = 25
    rounds: int = 20
    literals: bool = False
    writes: bool = False
    is_point: bool = False
