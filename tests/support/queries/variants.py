"""One graph, queried in all the ways that must make no difference to an answer."""

import random
from collections import Counter
from contextlib import suppress
from itertools import count

import ngqlite
from ngqlite.embedded import connect_embedded
from ngqlite.planner.costs.statistics import Degrees, Statistics
from ngqlite.planner.rules import RULE_NAMES
from support.queries.random_graph import EdgeKey

SPACES = {"usual": (100, True), "one_partition": (1, True), "no_indexes": (100, False)}

AS_WRITTEN, AS_WRITTEN_AND_CACHED = "without any rule or the cache", "without any rule"
# Each variant that a switch makes, as arguments of `connect`. The random tests and the oracles all read this table,
# so a new switch needs a line here and a line in `connect`.
SWITCHES = {
    AS_WRITTEN: {"disabled_rules": RULE_NAMES, "cached": False},
    AS_WRITTEN_AND_CACHED: {"disabled_rules": RULE_NAMES},
    "without the cache": {"cached": False},
    "with made-up statistics": {"statistics_seed": 1},
    "with other made-up statistics": {"statistics_seed": 2},
    "on columns, with made-up statistics": {"disabled_rules": ["choose_engine"], "statistics_seed": 3},
    **{f"without {rule}": {"disabled_rules": [rule]} for rule in RULE_NAMES},
}


class MadeUpStatistics(Statistics):
    """A small graph is never worth a search for a plan. These make it seem large, and lopsided in some way."""

    def __init__(self, seed, connection):
        super().__init__(connection)
        self._seed = seed

    def _size(self, *what):
        return random.Random(repr((self._seed, *what))).uniform(1, 10)

    def rows(self, schema):
        return 100 * self._size(schema.name) ** 4

    def degrees(self, adjacency):
        edges, degree = self.rows(adjacency.schema), self._size(adjacency.schema.name, adjacency.backwards) ** 2
        return Degrees(edges, edges / degree, degree * 2)


def connect(path, disabled_rules=(), cached=True, statistics_seed=None):
    backend = connect_embedded(path, strict=False, user="root", password=None, read_only=False, lock_timeout=10.0)
    backend.runner.disabled_rules = frozenset(disabled_rules)
    backend.runner.cache.enabled = cached
    if statistics_seed is not None:
        seeds = count(statistics_seed, 2)
        backend.runner.statistics_of = lambda connection: MadeUpStatistics(next(seeds), connection)
    return ngqlite.Session(backend)


def plain(value):
    """A hashable form of a value. Elements become their keys, and floats are rounded, since sums have no order."""
    match value:
        case ngqlite.Vertex():
            return value.vid
        case ngqlite.Edge():
            return EdgeKey(value.src, value.dst, value.type, value.rank)
        case ngqlite.Path():
            return plain(value.vertices), plain(value.edges)
        case list() | tuple():
            return tuple(map(plain, value))
        case dict():
            return frozenset((name, plain(item)) for name, item in value.items())
        case float():
            return "float", f"{value + 0.0:.12g}"
        case bool():
            return "bool", value
    return value


class _RollBack(Exception):
    pass


class Variants:
    def __init__(self, graph, path):
        self.graph = graph
        self.sessions = {space: connect(path) for space in SPACES}
        for space, (partitions, indexed) in SPACES.items():
            with self.sessions[space].transaction():
                graph.load(self.sessions[space], space, partitions, indexed)
        others = {name: connect(path, **switches) for name, switches in SWITCHES.items()}
        for session in others.values():
            session.execute("USE usual")
        self.sessions |= others

    def _chosen(self, query):
        """Of the variants that lack a single rule, each query tries only a few."""
        skipped = random.Random(query).sample(RULE_NAMES, len(RULE_NAMES) - 3)
        return [pair for pair in self.sessions.items() if pair[0].removeprefix("without ") not in skipped]

    def answers(self, query, params=None):
        """The name of each variant, and its rows."""
        for name, session in self._chosen(query):
            try:
                yield name, plain(session.execute(query, params).rows)
            except Exception as error:
                error.add_note(f"{name}: {query} {params or ''}")
                raise

    def expect(self, query, rows, params=None, ordered=False):
        arranged = tuple if ordered else Counter
        expected = arranged(plain(list(rows)))
        for name, found in self.answers(query, params):
            assert arranged(found) == expected, f"{name}: {query} {params or ''}"

    def agree(self, query, params=None, ordered=False):
        """Checks all variants against the one in which SQLite does the least, and returns its rows."""
        rows = self.sessions[AS_WRITTEN].execute(query, params).rows
        self.expect(query, rows, params, ordered)
        return rows

    def expect_after(self, write, query, rows):
        """In each variant, `query` gives `rows` after `write`, which is then rolled back."""
        for name, session in self._chosen(write):
            with suppress(_RollBack), session.transaction():
                session.execute(write)
                assert Counter(plain(session.execute(query).rows)) == Counter(plain(list(rows))), f"{name}: {write}"
                raise _RollBack

    def close(self):
        for session in self.sessions.values():
            session.close()
