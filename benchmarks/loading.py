"""Times the ways in: `:import`, and piped scripts of INSERTs."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice

from benchmarks.bench import Bench
from benchmarks.engines import Falkor, Floor, Ladybug, Ngqlite, Rows, ladybug, ours
from benchmarks.graph import Graph, read_rows
from benchmarks.processes import NGQLITE, run
from benchmarks.report import Comparison, Finding, time_ratio
from benchmarks.timing import medians, require_same

_IMPORT = "`:import` of the whole graph from CSV"
_SMALL_INSERTS = "piped script of one-row INSERTs"
_LARGE_INSERTS = "piped script of 1,000-row INSERTs"

_SCRIPT_ROWS, _FEWEST_SCRIPT_ROWS = 10_000, 50
_ROWS_PER_INSERT = 1_000
_INSERT_VERTEX, _INSERT_EDGE = "INSERT VERTEX person(name, age, city) VALUES ", "INSERT EDGE knows(weight) VALUES "


def measure_import(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_IMPORT):
        return
    seconds = medians({engine.name: partial(bench.load, engine) for engine in bench.engines}, bench.repeats)
    peers = [engine for engine in bench.engines if engine is not Floor]
    with bench.opened(peers) as engines, closing(Floor(bench.kept(Floor))) as floor:
        require_same(_IMPORT, {engine.name: engine.totals() for engine in (engines[0], floor)})
    yield Comparison(_IMPORT, seconds, 5)
    if Falkor.name in seconds:
        yield time_ratio(_IMPORT, seconds[Ngqlite.name], seconds[Falkor.name], "for FalkorDBLite", 1)


def measure_small_inserts(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_SMALL_INSERTS):
        return
    graph = bench.graph
    graph.generate()
    count = min(graph.vertices, _FEWEST_SCRIPT_ROWS if bench.answers_only else _SCRIPT_ROWS)
    script = "".join(f"{_INSERT_VERTEX}{row};\n" for row in islice(_vertex_values(graph), count))
    creates = [
        f"CREATE (:person {{id: {_literal(graph, vid)}, name: '{name}', age: {age}, city: '{city}'}})"
        for vid, name, age, city in islice(read_rows(graph.vertex_file), count)
    ]
    totals: dict[str, Rows] = {}

    def in_ladybug(name: str, statements: list[str]) -> float:
        with bench.new_file() as path:
            seconds = ladybug.run_script([*ladybug.schema(graph), ladybug.INDEX, *statements], path).seconds
            with closing(Ladybug(path)) as engine:
                totals[name] = engine.totals()
        return seconds

    each, together = "for Ladybug's CREATEs", "for Ladybug's CREATEs in one transaction"
    tasks = {
        Ngqlite.name: partial(_pipe, bench, script, totals),
        each: partial(in_ladybug, each, creates),
        together: partial(in_ladybug, together, ["BEGIN TRANSACTION", *creates, "COMMIT"]),
    }
    seconds = medians(tasks, bench.repeats)
    # Only the vertices, since the languages disagree on the sum of no edges.
    require_same(_SMALL_INSERTS, {name: rows[:1] for name, rows in totals.items()})
    for name, target in ((each, 0.2), (together, None)):
        yield time_ratio(f"{_SMALL_INSERTS}, {count:,} rows", seconds[Ngqlite.name], seconds[name], name, target)


def measure_large_inserts(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_LARGE_INSERTS):
        return
    graph = bench.graph
    graph.generate()
    script = "".join([*_inserts(_INSERT_VERTEX, _vertex_values(graph)), *_inserts(_INSERT_EDGE, _edge_values(graph))])
    totals: dict[str, Rows] = {}
    tasks = {"script": partial(_pipe, bench, script, totals), "import": partial(bench.load, Ngqlite)}
    seconds = medians(tasks, bench.repeats)
    with closing(Ngqlite(bench.kept(Ngqlite))) as imported:
        require_same(_LARGE_INSERTS, totals | {"`:import`": imported.totals()})
    yield time_ratio(f"{_LARGE_INSERTS}, the whole graph", seconds["script"], seconds["import"], "for `:import`", 2)


def _pipe(bench: Bench, script: str, totals: dict[str, Rows]) -> float:
    """Pipe a script into a new database, and note in `totals` what that then holds."""
    with bench.new_file() as path:
        seconds = run([NGQLITE, path], f"{ours.schema(bench.graph)}\n{script}").seconds
        with closing(Ngqlite(path)) as engine:
            totals[Ngqlite.name] = engine.totals()
    return seconds


def _inserts(start: str, values: Iterator[str]) -> Iterator[str]:
    while rows := list(islice(values, _ROWS_PER_INSERT)):
        yield f"{start}{', '.join(rows)};\n"


def _vertex_values(graph: Graph) -> Iterator[str]:
    for vid, name, age, city in read_rows(graph.vertex_file):
        yield f'{_literal(graph, vid)}:("{name}", {age}, "{city}")'


def _edge_values(graph: Graph) -> Iterator[str]:
    for src, dst, weight in read_rows(graph.edge_file):
        yield f"{_literal(graph, src)}->{_literal(graph, dst)}:({weight})"


def _literal(graph: Graph, vid: str) -> str:
    return f'"{vid}"' if graph.string_vids else vid
