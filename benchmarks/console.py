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
from benchmarks.engines import ladybug
from benchmarks.processes import NGQLITE, Failure, run
from benchmarks.report import Check, Finding, duration, time_ratio
from benchmarks.timing import medians
from ngqlite_console.shell.completer import NgqlCompleter
from ngqlite_console.shell.names import Names

_START = "start, `YIELD 1` from a pipe, and exit"
_COMPLETION = "completion with 1,000 tags, at the slowest place"

_REPEATS = 15
_TAGS, _FEWEST_TAGS = 1_000, 20
# Half of the 100 ms at which a delay is noticed, which leaves the other half for drawing the menu.
_LAG_SECONDS = 0.05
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
    ours, theirs = partial(run, [NGQLITE], "YIELD 1\n"), partial(ladybug.run_script, ["RETURN 1"])
    # pip compiles what it installs, but not a checkout. The first runs then fill the cache of parser tables.
    for package in (ngqlite, ngqlite_console, ngqlite_grammar):
        compileall.compile_dir(package.__path__[0], quiet=1)
    outputs = (ours().output, theirs().output)
    if outputs[0].count("| 1 |") != 2 or outputs[1] != "[[1]]\n":
        raise Failure(f"The answers differ for {_START}: {outputs}.")
    tasks = {"ours": lambda: ours().seconds, "theirs": lambda: theirs().seconds}
    seconds = medians(tasks, 1 if bench.answers_only else _REPEATS)
    yield time_ratio(_START, seconds["ours"], seconds["theirs"], "for Ladybug", 2)


def measure_completion(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_COMPLETION):
        return
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE bench(vid_type = INT64); USE bench")
        for number in range(_FEWEST_TAGS if bench.answers_only else _TAGS):
            session.execute(f"CREATE TAG tag{number}(name string, age int)")
        tasks = {typed: partial(_complete, session, typed) for typed in _PLACES}
        slowest = max(medians(tasks, 1 if bench.answers_only else _REPEATS).values())
    yield Check(_COMPLETION, duration(slowest), target=f"at most {duration(_LAG_SECONDS)}", met=slowest <= _LAG_SECONDS)


def _complete(session: ngqlite.Session, typed: str) -> float:
    """As on the first Tab after a statement, when no names are remembered."""
    started = perf_counter()
    completer = NgqlCompleter(Names(session), {})
    offers = list(completer.get_completions(Document(typed), CompleteEvent(completion_requested=True)))
    seconds = perf_counter() - started
    if _PLACES[typed] not in (offer.text for offer in offers):
        raise Failure(f"Completion does not offer {_PLACES[typed]} after {typed!r}.")
    return seconds
