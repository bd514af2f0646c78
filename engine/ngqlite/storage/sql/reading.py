"""Runs reads. The SQL is made once for a plan; a run only binds arguments and decodes rows."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from ngqlite.catalog.model import Space
from ngqlite.result import Row
from ngqlite.storage.fields import Column
from ngqlite.storage.file.layout import index_name
from ngqlite.storage.query import Step, TableStep, Way
from ngqlite.storage.sql.seeds import list_argument, text_argument
from ngqlite.storage.sql.select import Select, SqlArgument
from ngqlite.storage.sql.terms import Term
from ngqlite.storage.transactions.connection import Connection
from ngqlite.values import Type
from ngqlite_grammar.syntax import Expr

Batch = list[Row]


class Branch(NamedTuple):
    """One SELECT. `decode` turns a batch of its rows into rows of the fields asked for."""

    sql: str
    arguments: list[SqlArgument]
    decode: Callable[[Batch], Batch] | None


class PreparedRead:
    """The steps of a read, applied to rows of `seeds`, giving rows of `fields`.

    If `numbered`, a read of many seed rows puts the number of its seed row in front of each row.
    """

    def __init__(
        self, space: Space, seeds: Sequence[Column], steps: Sequence[Step], fields: Sequence[Expr], numbered: bool
    ) -> None:
        self._space, self._seeds, self._steps, self._fields = space, seeds, steps, fields
        self._numbered = numbered
        self._names = [(f"s{number}", seed.type is Type.STRING) for number, seed in enumerate(seeds)]

    @cached_property
    def for_one(self) -> list[Branch]:
        return self._branches(many=False)

    @cached_property
    def for_many(self) -> list[Branch]:
        return self._branches(many=True)

    def seed_arguments(self, rows: Batch, now: int) -> dict[str, Any]:
        """The arguments that `for_one` takes for one row of seeds, and `for_many` for any other number."""
        if len(rows) != 1:
            return {"now": now, "seeds": list_argument([row[0] for row in rows] if len(self._names) == 1 else rows)}
        arguments: dict[str, Any] = {"now": now}
        for (name, is_text), value in zip(self._names, rows[0]):  # noqa: B905 (hot path)
            arguments[name] = text_argument(value) if is_text else value
        return arguments

    def indexes(self, connection: Connection) -> list[str]:
        """The names of the nGQL indexes that SQLite will use."""
        schemas = [*self._space.tags.values(), *self._space.edges.values()]
        names = {index_name(index): index.name for schema in schemas for index in schema.indexes}
        used = []
        for branch in self.for_one:
            unbound = dict.fromkeys(re.findall(r":(\w+)", branch.sql))
            for batch in connection.batches(f"EXPLAIN QUERY PLAN {branch.sql}", unbound):
                used += [names[word] for row in batch for word in row[-1].split() if word in names]
        return list(dict.fromkeys(used))

    def _branches(self, many: bool) -> list[Branch]:
        choices = [step.ways for step in self._steps if isinstance(step, TableStep)]
        return [self._branch(ways, many) for ways in product(*choices)]

    def _branch(self, ways: Sequence[Way], many: bool) -> Branch:
        select = Select(self._space, self._seeds, many)
        select.add(self._steps, ways)
        terms = [Term(("seed.key",))] * (many and self._numbered) + [select.term(field) for field in self._fields]
        return Branch(select.text([sql for term in terms for sql in term.sql]), select.arguments, _decoder(terms))


def _decoder(terms: Sequence[Term]) -> Callable[[Batch], Batch] | None:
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
