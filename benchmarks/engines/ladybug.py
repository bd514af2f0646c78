"""Ladybug, the continuation of Kuzu."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.engines.base import CYPHER_TOTALS, Engine, Idiom, Rows, cypher_creates, with_literal
from benchmarks.graph import TABLES, Graph
from benchmarks.processes import Finished, run
from benchmarks.workloads import Workload

_TYPES = {"int": "INT64", "string": "STRING"}
# Its default index is for primary keys only. This one serves any property.
_INDEX = "CREATE ART INDEX by_name FOR (a:person) ON (a.name)"

_CONSOLE = """
import sys, ladybug
database = ladybug.Database(*sys.argv[1:])
connection = ladybug.Connection(database)
for line in sys.stdin:
    print(connection.execute(line).get_all())
connection.close()
database.close()
"""


class Ladybug(Engine):
    name = "Ladybug"
    out_of_time = "Interrupted"

    def __init__(self, path: Path) -> None:
        ladybug = import_module("ladybug")
        self._database = ladybug.Database(str(path))
        # Small queries are often faster on one thread, and large ones on all.
        self._connections = [ladybug.Connection(self._database, num_threads=threads) for threads in (0, 1)]

    @classmethod
    def load(cls, graph: Graph, path: Path) -> float:
        copies = [f"COPY {table.name} FROM {str(graph.file(table))!r} (header = true)" for table in TABLES]
        return cls.pipe("\n".join([*_schema(graph), *copies, _INDEX]), path).seconds

    @classmethod
    def pipe(cls, script: str, path: Path | None = None) -> Finished:
        return run([sys.executable, "-c", _CONSOLE, *([path] if path else [])], script)

    @classmethod
    def insert_script(cls, graph: Graph, people: Sequence[Sequence[str]]) -> str:
        """One transaction spares it a sync for each statement."""
        return "\n".join([*_schema(graph), _INDEX, "BEGIN TRANSACTION", *cypher_creates(graph, people), "COMMIT"])

    def idioms(self, workload: Workload, time_limit: float | None = None) -> list[Idiom]:
        self._limit_time(time_limit)
        texts = (*workload.cypher, *workload.ladybug)
        return [idiom for each in self._connections for text in texts for idiom in _idioms(each, text, workload)]

    def totals(self) -> Rows:
        self._limit_time(None)
        return [self._connections[0].execute(text).get_all()[0] for text in CYPHER_TOTALS]

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._database.close()

    def _limit_time(self, seconds: float | None) -> None:
        for connection in self._connections:
            connection.set_query_timeout(round(1000 * (seconds or 0)))


def _schema(graph: Graph) -> list[str]:
    statements = []
    for name, properties, ends in TABLES:
        key = f"FROM {ends[0]} TO {ends[1]}" if ends else f"id {'STRING' if graph.string_vids else 'INT64'} PRIMARY KEY"
        columns = [key, *(f"{column} {_TYPES[kind]}" for column, kind in properties.items())]
        statements.append(f"CREATE {'REL' if ends else 'NODE'} TABLE {name}({', '.join(columns)})")
    return statements


def _idioms(connection: Any, text: str, workload: Workload) -> list[Idiom]:
    execute = connection.execute
    if workload.literals:
        return [with_literal(text, lambda filled: execute(filled).get_all())]
    # Preparing is deprecated in favour of Ladybug's own statement cache, but is the faster for some queries.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        prepared = connection.prepare(text)
    return [
        lambda arguments: execute(text, arguments).get_all(),
        lambda arguments: execute(prepared, arguments).get_all(),
    ]
