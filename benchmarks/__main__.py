"""Time ngqlite, Ladybug, FalkorDBLite and hand-written SQL on one graph, and print Markdown tables.

The run fails if their answers differ. A missed target is reported, and does not fail it.
"""

import argparse
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import console, group_commit, growth, loading, queries
from benchmarks.bench import Bench, progress
from benchmarks.engines import Engine, Falkor, Floor, Ladybug, Ngqlite
from benchmarks.graph import FULL_VERTICES, Graph
from benchmarks.processes import Failure
from benchmarks.report import Comparison, Finding, markdown

_TINY_VERTICES = 300

# The import is first because the queries then use its databases.
_MEASURES = (
    loading.measure_import,
    queries.measure,
    loading.measure_small_inserts,
    loading.measure_large_inserts,
    group_commit.measure,
    console.measure_start,
    console.measure_completion,
)


def main() -> int:
    flags = _parser().parse_args()
    if find_spec("ladybug") is None:
        progress("The benchmark needs Ladybug: pip install ladybug")
        return 1
    engines: list[type[Engine]] = [Ngqlite, Ladybug, Falkor, Floor]
    if flags.no_falkor or not Falkor.is_installed():
        engines.remove(Falkor)
    tiny = flags.scale is None
    if not tiny and (load := os.getloadavg()[0]) > (os.cpu_count() or 1) / 2:
        progress(f"The load average is {load:.1f}. On a busy machine, synced writes time the scheduler.")
    with TemporaryDirectory(prefix="ngqlite-bench-") as temporary:
        root = (flags.keep or Path(temporary)).resolve()
        graph = Graph(root, flags.scale or _TINY_VERTICES, flags.string_vids, flags.seed)
        bench = Bench(graph, engines, flags.only, 1 if tiny else flags.repeats, answers_only=tiny)
        try:
            findings = _measure(bench, flags.tenfold)
        except (Failure, OSError) as failure:
            progress(str(failure))
            return 1
    if not findings:
        progress(f"No row matches {flags.only.pattern!r}.")
        return 1
    print(f"The answers agree in {len(findings)} rows." if tiny else markdown(bench, findings))
    if not Falkor.is_installed():
        print("FalkorDBLite was skipped: it needs Python 3.12 and the packages falkordblite and falkordb-bulk-loader.")
    return 0


def _measure(bench: Bench, tenfold: bool) -> list[Finding]:
    findings = []
    names = [engine.name for engine in bench.engines]
    for measure in (*_MEASURES, growth.measure) if tenfold else _MEASURES:
        for finding in measure(bench):
            findings.append(finding)
            cells = finding.cells(names) if isinstance(finding, Comparison) else finding.cells()
            progress(finding.work if bench.answers_only else " | ".join(cells))
    return findings


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add(
        "--scale",
        type=_vertices,
        default="1",
        help="1 is 100,000 vertices and 1,000,000 edges; `tiny` takes seconds and only checks the answers",
    )
    add("--tenfold", action="store_true", help="also compare ngqlite with itself at ten times the scale")
    add("--only", type=_pattern, default="", metavar="REGEX", help="run the rows whose name matches, in any case")
    add("--keep", type=Path, metavar="DIR", help="keep the data and the loaded databases here, and reuse them")
    add("--repeats", type=_positive, default=3, metavar="N", help="how often to run each load and script (default: 3)")
    add("--string-vids", action="store_true", help="use strings as VIDs, rather than INT64")
    add("--no-falkor", action="store_true", help="leave out FalkorDBLite, which is slow to load")
    add("--seed", type=int, default=1, help="the seed of the graph and of the start vertices (default: 1)")
    return parser


def _vertices(scale: str) -> int | None:
    """None for `tiny`."""
    if scale == "tiny":
        return None
    if not re.fullmatch(r"\d*\.?\d+", scale) or float(scale) * FULL_VERTICES < _TINY_VERTICES:
        raise argparse.ArgumentTypeError(f"it must be `tiny` or at least {_TINY_VERTICES / FULL_VERTICES}")
    return round(float(scale) * FULL_VERTICES)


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
