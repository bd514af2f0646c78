"""When copying pays: the ski-rental rule. Reads go without copies until they have lost as much time as those cost.

So whatever comes next, a write that outdates the copies or the end of the process, at most half the time is wasted.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from math import inf
from threading import Lock
from time import perf_counter
from typing import TYPE_CHECKING

from ngqlite.storage.columns.needs import LEAST_MEMORY, VID_COLUMNS, Declined, Need
from ngqlite.storage.file.layout import table_name
from ngqlite.storage.transactions.reader import Reader
from ngqlite.storage.transactions.store import Store
from ngqlite.values import Type

if TYPE_CHECKING:
    from ngqlite.storage.columns.copies import Copies

# Prices in seconds, on a machine whose `_pace` is 1. They are a little too high, since an error that way costs less.
_START = 0.35
_TABLE = 0.015
_INTEGER, _FLOAT, _TEXT, _STRING_VID, _TEXT_BYTE = 0.25e-6, 0.45e-6, 0.65e-6, 0.85e-6, 4e-9
_QUERY, _QUERY_TABLE, _QUERY_ROW = 1e-3, 0.5e-3, 6e-9
_REFERENCE_SUM = 100e-6
# Time that earlier reads have lost counts this many times for a table that has not been seen to change.
_TRUST = 3

# The id that starting DuckDB has among the tables. No schema has it.
_ENGINE = -1
# What is still to be paid for each table, by its schema's id.
Debts = dict[int, float]


@cache
def is_installed() -> bool:
    return all(find_spec(name) for name in ("duckdb", "numpy"))


@cache
def _pace() -> float:
    """How many times slower this machine is than the one that the prices were measured on."""
    times = []
    for _ in range(7):
        started = perf_counter()
        sum(range(5000))
        times.append(perf_counter() - started)
    return min(times) / _REFERENCE_SUM


def query_seconds(rows: Mapping[int, float]) -> float:
    """A first guess at a query on copies of tables with that many rows."""
    return _pace() * (_QUERY + sum(_QUERY_TABLE + count * _QUERY_ROW for count in rows.values()))


class Ledger:
    """One for each database. A race between threads can only lose a payment."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._copies: Copies | None = None
        self._starting, self._cannot_start = Lock(), False
        # For each table, the stamp of its rows, and the time that reads have lost for want of a copy of those.
        self._paid: dict[int, tuple[Hashable, float]] = {}
        self._first_stamps: dict[int, Hashable] = {}
        self._widths: dict[tuple[int, str], float] = {}

    @classmethod
    def of(cls, store: Store) -> "Ledger":
        ledger: Ledger = store.shared.get(cls) or store.shared.setdefault(cls, cls(store))
        return ledger

    def copies(self) -> "Copies":
        with self._starting:
            if self._copies is None:
                try:
                    from ngqlite.storage.columns.copies import Copies

                    self._copies = Copies()
                except (ImportError, Declined) as error:
                    self._cannot_start = True
                    raise Declined(str(error)) from error
                self._store.close_hooks.append(self._copies.engine.close)
        return self._copies

    def debts(self, reader: Reader, needs: Sequence[Need], rows: Mapping[int, float], memory: int) -> Debts:
        """`rows` has about the size of each table. The debt has no end if there can be no such copies."""
        debts = {} if self._copies else {_ENGINE: _pace() * _START - self._credit(_ENGINE, _ENGINE)}
        size = 0.0
        for need in needs:
            table = need.schema.id
            if missing := self._copies.missing(reader, need) if self._copies else need.columns:
                widths = {name: self._width(reader, need, name) for name in missing}
                price = _TABLE + rows[table] * sum(_price(need, *column) for column in widths.items())
                debts[table] = _pace() * price - self._credit(table, reader.table_stamp(need.schema))
                size += rows[table] * sum(8 + width for width in widths.values())
        if self._cannot_start or memory < 2 * max(size, LEAST_MEMORY):
            return {_ENGINE: inf}
        return {table: debt for table, debt in debts.items() if debt > 0}

    def pay(self, reader: Reader, needs: Sequence[Need], debts: Debts, seconds: float) -> None:
        """Each table gets its share of the time that a read has lost."""
        stamps = {_ENGINE: _ENGINE, **{need.schema.id: reader.table_stamp(need.schema) for need in needs}}
        weights = {table: _TRUST if self._is_steady(table, stamps[table]) else 1 for table in debts}
        if (total := sum(debt / weights[table] for table, debt in debts.items())) < inf:
            for table, debt in debts.items():
                self._paid[table] = stamps[table], self._credit(table, stamps[table]) + seconds * debt / total

    def _is_steady(self, table: int, stamp: Hashable | None) -> bool:
        """Whether the table has had the same rows for as long as heavy reads have wanted it."""
        return table != _ENGINE and stamp is not None and self._first_stamps.setdefault(table, stamp) == stamp

    def spend(self, needs: Sequence[Need]) -> None:
        for need in needs:
            self._paid.pop(need.schema.id, None)

    def _credit(self, table: int, stamp: Hashable | None) -> float:
        paid_for, seconds = self._paid.get(table, (None, 0.0))
        return seconds if stamp is not None and stamp == paid_for else 0.0

    def _width(self, reader: Reader, need: Need, column: str) -> float:
        """The bytes of a text, going by the first rows."""
        if column in VID_COLUMNS or need.type_of(column) is not Type.STRING:
            return 0
        if (key := (need.schema.id, column)) not in self._widths:
            first = f"SELECT octet_length({column}) AS size FROM {table_name(need.schema)} LIMIT 200"
            (((width,),),) = reader.batches(f"SELECT avg(ifnull(size, 0)) FROM ({first})", {})
            self._widths[key] = width or 0
        return self._widths[key]


def _price(need: Need, column: str, width: float) -> float:
    """Of copying one value."""
    kind = need.type_of(column)
    if kind is Type.STRING:
        return _STRING_VID if column in VID_COLUMNS else _TEXT + width * _TEXT_BYTE
    return _FLOAT if kind is Type.FLOAT else _INTEGER
