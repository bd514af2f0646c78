"""Compares ngqlite on the graph with itself on one of a tenth the size."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from benchmarks.bench import Bench
from benchmarks.engines import Ngqlite
from benchmarks.engines.ours import import_command
from benchmarks.graph import LIKES, TABLES
from benchmarks.measures.loading import require_sizes
from benchmarks.measures.small_queries import enter
from benchmarks.processes import CAN_WATCH_HEAP, NGQLITE, Failure, run_watching_heap
from benchmarks.report import Finding, Growth, duration
from benchmarks.timing import race
from benchmarks.workloads import SMALL_READS, WRITES

# `--only growth` selects all these rows.
_PREFIX = "growth: "
_IMPORT, _IMPORT_HEAP = "`:import`", "heap of `:import`"
_CSV_HEAP, _DUMP_HEAP = "heap of exporting all likes as CSV", "heap of `:dump`"
_EXPORTS = {
    _CSV_HEAP: ["--format", "csv", "-e", "LOOKUP ON likes YIELD src(edge), dst(edge), likes.stars"],
    _DUMP_HEAP: ["-e", ":dump"],
}
_POINT_QUERIES = [each for each in (*SMALL_READS, *WRITES) if each.is_point]
_FEWEST_PEOPLE = 100


def measure(bench: Bench) -> Iterator[Finding]:
    tenth = replace(bench.graph, people=max(bench.graph.people // 10, _FEWEST_PEOPLE))
    sizes = replace(bench, graph=tenth), bench
    if bench.wants(_PREFIX + _IMPORT) or bench.wants(_PREFIX + _IMPORT_HEAP):
        seconds, peaks = zip(*map(_import, sizes), strict=True)
        yield Growth(_IMPORT, *map(duration, seconds))
        yield Growth(_IMPORT_HEAP, *map(_megabytes, peaks))
    for work in _EXPORTS:
        if bench.wants(_PREFIX + work):
            yield Growth(work, *(_megabytes(_export(size, work)) for size in sizes))
    yield from _point_queries(sizes)


def _import(bench: Bench) -> tuple[float, int]:
    bench.graph.generate()
    with bench.new_file() as path:
        measured = run_watching_heap(import_command(bench.graph, path))
        with closing(Ngqlite(path)) as engine:
            require_sizes(engine, {table.name: bench.graph.size(table) for table in TABLES})
        path.replace(bench.kept(Ngqlite))
    return measured


def _export(bench: Bench, work: str) -> int:
    with bench.new_file() as path, path.open("wb+") as output:
        _, peak = run_watching_heap([NGQLITE, bench.loaded(Ngqlite), "-e", "USE bench", *_EXPORTS[work]], output)
        output.seek(0)
        if work == _DUMP_HEAP:
            written, wanted = sum(line.count(b"->") for line in output), bench.graph.edges
        else:
            written, wanted = sum(1 for _ in output) - 1, bench.graph.size(LIKES)
    if written != wanted:
        raise Failure(f"{work}: {written:,} of {wanted:,} edges were written.")
    return peak


def _point_queries(sizes: Sequence[Bench]) -> Iterator[Finding]:
    small, large = sizes
    if not (workloads := [each for each in _POINT_QUERIES if large.wants(_PREFIX + each.name)]):
        return
    with small.opened([Ngqlite]) as on_small, large.opened([Ngqlite]) as on_large:
        for workload in workloads:
            entrants = {
                "small": enter(small, on_small, workload)[Ngqlite.name],
                "large": enter(large, on_large, workload)[Ngqlite.name],
            }
            outcomes = race(entrants, workload.turn)
            yield Growth(workload.name, duration(outcomes["small"].seconds), duration(outcomes["large"].seconds))


def _megabytes(peak: int) -> str:
    return f"{peak / 1e6:.0f} MB" if CAN_WATCH_HEAP else "needs Linux"
