"""What the benchmark asks of an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from benchmarks.graph import Graph
from benchmarks.workloads import Arguments, Workload

Rows = Sequence[Sequence[Any]]
# One way to run a query and fetch all its rows.
Idiom = Callable[[Arguments], Rows]

CYPHER_TOTALS = (
    "MATCH (a:person) RETURN count(*), sum(a.age)",
    "MATCH ()-[e:knows]->() RETURN count(e), sum(e.weight)",
)


class Engine(ABC):
    """An open database. Each is one file."""

    name: ClassVar[str]

    @abstractmethod
    def __init__(self, path: Path) -> None: ...

    @classmethod
    @abstractmethod
    def load(cls, graph: Graph, path: Path) -> float:
        """Make a database of the graph, with an index on `name`, and return the seconds that it took."""

    @abstractmethod
    def idioms(self, workload: Workload) -> list[Idiom]:
        """The ways that might be this engine's fastest."""

    @abstractmethod
    def totals(self) -> Rows:
        """The number of vertices and the sum of their ages, then that of edges and the sum of their weights."""

    @abstractmethod
    def close(self) -> None: ...


def with_literal(text: str, execute: Callable[[str], Rows]) -> Idiom:
    return lambda arguments: execute(text.replace("$v", repr(arguments["v"])))
