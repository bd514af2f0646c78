"""Is cost linear in the size of an input? Times four large inputs against a tenth of each, in one run.

    python -m benchmarks.scaling [--shrink N]

A ratio near 10 is linear. Times are processor times, so waiting for the disk or for other programs does not count.
"""

import argparse
import resource
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import ngqlite
from benchmarks.processes import NGQLITE, run

_SCHEMA = """
    CREATE SPACE s(vid_type = INT64); USE s;
    CREATE TAG t(n int, note string); CREATE TAG INDEX by_n ON t(n); CREATE EDGE e(n int)
"""
_NOTE = "x" * 150
_REPEATS = 3

# Given a session on an empty space and a size, it prepares its input and returns the seconds that the work took.
Measure = Callable[[ngqlite.Session, int], float]


def _seconds(session: ngqlite.Session, text: str, rows: list[tuple[int]]) -> float:
    started = time.process_time()
    result = session.execute(text)
    seconds = time.process_time() - started
    if result.rows != rows:
        raise SystemExit(f"`{text[:60]}' gave {result.rows[:3]}, not {rows}.")
    return seconds


def _vertex_rows(first: int, count: int) -> str:
    return ",".join(f"{vid}:({vid},'{_NOTE}')" for vid in range(first, first + count))


def _in_list(session: ngqlite.Session, items: int) -> float:
    session.execute_many("INSERT VERTEX t(n) VALUES $v:($v)", ["v"], ((vid,) for vid in range(2 * items)))
    texts = (
        f"MATCH (v:t) WHERE v.t.n IN {list(range(at, at + items))} RETURN count(*) AS c{at}" for at in range(_REPEATS)
    )
    return min(_seconds(session, text, [(items,)]) for text in texts)


def _insert(session: ngqlite.Session, size: int) -> float:
    count = (size - 100) // len(_vertex_rows(10**6, 1) + ",")
    texts = (f"INSERT VERTEX t VALUES {_vertex_rows(10**6 + at * count, count)}" for at in range(_REPEATS))
    return min(_seconds(session, text, []) for text in texts)


def _script(session: ngqlite.Session, size: int) -> float:
    script, count = Path(f"{session.location}.ngql"), 0
    with script.open("w") as file:
        written = file.write("USE s;\n")
        while written < size:
            written += file.write(f"INSERT VERTEX t VALUES {_vertex_rows(count, 1)};\n")
            count += 1
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run([NGQLITE, str(session.location), "-f", script])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    _seconds(session, "MATCH (v:t) RETURN count(*)", [(count,)])
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _hub(session: ngqlite.Session, edges: int) -> float:
    started = time.process_time()
    session.execute_many("INSERT EDGE e(n) VALUES 0 -> $v:($v)", ["v"], ((vid,) for vid in range(edges)))
    seconds = time.process_time() - started
    seconds += _seconds(session, "GO FROM 0 OVER e YIELD edge AS e | YIELD count(DISTINCT $-.e)", [(edges,)])
    return seconds + _seconds(session, "DELETE VERTEX 0 WITH EDGE", [])


_INPUTS: list[tuple[str, int, Measure]] = [
    ("items in an IN list", 10_000, _in_list),
    ("bytes in one INSERT", 4 * 2**20, _insert),
    ("bytes in a script of one-row INSERTs", 100_000_000, _script),
    ("edges of one vertex: load, read, delete", 1_000_000, _hub),
]


def _on_new_file(measure: Measure, size: int) -> float:
    with TemporaryDirectory(prefix="ngqlite-bench-") as folder, ngqlite.connect(Path(folder, "graph.db")) as session:
        session.execute(_SCHEMA)
        return measure(session, size)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time four large inputs against a tenth of each.")
    parser.add_argument("--shrink", type=int, default=1, metavar="N", help="divide every size by N")
    shrink = parser.parse_args().shrink
    print("| Input | A tenth of it | All of it | Ratio |\n|---|---|---|---|")
    for name, full_size, measure in _INPUTS:
        size = full_size // shrink
        small, large = _on_new_file(measure, size // 10), _on_new_file(measure, size)
        print(f"| {size:,} {name} | {small:.3g} s | {large:.3g} s | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
