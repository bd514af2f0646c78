"""The seeded graph, as CSV files: people know each other, and write and like posts, which are about topics.

No edge type has loops, parallel edges or edges in both directions between two vertices. So no walk of up to three
edges repeats one, and GO (which merges its frontier), MATCH (which never repeats an edge) and Ladybug's walks (which
may) have the same answers without any engine paying for a check that its language does not make.
"""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from typing import NamedTuple

Vid = int | str
Rows = Iterator[Sequence[object]]


class Table(NamedTuple):
    """A tag, or an edge type with the tags at its `ends`. Each property is an `int` or a `string`."""

    name: str
    properties: dict[str, str]
    ends: tuple[str, str] | None = None


PERSON = Table("person", {"name": "string", "age": "int", "city": "string"})
POST = Table("post", {"title": "string", "lang": "string", "words": "int"})
TOPIC = Table("topic", {"name": "string"})
KNOWS = Table("knows", {"weight": "int"}, ("person", "person"))
WROTE = Table("wrote", {}, ("person", "post"))
LIKES = Table("likes", {"stars": "int"}, ("person", "post"))
ABOUT = Table("about", {}, ("post", "topic"))
TABLES = (PERSON, POST, TOPIC, KNOWS, WROTE, LIKES, ABOUT)

FULL_PEOPLE = 20_000
_ROWS_PER_PERSON = {"person": 1, "post": 4, "knows": 10, "wrote": 4, "likes": 28, "about": 8}
_TOPICS = 500
_LANGUAGES = ("en", "en", "en", "zh", "zh", "es", "de", "ja")
_WORDS = ("Graph", "Garden", "Travel", "Music", "Bread", "Chess", "Rain")


@dataclass(frozen=True)
class Graph:
    root: Path
    people: int
    string_vids: bool
    seed: int

    def size(self, table: Table) -> int:
        return _TOPICS if table is TOPIC else self.people * _ROWS_PER_PERSON[table.name]

    @property
    def vertices(self) -> int:
        return sum(self.size(table) for table in TABLES if not table.ends)

    @property
    def edges(self) -> int:
        return sum(self.size(table) for table in TABLES if table.ends)

    @property
    def folder(self) -> Path:
        return self.root / f"{self.people}-{'string' if self.string_vids else 'int'}-{self.seed}"

    def file(self, table: Table) -> Path:
        return self.folder / f"{table.name}.csv"

    # A string VID is never eight bytes long, because NebulaGraph does not hash such a VID.

    def person(self, number: int) -> Vid:
        return f"person{number:03d}" if self.string_vids else number

    def post(self, number: int) -> Vid:
        return f"post{number:07d}" if self.string_vids else 10**9 + number

    def topic(self, number: int) -> Vid:
        return f"topic{number:04d}" if self.string_vids else 2 * 10**9 + number

    def name(self, number: int) -> str:
        return f"name{number * 2_654_435_761 % 2**32:08x}"

    @cached_property
    def one_friend_each(self) -> dict[Vid, Vid]:
        return dict(self._friendships())

    @cached_property
    def hub(self) -> Vid:
        """The person who knows the most people."""
        return Counter(src for src, _ in self._friendships()).most_common(1)[0][0]

    def read(self, table: Table) -> Iterator[list[str]]:
        """The rows below the header."""
        with self.file(table).open(newline="") as file:
            rows = csv.reader(file)
            next(rows)
            yield from rows

    def generate(self) -> None:
        """Write the files, unless an earlier run has finished doing so."""
        finished = self.folder / "generated"
        if finished.exists():
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        random = Random(self.seed)
        makers = (self._people, self._posts, self._topics, self._knows, self._wrote, self._likes, self._about)
        for table, make_rows in zip(TABLES, makers, strict=True):
            with self.file(table).open("w", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow([*(("src", "dst") if table.ends else ("id",)), *table.properties])
                writer.writerows(make_rows(random))
        finished.touch()

    def _friendships(self) -> Iterator[tuple[Vid, Vid]]:
        for src, dst, _ in self.read(KNOWS):
            yield (src, dst) if self.string_vids else (int(src), int(dst))

    def _people(self, random: Random) -> Rows:
        for number in range(self.people):
            yield self.person(number), self.name(number), random.randrange(18, 90), f"city{random.randrange(100)}"

    def _posts(self, random: Random) -> Rows:
        for number in range(self.size(POST)):
            title = f"Notes on {random.choice(_WORDS)} {random.randrange(10_000)}"
            yield self.post(number), title, random.choice(_LANGUAGES), random.randrange(5, 2_000)

    def _topics(self, random: Random) -> Rows:
        return ((self.topic(number), f"subject{number}") for number in range(_TOPICS))

    def _knows(self, random: Random) -> Rows:
        sources, targets = _shuffled(random, self.people), _shuffled(random, self.people)
        for src, dst in _pairs(random, sources, targets, self.size(KNOWS), one_way=True):
            yield self.person(src), self.person(dst), random.randrange(100)

    def _wrote(self, random: Random) -> Rows:
        authors = _shuffled(random, self.people)
        return ((self.person(_skewed(random, authors)), self.post(number)) for number in range(self.size(POST)))

    def _likes(self, random: Random) -> Rows:
        people, posts = _shuffled(random, self.people), _shuffled(random, self.size(POST))
        for src, dst in _pairs(random, people, posts, self.size(LIKES)):
            yield self.person(src), self.post(dst), random.randint(1, 5)

    def _about(self, random: Random) -> Rows:
        for src, dst in _pairs(random, _shuffled(random, self.size(POST)), range(_TOPICS), self.size(ABOUT)):
            yield self.post(src), self.topic(dst)


def _shuffled(random: Random, count: int) -> list[int]:
    return random.sample(range(count), count)


def _skewed(random: Random, numbers: Sequence[int]) -> int:
    """The first are the likeliest. Squaring a uniform draw gives degrees a power law with exponent 3."""
    return numbers[int(len(numbers) * random.random() ** 2)]


def _pairs(
    random: Random, sources: Sequence[int], targets: Sequence[int], count: int, *, one_way: bool = False
) -> Iterator[tuple[int, int]]:
    """Distinct pairs, in no order. With `one_way` there are no loops, and no pair comes with its reverse."""
    joined: set[int] = set()
    while len(joined) < count:
        src, dst = _skewed(random, sources), _skewed(random, targets)
        first, second = (dst, src) if one_way and dst < src else (src, dst)
        pair = first * len(targets) + second
        if pair not in joined and not (one_way and src == dst):
            joined.add(pair)
            yield src, dst
