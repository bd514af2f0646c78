"""Compares the throughput of eight writers with that of one, in a process whose syncs take 2 ms."""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter

import ngqlite
from benchmarks.bench import Bench
from benchmarks.processes import Failure, run
from benchmarks.report import Figure, Finding

_WORK = "UPSERTs in different partitions, when a sync takes 2 ms"
_THREADS = 8
_UPSERT = "UPSERT VERTEX ON counter $v SET n = n + 1"


def measure(bench: Bench) -> Iterator[Finding]:
    if not bench.wants(_WORK):
        return
    compiler = shutil.which("cc")
    if compiler is None or sys.platform != "linux":
        yield Figure(_WORK, "skipped: it needs Linux and a C compiler")
        return
    rounds, upserts = (1, 10) if bench.answers_only else (5, 100)
    with bench.new_file() as path:
        shim = path.with_name("slow_sync.so")
        run([compiler, "-shared", "-fPIC", "-O2", "-o", shim, Path(__file__).with_name("slow_sync.c")])
        # LD_PRELOAD cannot hold a path with a space or a colon, but the search path may hold a space.
        search = os.pathsep.join(filter(None, [str(shim.parent), os.environ.get("LD_LIBRARY_PATH")]))
        environment = {**os.environ, "LD_PRELOAD": shim.name, "LD_LIBRARY_PATH": search}
        child = run([sys.executable, "-m", __name__, path, str(rounds), str(upserts)], environment=environment)
    alone, together, per_sync = json.loads(child.output)
    from_all = f"{together:,.0f} from {_THREADS}, of which {per_sync:.1f} share a sync"
    yield Figure(_WORK, f"{alone:,.0f} a second from one thread, and {from_all}")


def _throughputs(path: Path, rounds: int, upserts: int) -> tuple[float, float, float]:
    """Upserts a second for one thread and for all, and how many shared a sync in the second case."""
    syncs = ctypes.c_long.in_dll(ctypes.CDLL(None), "slow_syncs")
    with ExitStack() as stack:
        sessions = [stack.enter_context(ngqlite.connect(path)) for _ in range(_THREADS)]
        pool = stack.enter_context(ThreadPoolExecutor(_THREADS))
        sessions[0].execute("CREATE SPACE bench(vid_type = INT64); USE bench; CREATE TAG counter(n int DEFAULT 0)")
        for session in sessions:
            session.execute("USE bench")

        def write(vid: int) -> None:
            """Consecutive integer VIDs are in different partitions."""
            for _ in range(upserts):
                sessions[vid].execute(_UPSERT, {"v": vid})

        def one_round(threads: int) -> tuple[float, float]:
            started, before = perf_counter(), syncs.value
            list(pool.map(write, range(threads)))
            seconds, synced = perf_counter() - started, syncs.value - before
            if synced < upserts:
                raise Failure(f"A thread made {upserts} upserts one after another, but only {synced} syncs were seen.")
            return threads * upserts / seconds, threads * upserts / synced

        results = [(one_round(1)[0], *one_round(_THREADS)) for _ in range(rounds)]
        [(total,)] = sessions[0].execute("MATCH (v:counter) RETURN sum(v.counter.n)").rows
    if total != (expected := rounds * upserts * (1 + _THREADS)):
        raise Failure(f"The counters add up to {total} after {expected} upserts.")
    alone, together, per_sync = (median(column) for column in zip(*results, strict=True))
    return alone, together, per_sync


if __name__ == "__main__":
    print(json.dumps(_throughputs(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))))
