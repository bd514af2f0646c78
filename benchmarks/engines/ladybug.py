"""Ladybug, the continuation of Kuzu."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.engines.base import CYPHER_TOTALS, Engine, Idiom, Rows, with_literal
from benchmarks.graph import Graph
from benchmarks.processes import Finished, run
from benchmarks.workloads import Workload

# Its default index is for primary keys only. This one serves any property.
INDEX = "CREATE ART INDEX by_name FOR (a:person) ON (a.name)"

_CONSOLE = """
import sys, ladybug
database = ladybug.Database(*sys.argv[1:])
connection = ladybug.Connection(database)
for line in sys.stdin:
    print(connection.execute(line).get_all())
connection.close()
database.close()
"""


def schema(graph: Graph) -> list[str]:
    key = "STRING" if graph.string_vids else "INT64"
    return [
        f"CREATE NODE TABLE person(id {key} PRIMARY KEY, name STRING, age INT64, city STRING)",
        "CREATE REL TABLE knows(FROM person TO person, weight INT64)",
    ]


def run_script(statements: Iterable[str], path: Path | None = None) -> Finished:
    """Pipe statements to a new Python process, as ngqlite's are. Without a path, the database is in memory."""
    return run([sys.executable, "-c", _CONSOLE, *([path] if path else [])], "\n".join(statements))


class Ladybug(Engine):
    name = "Ladybug"

    def __init__(self, path: Path) -> None:
        ladybug = import_module("ladybug")
        self._database = ladybug.Database(str(path))
        # Small queries are often faster on one thread, and large ones on all.
        self._connections = [ladybug.Connection(self._database, num_threads=threads) for threads in (0, 1)]

    @classmethod
    def load(cls, graph: Graph, path: Path) -> float:
        files = {"person": graph.vertex_file, "knows": graph.edge_file}
        copies = [f"COPY {table} FROM {str(file)!r} (header = true)" for table, file in files.items()]
        return run_script([*schema(graph), *copies, INDEX], path).seconds

    def idioms(self, workload: Workload) -> list[Idiom]:
        return [
            idiom
            for connection in self._connections
            for text in workload.question.ladybug
            for idiom in _idioms(connection, text, workload.literals)
        ]

    def totals(self) -> Rows:
        return [self._connections[0].execute(text).get_all()[0] for text in CYPHER_TOTALS]

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._database.close()


def _idioms(connection: Any, text: str, literals: bool) -> list[Idiom]:
    execute = connection.execute
    if literals:
        return [with_literal(text, lambda filled: execute(filled).get_all())]
    # Preparing is deprecated in favour of Ladybug's own statement cache, but is the faster for some queries.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        prepared = connection.prepare(text)
    return [
        lambda arguments: execute(text, arguments).get_all(),
        lambda arguments: execute(prepared, arguments).get_all(),
    ]
