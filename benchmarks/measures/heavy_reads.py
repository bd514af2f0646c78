"""Times the heavy reads on every engine: warm, and as the first query of a new process."""

import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

from benchmarks.bench import Bench
from benchmarks.engines import Engine, Idiom, Ladybug, Ngqlite, Rows
from benchmarks.processes import run
from benchmarks.report import Comparison, Finding, Section
from benchmarks.timing import require_same
from benchmarks.workloads import HEAVY_READS, Arguments, Workload

_FEWEST_RUNS, _MOST_RUNS = 10, 20
_SECONDS_FOR_EACH = 0.5
# Below this, a run is too cheap to be worth saving.
_CHEAP_SECONDS = 0.1
# A peer whose cold run is this far behind the other's will not catch up when it is warm.
_HOPELESS = 3


@dataclass
class _Trial:
    """The runs of one of an engine's idioms. One that was stopped at the time limit took infinitely long."""

    engine: Engine
    number: int
    idiom: Idiom
    times: list[float] = field(default_factory=list)
    answer: Rows | None = None

    @property
    def warm_seconds(self) -> float:
        return median(self.times[len(self.times) // 2 :])

    def run(self, arguments: Arguments) -> None:
        started = perf_counter()
        try:
            self.answer = self.idiom(arguments)
        except Exception as error:
            if self.engine.out_of_time not in str(error):
                raise
            self.times.append(math.inf)
        else:
            self.times.append(perf_counter() - started)

    def goes_on(self, trials: Sequence["_Trial"]) -> bool:
        """A peer's costly idiom is dropped if the peer has a better one, or another peer is far ahead."""
        if math.inf in self.times:
            return False
        if not isinstance(self.engine, Ngqlite) and (quickest := min(self.times)) > _CHEAP_SECONDS:
            of_this_peer = min(min(each.times) for each in trials if each.engine is self.engine)
            of_all_peers = min(min(each.times) for each in trials if not isinstance(each.engine, Ngqlite))
            if quickest > min(of_this_peer, _HOPELESS * of_all_peers):
                return False
        # One run may be spent on filling a cache, which must not use up the time for the others.
        return len(self.times) < _FEWEST_RUNS or sum(self.times) - max(self.times) < _SECONDS_FOR_EACH


def measure(bench: Bench) -> Iterator[Finding]:
    if not (workloads := [workload for workload in HEAVY_READS if bench.wants(workload.name)]):
        return
    with bench.opened(bench.engines) as engines:
        for workload in workloads:
            yield from _measure(bench, engines, workload)


def _measure(bench: Bench, engines: Sequence[Engine], workload: Workload) -> Iterator[Finding]:
    [arguments] = workload.draw(bench.graph, Random(bench.graph.seed), 1)
    trials = _race(bench, engines, workload, arguments)
    answers = {f"{trial.engine.name}'s idiom {trial.number}": trial.answer for trial in trials}
    warm, first = {}, {}
    for engine in engines:
        best = min((trial for trial in trials if trial.engine is engine), key=lambda trial: trial.warm_seconds)
        warm[engine.name] = best.warm_seconds
        first[engine.name], answers[f"{engine.name}'s first run"] = _first_run(bench, best, workload, arguments)
    if finished := {name: rows for name, rows in answers.items() if rows is not None}:
        require_same(workload.name, finished)
    yield _comparison(bench, Section.WARM, workload, warm)
    yield _comparison(bench, Section.FIRST, workload, first)


def _race(bench: Bench, engines: Sequence[Engine], workload: Workload, arguments: Arguments) -> list[_Trial]:
    running = trials = [
        _Trial(engine, number, idiom)
        for engine in engines
        for number, idiom in enumerate(engine.idioms(workload, bench.time_limit))
    ]
    for _ in range(1 if bench.answers_only else _MOST_RUNS):
        for trial in running:
            trial.run(arguments)
        running = [trial for trial in running if trial.goes_on(trials)]
    return trials


def _first_run(bench: Bench, best: _Trial, workload: Workload, arguments: Arguments) -> tuple[float, Rows | None]:
    engine = type(best.engine)
    if engine.is_in_memory or best.answer is None:
        return best.times[0], best.answer
    order = [engine.name, str(bench.kept(engine)), workload.name, best.number, arguments, bench.time_limit]
    seconds, answer = json.loads(run([sys.executable, "-m", __name__], json.dumps(order)).output)
    return seconds, answer


def _comparison(bench: Bench, section: Section, workload: Workload, seconds: Mapping[str, float]) -> Comparison:
    stopped = frozenset(name for name, taken in seconds.items() if taken == math.inf)
    capped = {name: bench.time_limit if name in stopped else taken for name, taken in seconds.items()}
    return Comparison(section, workload.name, bench.graph.string_vids, capped, stopped)


def _run_once(engine_name: str, path: str, name: str, number: int, arguments: Arguments, time_limit: float) -> None:
    """What the new process does. The clock starts once the database is open."""
    kinds: dict[str, type[Engine]] = {Ngqlite.name: Ngqlite, Ladybug.name: Ladybug}
    [workload] = (each for each in HEAVY_READS if each.name == name)
    with closing(kinds[engine_name](Path(path))) as engine:
        trial = _Trial(engine, number, engine.idioms(workload, time_limit)[number])
        trial.run(arguments)
    # Ladybug's sums are decimals.
    print(json.dumps([trial.times[0], trial.answer], default=int))


if __name__ == "__main__":
    _run_once(*json.load(sys.stdin))
