"""ngqlite: queries through its public API, and loads through its command."""

from pathlib import Path

import ngqlite
from benchmarks.engines.base import Engine, Idiom, Rows, with_literal
from benchmarks.graph import Graph
from benchmarks.processes import NGQLITE, Command, run
from benchmarks.workloads import Workload

_TOTALS = (
    "LOOKUP ON person YIELD person.age AS n | YIELD count(*), sum($-.n)",
    "LOOKUP ON knows YIELD knows.weight AS n | YIELD count(*), sum($-.n)",
)


def schema(graph: Graph) -> str:
    return (
        f"CREATE SPACE bench(vid_type = {'FIXED_STRING(32)' if graph.string_vids else 'INT64'}); USE bench; "
        "CREATE TAG person(name string, age int, city string); CREATE EDGE knows(weight int DEFAULT 0); "
        "CREATE TAG INDEX by_name ON person(name(16));"
    )


def import_command(graph: Graph, path: Path) -> Command:
    steps = (schema(graph), f':import "{graph.vertex_file}" TAG person', f':import "{graph.edge_file}" EDGE knows')
    return [NGQLITE, path, "--bail", *(word for step in steps for word in ("-e", step))]


class Ngqlite(Engine):
    name = "ngqlite"

    def __init__(self, path: Path) -> None:
        self._session = ngqlite.connect(path)
        self._session.execute("USE bench")

    @classmethod
    def load(cls, graph: Graph, path: Path) -> float:
        return run(import_command(graph, path)).seconds

    def idioms(self, workload: Workload) -> list[Idiom]:
        execute, text = self._session.execute, workload.ngql
        if workload.literals:
            return [with_literal(text, lambda filled: execute(filled).rows)]
        return [lambda arguments: execute(text, arguments).rows]

    def totals(self) -> Rows:
        return [self._session.execute(text).rows[0] for text in _TOTALS]

    def close(self) -> None:
        self._session.close()
