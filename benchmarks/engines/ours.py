"""ngqlite: queries through its public API, and loads through its command."""

from collections.abc import Sequence
from pathlib import Path

import ngqlite
from benchmarks.engines.base import Engine, Idiom, Rows, literal, with_literal
from benchmarks.graph import TABLES, Graph, Table
from benchmarks.processes import NGQLITE, Command, Finished, run
from benchmarks.workloads import Workload

# The default lets an UPSERT add to the weight of a new edge.
_TYPES = {"int": "int DEFAULT 0", "string": "string"}
_TOTALS = (
    *(f"LOOKUP ON {table.name} YIELD 1 AS n | YIELD count(*)" for table in TABLES),
    "LOOKUP ON person YIELD person.age AS n | YIELD sum($-.n)",
    "LOOKUP ON knows YIELD knows.weight AS n | YIELD sum($-.n)",
)


def schema(graph: Graph) -> str:
    statements = [f"CREATE SPACE bench(vid_type = {'FIXED_STRING(32)' if graph.string_vids else 'INT64'})", "USE bench"]
    for table in TABLES:
        properties = [f"{name} {_TYPES[kind]}" for name, kind in table.properties.items()]
        statements.append(f"CREATE {_kind(table)} {table.name}({', '.join(properties)})")
    return "; ".join([*statements, "CREATE TAG INDEX by_name ON person(name(16));"])


def import_command(graph: Graph, path: Path) -> Command:
    steps = [schema(graph), *(f':import "{graph.file(table)}" {_kind(table)} {table.name}' for table in TABLES)]
    return [NGQLITE, path, "--bail", *(word for step in steps for word in ("-e", step))]


def person_values(graph: Graph, person: Sequence[str]) -> str:
    vid, name, age, city = person
    return f'{literal(graph, vid)}:("{name}", {age}, "{city}")'


def _kind(table: Table) -> str:
    return "EDGE" if table.ends else "TAG"


class Ngqlite(Engine):
    name = "ngqlite"
    out_of_time = "time limit"

    def __init__(self, path: Path) -> None:
        self._session = ngqlite.connect(path)
        self._session.execute("USE bench")

    @classmethod
    def load(cls, graph: Graph, path: Path) -> float:
        return run(import_command(graph, path)).seconds

    @classmethod
    def pipe(cls, script: str, path: Path | None = None) -> Finished:
        return run([NGQLITE, *([path] if path else [])], script)

    @classmethod
    def insert_script(cls, graph: Graph, people: Sequence[Sequence[str]]) -> str:
        inserts = [f"INSERT VERTEX person(name, age, city) VALUES {person_values(graph, each)};" for each in people]
        return "\n".join([schema(graph), *inserts])

    def idioms(self, workload: Workload, time_limit: float | None = None) -> list[Idiom]:
        self._session.timeout = time_limit
        execute, text = self._session.execute, workload.ngql
        if workload.literals:
            return [with_literal(text, lambda filled: execute(filled).rows)]
        return [lambda arguments: execute(text, arguments).rows]

    def totals(self) -> Rows:
        self._session.timeout = None
        return [self._session.execute(text).rows[0] for text in _TOTALS]

    def close(self) -> None:
        self._session.close()
