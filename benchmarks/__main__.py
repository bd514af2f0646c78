"""Time ngqlite, Ladybug and FalkorDBLite on one graph, and print Markdown tables. It fails if their answers differ."""

import argparse
import os
import re
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, progress
from benchmarks.engines import Engine, Falkor, Ladybug, Ngqlite
from benchmarks.graph import FULL_PEOPLE, Graph
from benchmarks.measures import console, frames, fulltext, group_commit, growth, heavy_reads, loading, small_queries
from benchmarks.processes import Failure
from benchmarks.report import Finding, markdown, one_line, write_page

_TINY_PEOPLE = 200
_STRING_VIDS = {"int": [False], "string": [True], "both": [False, True]}

# The import is first because the queries then use its databases.
_FOR_EACH_KIND_OF_VID = (loading.measure_import, small_queries.measure, heavy_reads.measure)
_FOR_THE_FIRST_KIND = (
    loading.measure_small_inserts,
    loading.measure_large_inserts,
    console.measure_start,
    console.measure_completion,
    group_commit.measure,
    frames.measure,
    frames.measure_load,
    fulltext.measure,
    growth.measure,
)


def main() -> int:
    parser = _parser()
    flags = parser.parse_args()
    tiny = flags.scale is None
    if flags.write and (tiny or flags.only.pattern):
        parser.error("--write replaces all the tables, so it takes neither --only nor --scale tiny")
    if find_spec("ladybug") is None:
        progress("The benchmark needs Ladybug: pip install ladybug")
        return 1
    if not Falkor.is_installed():
        progress("FalkorDBLite is left out: it needs Python 3.12, falkordblite and falkordb-bulk-loader.")
    if not tiny and (load := os.getloadavg()[0]) > (os.cpu_count() or 1) / 2:
        progress(f"The load average is {load:.1f}. On a busy machine, synced writes time the scheduler.")
    with TemporaryDirectory(prefix="ngqlite-bench-") as temporary:
        benches = _benches(flags, (flags.keep or Path(temporary)).resolve())
        try:
            findings = list(_measure(benches))
        except (Failure, OSError) as failure:
            progress(str(failure))
            return 1
    if not findings:
        progress(f"No row matches {flags.only.pattern!r}.")
        return 1
    results = f"The answers agree in {len(findings)} rows." if tiny else markdown(benches, findings)
    print(results)
    if flags.write:
        write_page(results)
    return 0


def _benches(flags: argparse.Namespace, root: Path) -> list[Bench]:
    engines: list[type[Engine]] = [Ngqlite, Ladybug]
    if Falkor.is_installed() and not flags.no_falkor:
        engines.append(Falkor)
    tiny = flags.scale is None
    graphs = [Graph(root, flags.scale or _TINY_PEOPLE, strings, flags.seed) for strings in _STRING_VIDS[flags.vids]]
    return [Bench(graph, engines, flags.only, 1 if tiny else flags.repeats, flags.limit, tiny) for graph in graphs]


def _measure(benches: Sequence[Bench]) -> Iterator[Finding]:
    steps = [(measure, bench) for bench in benches for measure in _FOR_EACH_KIND_OF_VID]
    for measure, bench in [*steps, *((measure, benches[0]) for measure in _FOR_THE_FIRST_KIND)]:
        for finding in measure(bench):
            progress(finding.work if bench.answers_only else one_line(finding))
            yield finding


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--write", action="store_true", help="also put the tables into docs/performance.md")
    add(
        "--scale",
        type=_people,
        default="1",
        help="1 is 20,000 people and 1,000,000 edges; `tiny` takes seconds and only checks the answers",
    )
    add("--vids", choices=_STRING_VIDS, default="both", help="the kind of VIDs (default: both)")
    add("--only", type=_pattern, default="", metavar="REGEX", help="run the rows whose name matches, in any case")
    add("--keep", type=Path, metavar="DIR", help="keep the data and the loaded databases here, and reuse them")
    add("--repeats", type=_positive, default=3, metavar="N", help="how often to run each load and script (default: 3)")
    add("--limit", type=_positive, default=3, metavar="SECONDS", help="stop a heavy read after so long (default: 3)")
    add("--no-falkor", action="store_true", help="leave out FalkorDBLite, which is slow to load")
    add("--seed", type=int, default=1, help="the seed of the graph and of the start vertices (default: 1)")
    return parser


def _people(scale: str) -> int | None:
    """None for `tiny`."""
    if scale == "tiny":
        return None
    if not re.fullmatch(r"\d*\.?\d+", scale) or float(scale) * FULL_PEOPLE < _TINY_PEOPLE:
        raise argparse.ArgumentTypeError(f"it must be `tiny` or at least {_TINY_PEOPLE / FULL_PEOPLE}")
    return round(float(scale) * FULL_PEOPLE)


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("it must be a whole number from 1")
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
