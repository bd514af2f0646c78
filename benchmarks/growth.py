"""Compares ngqlite on a graph of ten times the size with itself. The floor checks the answers at both sizes."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from benchmarks.bench import Bench
from benchmarks.engines import Floor, Ngqlite
from benchmarks.engines.ours import import_command
from benchmarks.processes import CAN_WATCH_HEAP, NGQLITE, Failure, run_watching_heap
from benchmarks.queries import compare_answers, enter
from benchmarks.report import Check, Finding, time_ratio
from benchmarks.timing import medians, race
from benchmarks.workloads import WORKLOADS

_PREFIX = "ten times the size: "
_BASE = "at the base size"
_IMPORT, _IMPORT_HEAP = f"{_PREFIX}`:import`", f"{_PREFIX}heap of `:import`"
_CSV_HEAP, _DUMP_HEAP = f"{_PREFIX}heap of exporting all edges as CSV", f"{_PREFIX}heap of `:dump`"
_HEAP_MB = 400


def measure(base: Bench) -> Iterator[Finding]:
    large = replace(base, graph=replace(base.graph, vertices=10 * base.graph.vertices))
    yield from _import(base, large)
    yield from _exports(large)
    yield from _point_queries(base, large)


def _import(base: Bench, large: Bench) -> Iterator[Finding]:
    if not base.wants(_IMPORT) and not base.wants(_IMPORT_HEAP):
        return
    peaks = []

    def load(bench: Bench) -> float:
        bench.graph.generate()
        with bench.new_file() as path:
            seconds, peak = run_watching_heap(import_command(bench.graph, path))
            path.replace(bench.kept(Ngqlite))
        peaks.append(peak)
        return seconds

    seconds = medians({"base": partial(load, base), "large": partial(load, large)}, base.repeats)
    with closing(Ngqlite(large.kept(Ngqlite))) as engine:
        if (counts := [row[0] for row in engine.totals()]) != [large.graph.vertices, large.graph.edges]:
            raise Failure(f"The import of {large.graph.edges:,} edges left {counts} vertices and edges.")
    yield time_ratio(_IMPORT, seconds["large"], seconds["base"], _BASE, 13)
    yield _heap(_IMPORT_HEAP, max(peaks))


def _exports(bench: Bench) -> Iterator[Finding]:
    exports = {
        _CSV_HEAP: ["--format", "csv", "-e", "LOOKUP ON knows YIELD src(edge), dst(edge), knows.weight"],
        _DUMP_HEAP: ["-e", ":dump"],
    }
    for work, flags in exports.items():
        if not bench.wants(work):
            continue
        with bench.new_file() as path, path.open("wb+") as output:
            _, peak = run_watching_heap([NGQLITE, bench.loaded(Ngqlite), "-e", "USE bench", *flags], output)
            output.seek(0)
            edges = sum(line.count(b"->") for line in output) if work == _DUMP_HEAP else sum(1 for _ in output) - 1
        if edges != bench.graph.edges:
            raise Failure(f"{work}: {edges:,} of {bench.graph.edges:,} edges were written.")
        yield _heap(work, peak)


def _point_queries(base: Bench, large: Bench) -> Iterator[Finding]:
    workloads = [each for each in WORKLOADS if each.question.is_point and base.wants(_PREFIX + each.name)]
    if not workloads:
        return
    with base.opened([Ngqlite, Floor]) as base_engines, large.opened([Ngqlite, Floor]) as large_engines:
        for workload in workloads:
            sizes = {"base": enter(base, base_engines, workload), "large": enter(large, large_engines, workload)}
            turn = workload.question.turn
            ours = race({size: entrants[Ngqlite.name] for size, entrants in sizes.items()}, turn)
            floor = race({size: entrants[Floor.name] for size, entrants in sizes.items()}, turn)
            for size, entrants in sizes.items():
                compare_answers(workload, entrants, {Ngqlite.name: ours[size], Floor.name: floor[size]})
            yield time_ratio(_PREFIX + workload.name, ours["large"].seconds, ours["base"].seconds, _BASE, 1.5)


def _heap(work: str, peak: int) -> Check:
    if not CAN_WATCH_HEAP:
        return Check(work, "skipped: it needs Linux")
    return Check(work, f"{peak / 1e6:.0f} MB", target=f"under {_HEAP_MB} MB", met=peak / 1e6 < _HEAP_MB)
