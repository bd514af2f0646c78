"""What the benchmark asks of an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from benchmarks.graph import TABLES, Graph
from benchmarks.processes import Finished
from benchmarks.workloads import Arguments, Workload

Rows = Sequence[Sequence[Any]]
# One way to run a query and fetch all its rows.
Idiom = Callable[[Arguments], Rows]

CYPHER_TOTALS = (
    *(
        f"MATCH ()-[e:{table.name}]->() RETURN count(e)" if table.ends else f"MATCH (v:{table.name}) RETURN count(v)"
        for table in TABLES
    ),
    "MATCH (a:person) RETURN sum(a.age)",
    "MATCH ()-[e:knows]->() RETURN sum(e.weight)",
)


class Engine(ABC):
    """An open database. Each is one file."""

    name: ClassVar[str]
    # What the error of a query that was stopped at its time limit says.
    out_of_time: ClassVar[str]
    # Opening reads the whole graph into memory, so that a query finds nothing cold.
    is_in_memory: ClassVar[bool] = False

    @abstractmethod
    def __init__(self, path: Path) -> None: ...

    @classmethod
    @abstractmethod
    def load(cls, graph: Graph, path: Path) -> float:
        """Make a database of the graph, with an index on people's names, and return the seconds that it took."""

    @classmethod
    @abstractmethod
    def pipe(cls, script: str, path: Path | None = None) -> Finished:
        """Pipe a script, a statement to a line, to a new process. Without a path, the database is not kept."""

    @classmethod
    @abstractmethod
    def insert_script(cls, graph: Graph, people: Sequence[Sequence[str]]) -> str:
        """Makes the schema, and then adds each person by a statement of its own."""

    @abstractmethod
    def idioms(self, workload: Workload, time_limit: float | None = None) -> list[Idiom]:
        """The ways that might be this engine's fastest. They are good until the next call."""

    @abstractmethod
    def totals(self) -> Rows:
        """The number of rows in each table, the sum of people's ages, and that of their friendships' weights."""

    @abstractmethod
    def close(self) -> None: ...


def with_literal(text: str, execute: Callable[[str], Rows]) -> Idiom:
    return lambda arguments: execute(text.replace("$v", repr(arguments["v"])))


def literal(graph: Graph, vid: str) -> str:
    return f'"{vid}"' if graph.string_vids else vid


def cypher_creates(graph: Graph, people: Sequence[Sequence[str]]) -> list[str]:
    return [
        f"CREATE (:person {{id: {literal(graph, vid)}, name: '{name}', age: {age}, city: '{city}'}})"
        for vid, name, age, city in people
    ]
