"""Times the ways in: `:import`, and piped scripts of INSERTs."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice

from benchmarks.bench import Bench
from benchmarks.engines import Engine, Ngqlite, ours
from benchmarks.engines.base import literal
from benchmarks.graph import KNOWS, PERSON, TABLES, Table
from benchmarks.processes import Failure
from benchmarks.report import Comparison, Figure, Finding, Section, duration
from benchmarks.timing import engine_medians, medians

_IMPORT = "import of the whole graph from CSV"
_SMALL_INSERTS = "piped script of one-row INSERTs"
_LARGE_INSERTS = "piped script of 1,000-row INSERTs"

_SCRIPT_ROWS, _FEWEST_SCRIPT_ROWS = 5_000, 50
_ROWS_PER_INSERT = 1_000


def measure_import(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_IMPORT):
        return
    seconds = engine_medians({engine.name: partial(bench.load, engine) for engine in bench.engines}, bench.repeats)
    with closing(Ngqlite(bench.kept(Ngqlite))) as engine:
        require_sizes(engine, {table.name: bench.graph.size(table) for table in TABLES})
    yield Comparison(Section.LOADING, _IMPORT, bench.graph.string_vids, seconds)


def measure_small_inserts(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_SMALL_INSERTS):
        return
    graph = bench.graph
    graph.generate()
    people = list(islice(graph.read(PERSON), _FEWEST_SCRIPT_ROWS if bench.answers_only else _SCRIPT_ROWS))
    tasks = {
        engine.name: partial(_pipe, bench, engine, engine.insert_script(graph, people), {PERSON.name: len(people)})
        for engine in bench.engines
    }
    work = f"{_SMALL_INSERTS}, {len(people):,} rows"
    yield Comparison(Section.LOADING, work, graph.string_vids, engine_medians(tasks, bench.repeats))


def measure_large_inserts(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_LARGE_INSERTS):
        return
    graph = bench.graph
    graph.generate()
    people = (ours.person_values(graph, person) for person in graph.read(PERSON))
    edges = (f"{literal(graph, src)}->{literal(graph, dst)}:({weight})" for src, dst, weight in graph.read(KNOWS))
    script = "\n".join([ours.schema(graph), *_inserts(PERSON, people), *_inserts(KNOWS, edges)])
    sizes = {table.name: graph.size(table) for table in (PERSON, KNOWS)}
    seconds = medians({Ngqlite.name: partial(_pipe, bench, Ngqlite, script, sizes)}, bench.repeats)
    yield Figure(f"{_LARGE_INSERTS}, {sum(sizes.values()):,} rows", duration(seconds[Ngqlite.name]))


def require_sizes(engine: Engine, sizes: dict[str, int]) -> None:
    found = {table.name: count for table, (count,) in zip(TABLES, engine.totals(), strict=False) if count}
    if found != sizes:
        raise Failure(f"{engine.name} was given {sizes}, but holds {found}.")


def _pipe(bench: Bench, engine: type[Engine], script: str, sizes: dict[str, int]) -> float:
    with bench.new_file() as path:
        seconds = engine.pipe(script, path).seconds
        with closing(engine(path)) as opened:
            require_sizes(opened, sizes)
    return seconds


def _inserts(table: Table, values: Iterator[str]) -> Iterator[str]:
    start = f"INSERT {'EDGE' if table.ends else 'VERTEX'} {table.name}({', '.join(table.properties)}) VALUES"
    while rows := list(islice(values, _ROWS_PER_INSERT)):
        yield f"{start} {', '.join(rows)};"
