"""Times what a person at the console waits for: its start, and completion."""

import compileall
from collections.abc import Iterator
from functools import partial
from time import perf_counter

from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

import ngqlite
import ngqlite_console
import ngqlite_grammar
from benchmarks.bench import Bench
from benchmarks.engines import Engine
from benchmarks.processes import Failure
from benchmarks.report import Comparison, Figure, Finding, Section, duration
from benchmarks.timing import engine_medians, medians
from ngqlite_console.shell.completer import NgqlCompleter
from ngqlite_console.shell.names import Names

_START = "start, `RETURN 6 * 7` from a pipe, and exit"
_COMPLETION = "completion with 1,000 tags, at the slowest place"

_REPEATS = 9
_TAGS, _FEWEST_TAGS = 1_000, 20
# What is typed, and one thing that must be offered.
_PLACES = {
    "FETCH PROP ON ": "tag7",
    "MATCH (v:ta": "tag7",
    "INSERT VERTEX tag7(": "age",
    "GO FROM 1 OVER * YIELD $$.": "tag7",
    "LOOKUP ON tag7 WHERE tag7.": "age",
}


def measure_start(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_START):
        return
    # pip compiles what it installs, but not a checkout. The first runs then fill the cache of parser tables.
    for package in (ngqlite, ngqlite_console, ngqlite_grammar):
        compileall.compile_dir(package.__path__[0], quiet=1)
    tasks = {engine.name: partial(_start, engine) for engine in bench.engines}
    for task in tasks.values():
        task()
    seconds = engine_medians(tasks, 1 if bench.answers_only else _REPEATS)
    yield Comparison(Section.LOADING, _START, bench.graph.string_vids, seconds)


def _start(engine: type[Engine]) -> float:
    seconds, output = engine.pipe("RETURN 6 * 7\n")
    if "42" not in output:
        raise Failure(f"{engine.name} gave {output!r} for {_START}.")
    return seconds


def measure_completion(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_COMPLETION):
        return
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE bench(vid_type = INT64); USE bench")
        with session.transaction():
            for number in range(_FEWEST_TAGS if bench.answers_only else _TAGS):
                session.execute(f"CREATE TAG tag{number}(name string, age int)")
        tasks = {typed: partial(_complete, session, typed) for typed in _PLACES}
        slowest = max(medians(tasks, 1 if bench.answers_only else _REPEATS).values())
    yield Figure(_COMPLETION, duration(slowest))


def _complete(session: ngqlite.Session, typed: str) -> float:
    """As on the first Tab after a statement, when no names are remembered."""
    started = perf_counter()
    completer = NgqlCompleter(Names(session), {})
    offers = list(completer.get_completions(Document(typed), CompleteEvent(completion_requested=True)))
    seconds = perf_counter() - started
    if _PLACES[typed] not in (offer.text for offer in offers):
        raise Failure(f"Completion does not offer {_PLACES[typed]} after {typed!r}.")
    return seconds
