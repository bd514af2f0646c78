"""Times the small reads and the writes on every engine, each run with other arguments."""

from collections.abc import Iterator, Sequence
from random import Random

from benchmarks.bench import Bench
from benchmarks.engines import Engine
from benchmarks.report import Comparison, Finding, Section
from benchmarks.timing import Entrant, fastest, race, require_same
from benchmarks.workloads import SMALL_READS, WRITES, Workload

_FEWEST_QUERIES = 8


def measure(bench: Bench) -> Iterator[Finding]:
    # The writes come last, since new edges could break the graph's promise that walks repeat no edge.
    if not (workloads := [workload for workload in (*SMALL_READS, *WRITES) if bench.wants(workload.name)]):
        return
    with bench.opened(bench.engines) as engines:
        for workload in workloads:
            entrants = enter(bench, engines, workload)
            outcomes = race(entrants, workload.turn)
            for number, arguments in enumerate(entrants[engines[0].name].arguments):
                answers = {name: outcome.answers[number] for name, outcome in outcomes.items()}
                require_same(f"{workload.name} with {arguments}", answers)
            seconds = {name: outcome.seconds for name, outcome in outcomes.items()}
            section = Section.WRITES if workload.writes else Section.SMALL
            yield Comparison(section, workload.name, bench.graph.string_vids, seconds)
        require_same("the totals at the end", {engine.name: engine.totals() for engine in engines})


def enter(bench: Bench, engines: Sequence[Engine], workload: Workload) -> dict[str, Entrant]:
    """Warm the engines up. All then get the same arguments, which the warm-up has not used."""
    graph = bench.graph
    count = min(workload.turn * workload.rounds, _FEWEST_QUERIES if bench.answers_only else graph.people // 4)
    drawn = workload.draw(graph, Random(f"{graph.seed} {workload.name}"), count + max(count // 5, 1))
    timed, warm_up = drawn[:count], drawn[count:]
    return {
        engine.name: Entrant(fastest(engine.idioms(workload), warm_up, writes=workload.writes), timed)
        for engine in engines
    }
