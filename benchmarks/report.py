"""What was measured, and its tables in Markdown."""

import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import apsw

from benchmarks.bench import Bench
from benchmarks.engines import Ngqlite

_PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
_START_MARK, _END_MARK = "<!-- python -m benchmarks --write -->", "<!-- end of the tables -->"


class Section(Enum):
    SMALL = "Small reads"
    WRITES = "Writes"
    WARM = "Heavy reads, warm"
    FIRST = "Heavy reads, first run"
    LOADING = "Loading and starting"


class Comparison(NamedTuple):
    """The seconds of each engine. Those that were `stopped` at the time limit would have taken longer."""

    section: Section
    work: str
    string_vids: bool
    seconds: Mapping[str, float]
    stopped: frozenset[str] = frozenset()

    @property
    def fastest_peer(self) -> str:
        return min((name for name in self.seconds if name != Ngqlite.name), key=self.seconds.__getitem__)

    @property
    def ratio(self) -> float:
        return self.seconds[Ngqlite.name] / self.seconds[self.fastest_peer]

    def time_text(self, engine: str) -> str:
        return f"over {self.seconds[engine]:g} s" if engine in self.stopped else duration(self.seconds[engine])

    def ratio_text(self) -> str:
        ratio = _number(self.ratio)
        if Ngqlite.name in self.stopped:
            return "unknown" if self.fastest_peer in self.stopped else f"**over {ratio}**"
        if self.fastest_peer in self.stopped:
            return f"under {ratio}"
        return f"**{ratio}**" if self.ratio > 1 else ratio


class Figure(NamedTuple):
    """Something that only ngqlite is measured at."""

    work: str
    measured: str


class Growth(NamedTuple):
    work: str
    at_a_tenth: str
    at_full_size: str


Finding = Comparison | Figure | Growth


def duration(seconds: float) -> str:
    factor, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{_number(seconds * factor)} {unit}"


def _number(number: float) -> str:
    return f"{number:.{2 if number < 10 else 1 if number < 100 else 0}f}"


def one_line(finding: Finding) -> str:
    if not isinstance(finding, Comparison):
        return " | ".join(finding)
    times = [f"{engine} {finding.time_text(engine)}" for engine in finding.seconds]
    return " | ".join([finding.section.value, finding.work, *times, finding.ratio_text()])


def markdown(benches: Sequence[Bench], findings: Sequence[Finding]) -> str:
    """`benches` differ only in their kind of VIDs."""
    graph = benches[0].graph
    parts = [
        f"{graph.vertices:,} vertices, of which {graph.people:,} are people, and {graph.edges:,} edges;"
        f" seed {graph.seed}.\nHardware: {_hardware()}.\nVersions: {_versions(benches[0])}."
    ]
    for section in Section:
        if rows := [each for each in findings if isinstance(each, Comparison) and each.section is section]:
            parts += [f"### {section.value}", _comparisons(benches, rows)]
            if section is not Section.LOADING:
                parts.append("\n".join(_summary(rows, bench.graph.string_vids) for bench in benches))
    if figures := [each for each in findings if isinstance(each, Figure)]:
        parts += ["### ngqlite alone", _table(["Work", "Measured"], figures)]
    if growth := [each for each in findings if isinstance(each, Growth)]:
        header = ["Work", f"{graph.edges // 10:,} edges", f"{graph.edges:,} edges"]
        parts += ["### ngqlite as the graph grows", _table(header, growth)]
    return "\n\n".join(parts)


def write_page(tables: str) -> None:
    before, _, rest = _PAGE.read_text(encoding="utf-8").partition(_START_MARK)
    _, end, after = rest.partition(_END_MARK)
    if not end:
        raise SystemExit(f"{_PAGE} is unchanged: it lacks the lines {_START_MARK} and {_END_MARK}.")
    _PAGE.write_text(f"{before}{_START_MARK}\n\n{tables}\n\n{_END_MARK}{after}", encoding="utf-8")


def _comparisons(benches: Sequence[Bench], comparisons: Sequence[Comparison]) -> str:
    """The kinds of VIDs stand side by side."""
    engines = [engine.name for engine in benches[0].engines]
    found = {(each.work, each.string_vids): each for each in comparisons}
    header, rows = ["Work"], {each.work: [each.work] for each in comparisons}
    for strings in (bench.graph.string_vids for bench in benches):
        header += [f"{_vids(strings)}: {engines[0]}", *engines[1:], "Ratio"]
        for work, cells in rows.items():
            each = found.get((work, strings))
            cells += [*map(each.time_text, engines), each.ratio_text()] if each else [""] * (len(engines) + 1)
    return _table(header, rows.values())


def _summary(comparisons: Sequence[Comparison], string_vids: bool) -> str:
    rows = [each for each in comparisons if each.string_vids == string_vids]
    ratios = [each.ratio for each in rows]
    # So that one bad plan of a peer's cannot hide our losses.
    mean = geometric_mean(max(ratio, 0.1) for ratio in ratios)
    bound = "at least " if any(Ngqlite.name in each.stopped for each in rows) else ""
    return (
        f"- With {_vids(string_vids)}, ngqlite is the fastest in {sum(ratio < 1 for ratio in ratios)} of {len(rows)}."
        f" The mean ratio is {bound}{_number(mean)}, and the worst {bound}{_number(max(ratios))}."
    )


def _vids(strings: bool) -> str:
    return "string VIDs" if strings else "INT64 VIDs"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    lines.insert(1, "|---|" + "--:|" * (len(header) - 1))
    return "\n".join(lines)


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()} {platform.machine()}"


def _versions(bench: Bench) -> str:
    found = [f"Python {platform.python_version()}", f"SQLite {apsw.sqlite_lib_version()}"]
    for name in ("DuckDB", *(engine.name for engine in bench.engines)):
        with suppress(PackageNotFoundError):
            found.append(f"{name} {version(name.lower())}")
    return ", ".join(found)
