"""Times the conversion of a large result to a data frame, beside the query that fetched it."""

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
