"""The seeded graph, as CSV files: person(name, age, city) and knows(weight).

It has no loops, no parallel edges and no edges in both directions between two vertices. So no walk of up to three
edges repeats one, and GO (which merges its frontier), MATCH (which never repeats an edge) and Ladybug's walks (which
may) have the same answers without any engine paying for a check that its language does not make.
"""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random

Vid = int | str

FULL_VERTICES = 100_000
EDGES_PER_VERTEX = 10
WEIGHTS = 100
_CITIES = 100
_SAMPLED_EDGES = 2_000


@dataclass(frozen=True)
class Graph:
    root: Path
    vertices: int
    string_vids: bool
    seed: int

    @property
    def edges(self) -> int:
        return self.vertices * EDGES_PER_VERTEX

    @property
    def folder(self) -> Path:
        return self.root / f"{self.vertices}-{'string' if self.string_vids else 'int'}-{self.seed}"

    @property
    def vertex_file(self) -> Path:
        return self.folder / "person.csv"

    @property
    def edge_file(self) -> Path:
        return self.folder / "knows.csv"

    @property
    def _sample_file(self) -> Path:
        return self.folder / "sample.csv"

    def vid(self, number: int) -> Vid:
        # Never eight bytes long, because NebulaGraph does not hash such a VID.
        return f"person{number:03d}" if self.string_vids else number

    def name(self, number: int) -> str:
        return f"name{number * 2_654_435_761 % 2**32:08x}"

    @cached_property
    def sampled_edges(self) -> list[tuple[Vid, Vid]]:
        """One edge each of some vertices, which are drawn without regard to their degree."""
        return [(self.vid(int(src)), self.vid(int(dst))) for src, dst in read_rows(self._sample_file)]

    def generate(self) -> None:
        """Write the files, unless an earlier run has finished doing so."""
        if self._sample_file.exists():
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        random = Random(self.seed)
        people = (
            (self.vid(number), self.name(number), random.randrange(18, 90), f"city{random.randrange(_CITIES)}")
            for number in range(self.vertices)
        )
        _write_rows(self.vertex_file, ("id", "name", "age", "city"), people)
        neighbour: dict[int, int] = {}

        def edges() -> Iterator[tuple[Vid, Vid, int]]:
            for src, dst in self._pairs(random):
                neighbour[src] = dst
                yield self.vid(src), self.vid(dst), random.randrange(WEIGHTS)

        _write_rows(self.edge_file, ("src", "dst", "weight"), edges())
        sample = random.sample(list(neighbour.items()), min(_SAMPLED_EDGES, len(neighbour)))
        _write_rows(self._sample_file, ("src", "dst"), sample)

    def _pairs(self, random: Random) -> Iterator[tuple[int, int]]:
        """Edges in no order. Squaring a uniform draw gives both degrees a power law with exponent 3."""
        count = self.vertices
        sources, targets = random.sample(range(count), count), random.sample(range(count), count)
        joined: set[int] = set()
        while len(joined) < self.edges:
            src, dst = sources[int(count * random.random() ** 2)], targets[int(count * random.random() ** 2)]
            pair = src * count + dst if src < dst else dst * count + src
            if src != dst and pair not in joined:
                joined.add(pair)
                yield src, dst


def read_rows(path: Path) -> Iterator[list[str]]:
    """The rows below the header."""
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        yield from rows


def _write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
