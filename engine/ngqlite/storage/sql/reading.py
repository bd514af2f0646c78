"""The SQL of a `Read`. It is made once for a plan; a run only binds arguments and decodes rows."""

import marshal
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from ngqlite.catalog.model import Space
from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.fields import Column
from ngqlite.plan.operators import Aggregate, Operator, chain_of
from ngqlite.result import Row
from ngqlite.storage.file.layout import index_name
from ngqlite.storage.file.partition import partition_of
from ngqlite.storage.sql.arguments import list_argument
from ngqlite.storage.sql.grouping import grouped
from ngqlite.storage.sql.scalars import Encode
from ngqlite.storage.sql.select import Origin, Select, Statement, partition_sql, selects
from ngqlite.storage.sql.terms import Term
from ngqlite.storage.transactions.connection import Connection
from ngqlite.values import Type

Batch = list[Row]
Decode = Callable[[Batch], Batch]

# A row of SQLite's has at most 2,000 columns. A wider one is packed, this many values to a column.
_MAX_COLUMNS, _PACKED = 1900, 500


class Branch(NamedTuple):
    """One SELECT. `decode` turns a batch of its rows into rows of the fields asked for."""

    sql: str
    decode: Decode | None


class Sql(NamedTuple):
    """`arguments` has the name of each constant that the branches use, and how it is bound."""

    branches: list[Branch]
    arguments: dict[tuple[Expr, Encode | None], str]


class PreparedRead:
    """A query applied to rows of `seeds`, the key columns that come from Python, giving rows of `fields`.

    If `numbered`, a read of many seed rows puts the number of its seed row in front of each row.
    """

    def __init__(
        self, space: Space, seeds: Sequence[Column], query: Operator, fields: Sequence[Field], numbered: bool
    ) -> None:
        self._space, self._seeds, self._query, self._fields = space, seeds, query, fields
        self._numbered = numbered
        self._names = [f"s{number}" for number in range(len(seeds))]
        # One string is hashed here, since SQL would call back for it wherever it is used.
        self._hashed = {
            f"p{place}": place for place, seed in enumerate(seeds) if seed.is_vid and seed.type is Type.STRING
        }

    @cached_property
    def for_one(self) -> Sql:
        """It takes its one row of seeds as the arguments `s0`, `s1` and so on, and their partitions as `p0`."""
        columns = {seed: Term((f":{name}",)) for seed, name in zip(self._seeds, self._names, strict=True)}
        parts = {self._seeds[place]: f":{name}" for name, place in self._hashed.items()}
        return self._sql(Origin(None, columns, parts), [])

    @cached_property
    def for_many(self) -> Sql:
        """It takes its rows of seeds as the JSON array `seeds`."""
        number = [Term(("seed.key",))] if self._numbered else []
        if len(self._seeds) == 1:
            return self._sql(Origin("json_each(:seeds) AS seed", {self._seeds[0]: Term(("seed.value",))}, {}), number)
        columns, parts, unpacked = {}, {}, ["key"]
        for place, seed in enumerate(self._seeds):
            value = f"(value ->> {place})"
            columns[seed] = Term((f"seed.s{place}",))
            unpacked.append(f"{value} AS s{place}")
            if seed.is_vid:
                parts[seed] = f"seed.p{place}"
                unpacked.append(f"{partition_sql(value, self._space)} AS p{place}")
        # The OFFSET keeps SQLite from inlining these, which would compute them again in each inner loop.
        table = f"(SELECT {', '.join(unpacked)} FROM json_each(:seeds) LIMIT -1 OFFSET 0) AS seed"
        return self._sql(Origin(table, columns, parts), number)

    def seed_arguments(self, rows: Batch, now: int) -> dict[str, Any]:
        """The arguments that `for_one` takes for one row of seeds, and `for_many` for any other number."""
        if len(rows) == 1:
            arguments = dict(zip(self._names, rows[0]), now=now)  # noqa: B905 (hot path)
            for name, place in self._hashed.items():
                arguments[name] = partition_of(rows[0][place], self._space.partition_num)
            return arguments
        return {"now": now, "seeds": list_argument([row[0] for row in rows] if len(self._names) == 1 else rows)}

    def indexes(self, connection: Connection) -> list[str]:
        """The names of the nGQL indexes that SQLite will use."""
        schemas = [*self._space.tags.values(), *self._space.edges.values()]
        names = {index_name(index): index.name for schema in schemas for index in schema.indexes}
        unbound = dict.fromkeys(["now", *self._names, *self._hashed, *self.for_one.arguments.values()])
        used = []
        for branch in self.for_one.branches:
            for batch in connection.batches(f"EXPLAIN QUERY PLAN {branch.sql}", unbound):
                used += [names[word] for row in batch for word in row[-1].split() if word in names]
        return list(dict.fromkeys(used))

    def _sql(self, origin: Origin, leading: list[Term]) -> Sql:
        statement = Statement(self._space)
        operators: list[Operator] = []
        for node in chain_of(self._query):
            if isinstance(node, Aggregate):
                origin, operators = grouped(statement, selects(statement, origin, operators), node), []
            else:
                operators.append(node)
        branches = [self._branch(select, leading) for select in selects(statement, origin, operators)]
        return Sql(branches, statement.arguments)

    def _branch(self, select: Select, leading: list[Term]) -> Branch:
        terms = leading + [select.term(field) for field in self._fields]
        columns, decode = [sql for term in terms for sql in term.sql], batch_decoder(terms)
        if len(columns) <= _MAX_COLUMNS:
            return Branch(select.text(columns), decode)
        starts = range(0, len(columns), _PACKED)
        packs = [f"ngq_pack({', '.join(columns[start : start + _PACKED])})" for start in starts]
        return Branch(select.text(packs), lambda rows: _unpacked(rows) if decode is None else decode(_unpacked(rows)))


def _unpacked(rows: Batch) -> Batch:
    return [tuple(chain.from_iterable(map(marshal.loads, row))) for row in rows]


def batch_decoder(terms: Sequence[Term]) -> Decode | None:
    if not terms:
        return lambda rows: [()] * len(rows)
    if all(term.decode is None for term in terms):
        return None
    spans = []
    start = 0
    for term in terms:
        spans.append((term.decode, start, start + len(term.sql)))
        start += len(term.sql)

    def decode(rows: Batch) -> Batch:
        if len(rows) == 1:
            (row,) = rows
            return [tuple([convert(*row[start:stop]) if convert else row[start] for convert, start, stop in spans])]
        # Column by column, so that the loops run in C.
        stored = list(zip(*rows))  # noqa: B905
        columns: list[Any] = []
        for convert, start, stop in spans:
            if convert is None:
                columns.append(stored[start])
            elif start == stop:
                columns.append([convert()] * len(rows))
            else:
                columns.append(map(convert, *stored[start:stop]))
        return list(zip(*columns))  # noqa: B905

    return decode
