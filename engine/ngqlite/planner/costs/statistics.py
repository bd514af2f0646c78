"""Rows, degrees and distinct values. Each is taken from a sample when a plan first asks, and kept in memory only."""

from collections import Counter
from collections.abc import Callable, Hashable
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from ngqlite.catalog.model import Property, Schema
from ngqlite.plan.graph import Adjacency
from ngqlite.storage import Connection, sampling
from ngqlite.values import Value, identity_key

T = TypeVar("T")

_DEGREE_SAMPLE = 48
_FEW_ROWS = 50
# Other processes do not say what they wrote, so after their commits the rows are counted again, but not too often.
_SECONDS_BETWEEN_COUNTS = 0.05


class Degrees(NamedTuple):
    """`vertices` have some of the `edges`. `crowded` is the mean degree as seen from an edge, which hubs drive up."""

    edges: float
    vertices: float
    crowded: float


class TableStatistics:
    """What is known of one tag or edge type. All sessions of a database share it, until it is outdated."""

    def __init__(self, connection: Connection, schema: Schema) -> None:
        self.schema = schema
        self.rows = sampling.count_rows(connection, schema)
        self.known: dict[Hashable, Any] = {}
        self._is_outdated = False
        self._changes_at_start = self._changes = connection.changed_rows(schema)
        self._foreign_commits, self._counted = connection.foreign_commits(), monotonic()

    def is_outdated(self, connection: Connection) -> bool:
        """Whether the table has doubled or halved, or been rewritten many times over."""
        changes, foreign_commits = connection.changed_rows(self.schema), connection.foreign_commits()
        if changes - self._changes > self.rows // 2 + _FEW_ROWS or (
            foreign_commits != self._foreign_commits and monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS
        ):
            self._changes, self._foreign_commits, self._counted = changes, foreign_commits, monotonic()
            fewer, more = sorted((self.rows, sampling.count_rows(connection, self.schema)))
            if more > 2 * fewer + _FEW_ROWS or changes - self._changes_at_start > 4 * self.rows + 10_000:
                self._is_outdated = True
        return self._is_outdated


class Statistics:
    """For one plan, which is good for as long as the tables that were `consulted` are."""

    def __init__(self, connection: Connection) -> None:
        self.consulted: dict[Schema, TableStatistics] = {}
        self._connection = connection

    def rows(self, schema: Schema) -> float:
        return self._table(schema).rows

    def degrees(self, adjacency: Adjacency) -> Degrees:
        schema, outgoing = adjacency.schema, not adjacency.backwards

        def measure() -> Degrees:
            ends = sampling.ends_of(self._some_keys(schema), sources=outgoing)
            found = [max(each, 1) for each in sampling.degrees(self._connection, schema, ends, outgoing=outgoing)] or [
                1
            ]
            # A vertex with d edges is d times as likely to be met in a sample of edges.
            edges = self.rows(schema)
            return Degrees(edges, max(edges * sum(1 / each for each in found) / len(found), 1), sum(found) / len(found))

        return self._once(schema, ("degrees", outgoing), measure)

    def share_with_tag(self, adjacency: Adjacency, tag: Schema) -> float:
        """Of the edges, how many lead to a vertex with the tag."""

        def measure() -> float:
            ends = sampling.ends_of(self._some_keys(adjacency.schema), sources=adjacency.backwards)
            return max(sum(sampling.have_tag(self._connection, tag, ends)), 0.5) / max(len(ends), 1)

        return self._once(adjacency.schema, (self._table(tag), adjacency.backwards), measure)

    def sample(self, schema: Schema, prop: Property) -> list[Value]:
        """The property's value in some rows, which are the same for all properties."""
        return self._once(
            schema, prop, lambda: sampling.property_values(self._connection, schema, prop, self._keys(schema))
        )

    def distinct(self, schema: Schema, prop: Property) -> float:
        """By the estimator of Haas and Stokes: the more values were seen only once, the more were not seen."""
        sample = self.sample(schema, prop)
        counts = Counter(map(identity_key, sample))
        singles, size = list(counts.values()).count(1), max(len(sample), 1)
        return max(len(counts) / (1 - singles / size + singles / max(self.rows(schema), size)), 1)

    def _keys(self, schema: Schema) -> list[sampling.Key]:
        return self._once(
            schema, "keys", lambda: sampling.sample_keys(self._connection, schema, self._table(schema).rows)
        )

    def _some_keys(self, schema: Schema) -> list[sampling.Key]:
        keys = self._keys(schema)
        return keys[:: max(len(keys) // _DEGREE_SAMPLE, 1)]

    def _once(self, schema: Schema, what: Hashable, measure: Callable[[], T]) -> T:
        known = self._table(schema).known
        if what not in known:
            known[what] = measure()
        found: T = known[what]
        return found

    def _table(self, schema: Schema) -> TableStatistics:
        if schema not in self.consulted:
            tables: dict[int, TableStatistics] = self._connection.database.shared.setdefault("statistics", {})
            table = tables.get(schema.id)
            if table is None or table.schema != schema or table.is_outdated(self._connection):
                table = tables[schema.id] = TableStatistics(self._connection, schema)
            self.consulted[schema] = table
        return self.consulted[schema]
