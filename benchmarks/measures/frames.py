"""Times data frames on their way out, beside the query, and on their way in, beside the same rows as CSV."""

from collections.abc import Iterator
from importlib.util import find_spec
from statistics import median
from time import perf_counter

import ngqlite
from benchmarks.bench import Bench
from benchmarks.engines import Ngqlite
from benchmarks.graph import LIKES
from benchmarks.processes import Failure
from benchmarks.report import Figure, Finding, duration

_WORK = "`to_pandas()`"
_LOADING = "`load()` from pandas"
_QUERY = "LOOKUP ON likes YIELD src(edge) AS person, dst(edge) AS post, likes.stars AS stars"


def measure(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_WORK) or find_spec("pandas") is None:
        return
    fetching, converting = [], []
    with ngqlite.connect(bench.loaded(Ngqlite)) as session:
        # This also imports pandas, which is not what is measured.
        session.execute("USE bench; YIELD 1").to_pandas()
        for _ in range(bench.repeats):
            started = perf_counter()
            result = session.execute(f"{_QUERY} UNION ALL {_QUERY}")
            fetched = perf_counter()
            count = len(result.to_pandas())
            converting.append(perf_counter() - fetched)
            fetching.append(fetched - started)
    if count != 2 * bench.graph.size(LIKES):
        raise Failure(f"{_WORK} gave {count:,} rows for twice {bench.graph.size(LIKES):,} edges.")
    measured = f"{duration(median(converting))}, after {duration(median(fetching))} to fetch them"
    yield Figure(f"{_WORK} of {count:,} rows of three columns", measured)


def measure_load(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_LOADING) or find_spec("pandas") is None:
        return
    import pandas

    bench.graph.generate()
    likes = pandas.read_csv(bench.graph.file(LIKES))
    frame = pandas.concat([likes.assign(rank=rank) for rank in range(2)], ignore_index=True)

    def load(source: object) -> float:
        with bench.new_file() as path, ngqlite.connect(path) as session:
            started = perf_counter()
            summary = session.load(source, edge="likes", create=True)
            seconds = perf_counter() - started
        if summary.rows != len(frame):
            raise Failure(f"{_LOADING} wrote {summary.rows:,} of {len(frame):,} rows.")
        return seconds

    with bench.new_file() as path:
        frame.to_csv(file := path.with_suffix(".csv"), index=False)
        measured = f"{duration(load(frame))}, and {duration(load(file))} from CSV"
    yield Figure(f"{_LOADING} of {len(frame):,} edges, with `create`", measured)
