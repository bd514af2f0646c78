"""Times engines in turns, so that a noisy moment hits them all, and compares their answers."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from time import perf_counter
from typing import NamedTuple, TypeVar

from benchmarks.engines import Idiom, Ngqlite, Rows
from benchmarks.processes import Failure
from benchmarks.workloads import Arguments

T = TypeVar("T")

# A peer's run that takes this many times as long as the fastest peer's cannot decide a ratio, and is not repeated.
_HOPELESS = 1.5


class Entrant(NamedTuple):
    idiom: Idiom
    arguments: Sequence[Arguments]


class Outcome(NamedTuple):
    seconds: float
    answers: list[Rows]


def fastest(idioms: Sequence[Idiom], warm_up: Sequence[Arguments], *, writes: bool) -> Idiom:
    """Warm an engine up, and choose its best idiom. Each write is made only once, so that all engines stay alike."""
    times: list[list[float]] = [[] for _ in idioms]
    for number, arguments in enumerate(warm_up):
        order = _rotated(range(len(idioms)), number)
        for index in order[:1] if writes else order:
            started = perf_counter()
            idioms[index](arguments)
            times[index].append(perf_counter() - started)
    return idioms[min((median(taken), index) for index, taken in enumerate(times) if taken)[1]]


def race(entrants: Mapping[str, Entrant], turn: int) -> dict[str, Outcome]:
    """Each entrant's median time, and its answers. A turn is several queries, so that most find the CPU warm."""
    times: dict[str, list[float]] = {name: [] for name in entrants}
    answers: dict[str, list[Rows]] = {name: [] for name in entrants}
    count = max(len(entrant.arguments) for entrant in entrants.values())
    for number, first in enumerate(range(0, count, turn)):
        for name in _rotated(list(entrants), number):
            idiom, all_arguments = entrants[name]
            for arguments in all_arguments[first : first + turn]:
                started = perf_counter()
                rows = idiom(arguments)
                times[name].append(perf_counter() - started)
                answers[name].append(rows)
    return {name: Outcome(median(times[name]), answers[name]) for name in entrants}


def medians(tasks: Mapping[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    """For long tasks, which time themselves."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for number in range(repeats):
        for name in _rotated(list(tasks), number):
            times[name].append(tasks[name]())
    return {name: median(taken) for name, taken in times.items()}


def engine_medians(tasks: Mapping[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    """As `medians`, for a task of each engine. A peer that is hopeless in the first round takes no further part."""
    times = {name: [task()] for name, task in tasks.items()}
    best = min(taken[0] for name, taken in times.items() if name != Ngqlite.name)
    contenders = [name for name, taken in times.items() if name == Ngqlite.name or taken[0] < _HOPELESS * best]
    for number in range(1, repeats):
        for name in _rotated(contenders, number):
            times[name].append(tasks[name]())
    return {name: median(taken) for name, taken in times.items()}


def require_same(what: str, answers: Mapping[str, Rows]) -> None:
    """Rows may come in any order, but each as often."""
    (first, expected), *others = ((name, Counter(map(tuple, rows))) for name, rows in answers.items())
    for name, found in others:
        if found != expected:
            raise Failure(
                f"The answers differ for {what}. Only {first} has {list(expected - found)[:5]},"
                f" and only {name} has {list(found - expected)[:5]}."
            )


def _rotated(items: Sequence[T], by: int) -> list[T]:
    by %= len(items)
    return [*items[by:], *items[:by]]
