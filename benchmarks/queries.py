"""Times each workload on every engine."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from benchmarks.bench import Bench
from benchmarks.engines import Engine, Floor, Ladybug
from benchmarks.report import Comparison, Finding
from benchmarks.timing import Entrant, Outcome, fastest, race, require_same
from benchmarks.workloads import WORKLOADS, Workload

_FEWEST_QUERIES = 8


def measure(bench: Bench) -> Iterator[Finding]:
    if not (workloads := [workload for workload in WORKLOADS if bench.wants(workload.name)]):
        return
    with bench.opened(bench.engines) as engines:
        for workload in workloads:
            entrants = enter(bench, engines, workload)
            outcomes = race(entrants, workload.question.turn)
            compare_answers(workload, entrants, outcomes)
            seconds = {name: outcome.seconds for name, outcome in outcomes.items()}
            against = Floor if workload.against_floor else Ladybug
            yield Comparison(workload.name, seconds, workload.target, against.name)
        require_same("the totals at the end", {engine.name: engine.totals() for engine in engines})


def enter(bench: Bench, engines: Sequence[Engine], workload: Workload) -> dict[str, Entrant]:
    """Warm the engines up. All then get the same arguments, which the warm-up has not used."""
    question, graph = workload.question, bench.graph
    count = min(question.turn * question.rounds, _FEWEST_QUERIES if bench.answers_only else graph.vertices // 4)
    drawn = question.draw(graph, Random(f"{graph.seed} {workload.name}"), count + count // 2)
    timed, warm_up = drawn[:count], drawn[count:]
    return {
        engine.name: Entrant(fastest(engine.idioms(workload), warm_up, writes=question.writes), timed)
        for engine in engines
    }


def compare_answers(workload: Workload, entrants: Mapping[str, Entrant], outcomes: Mapping[str, Outcome]) -> None:
    for number, arguments in enumerate(next(iter(entrants.values())).arguments):
        require_same(f"{workload.name} with {arguments}", {name: outcomes[name].answers[number] for name in entrants})
