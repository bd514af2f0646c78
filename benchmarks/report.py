"""The results, and their Markdown."""

import os
import platform
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.engines import Falkor, Floor, Ladybug, Ngqlite


class Comparison(NamedTuple):
    """The seconds of each engine. `target` bounds ngqlite's over those of the engine `against`."""

    work: str
    seconds: Mapping[str, float]
    target: float
    against: str = Ladybug.name

    def cells(self, engines: Sequence[str]) -> list[str]:
        ratio = self.seconds[Ngqlite.name] / self.seconds[self.against]
        suffix = {Ladybug.name: "", Floor.name: " of the floor"}.get(self.against, f" of {self.against}")
        times = [duration(self.seconds[name]) for name in engines]
        return [self.work, *times, f"{ratio:.2f}{suffix}", f"{self.target:g}", _verdict(ratio <= self.target)]


class Check(NamedTuple):
    """Any other figure, as text. `met` is None where there is no target, or nothing could be measured."""

    work: str
    measured: str
    against: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def cells(self) -> list[str]:
        return [self.work, self.measured, self.against, self.ratio, self.target, _verdict(self.met)]


Finding = Comparison | Check


def time_ratio(work: str, ours: float, theirs: float, whose: str, target: float | None) -> Check:
    check = Check(work, duration(ours), f"{duration(theirs)} {whose}", f"{ours / theirs:.2f}")
    return check if target is None else check._replace(target=f"at most {target:g}", met=ours / theirs <= target)


def duration(seconds: float) -> str:
    factor, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    number = seconds * factor
    return f"{number:.{2 if number < 10 else 1 if number < 100 else 0}f} {unit}"


def markdown(bench: Bench, findings: Sequence[Finding]) -> str:
    graph, engines = bench.graph, [engine.name for engine in bench.engines]
    parts = [
        f"{graph.vertices:,} vertices and {graph.edges:,} edges, {'string' if graph.string_vids else 'INT64'} VIDs,"
        f" seed {graph.seed}. Times are medians. A ratio is ngqlite's time over Ladybug's unless it says otherwise."
    ]
    if comparisons := [each.cells(engines) for each in findings if isinstance(each, Comparison)]:
        parts.append(_table(["Work", *engines, "Ratio", "Target", "Met"], comparisons))
        if Falkor.name in engines:
            parts.append("Writes are synced, except FalkorDBLite's: each engine has its default durability.")
    if checks := [each.cells() for each in findings if isinstance(each, Check)]:
        parts.append(_table(["Work", "ngqlite", "Against", "Ratio", "Target", "Met"], checks))
    return "\n\n".join([*parts, f"Hardware: {_hardware()}.\nVersions: {_versions()}."])


def _verdict(met: bool | None) -> str:
    return "" if met is None else "yes" if met else "**no**"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    lines.insert(1, "|---|" + "--:|" * (len(header) - 2) + "---|")
    return "\n".join(lines)


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()} {platform.machine()}"


def _versions() -> str:
    found = [f"Python {platform.python_version()}", f"SQLite {sqlite3.sqlite_version}"]
    for engine in (Ngqlite, Ladybug, Falkor):
        with suppress(PackageNotFoundError):
            found.append(f"{engine.name} {version(engine.name.lower())}")
    return ", ".join(found)
