"""One in-memory DuckDB: shut off from files and the network, held to a memory limit, and possible to interrupt."""

import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from inspect import Parameter, Signature
from threading import Event, Lock, Thread
from typing import Any, TypeVar
from weakref import WeakSet

import duckdb
import numpy

from ngqlite.storage.columns.needs import LEAST_MEMORY, SQL_TYPES, Declined, Mistranslated
from ngqlite.storage.file.waiting import Watch
from ngqlite.values import Type

T = TypeVar("T")

_SETTINGS = {
    "temp_directory": "''",  # first, since the next one freezes it
    "enable_external_access": "false",
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "disabled_optimizers": "'projection_pullup'",  # so that no join is moved out of its SELECT
    "python_enable_replacements": "false",
}
_FAULTS_OF_SQL = (
    duckdb.ParserException,
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.NotImplementedException,
    duckdb.InternalException,
)
_SECONDS_BETWEEN_WATCHES = 0.005
_BATCH_SIZE = 2048

_engines: WeakSet["Engine"] = WeakSet()


class Frame:
    """Columns of stored values that DuckDB reads from Python's memory, as the table `frame`."""

    def __init__(self) -> None:
        self.arrays: dict[str, Any] = {}
        self._selected: list[str] = []

    def add(self, name: str, kind: Type, values: Sequence[Any]) -> None:
        if kind is Type.STRING:
            self.arrays[name] = numpy.array(values, dtype=object)
            self._selected.append(f"CAST({name} AS VARCHAR) AS {name}")
            return
        missing = numpy.array([value is None for value in values])
        present = [0 if value is None else value for value in values] if missing.any() else values
        self.add_numbers(name, kind, numpy.array(present, dtype=float if kind is Type.FLOAT else numpy.int64), missing)

    def add_numbers(self, name: str, kind: Type, numbers: Any, missing: Any = None) -> None:
        self.arrays[name] = numbers
        # DuckDB takes NumPy's NaN for NULL.
        sql = f"coalesce({name}, 'NaN')" if kind is Type.FLOAT else f"CAST({name} AS {SQL_TYPES[kind]})"
        if missing is not None and missing.any():
            self.arrays[f"no_{name}"] = missing
            sql = f"CASE WHEN NOT no_{name} THEN {sql} END"
        self._selected.append(f"{sql} AS {name}")

    @property
    def query(self) -> str:
        return f"SELECT {', '.join(self._selected)} FROM frame"


class Engine:
    """Any number of threads may use it. A failure of DuckDB's is raised as `Declined`."""

    def __init__(self) -> None:
        # Another program may have installed it, and other versions compute other things.
        if not duckdb.__version__.startswith("2."):
            raise Declined(f"DuckDB {duckdb.__version__} is installed, but version 2 is needed.")
        with _declining():
            self._duckdb = duckdb.connect(config={"async_threads": 0})
            self._duckdb.execute("; ".join(f"SET GLOBAL {name} = {value}" for name, value in _SETTINGS.items()))
        self._lock = Lock()
        self._table_bytes = 0
        self._allowances: list[int] = []
        self._limit: int | None = None
        self._functions: set[str] = set()
        self._calls: dict[int, Callable[..., Any]] = {}
        _engines.add(self)

    def close(self) -> None:
        self._duckdb.close()

    def execute(self, sql: str, watch: Watch, frame: Frame | None = None) -> list[tuple[Any, ...]]:
        with self._cursor(frame) as cursor:
            return list(_watched(lambda: cursor.execute(sql).fetchall(), cursor, watch))

    def batches(
        self, sql: str, arguments: Mapping[str, Any], watch: Watch, frame: Frame | None = None
    ) -> Generator[list[tuple[Any, ...]], None, None]:
        """The rows of a query, in lists that are never empty."""
        with self._cursor(frame) as cursor:
            rows = _watched(lambda: cursor.execute(sql, arguments).fetchmany(_BATCH_SIZE), cursor, watch)
            while len(rows) == _BATCH_SIZE:
                yield rows
                rows = _watched(lambda: cursor.fetchmany(_BATCH_SIZE), cursor, watch)
        if rows:
            yield rows

    @contextmanager
    def calling(self, name: str, takes: Sequence[Type], gives: Type, call: Callable[..., Any]) -> Iterator[int]:
        """Within the block, the SQL function `name` runs `call` if its first argument is the number that this gives."""
        calls, number = self._calls, id(call)
        with self._lock, _declining():
            if name not in self._functions:
                self._duckdb.create_function(
                    name,
                    _with_arity(lambda number, *values: calls[number](*values), len(takes) + 1),
                    ["BIGINT", *(SQL_TYPES[kind] for kind in takes)],
                    SQL_TYPES[gives],
                    null_handling="special",
                )
                self._functions.add(name)
        try:
            calls[number] = call
            yield number
        finally:
            calls.pop(number, None)

    def drop(self, *tables: str) -> None:
        with self._cursor() as cursor:
            for table in tables:
                cursor.execute(f"DROP TABLE IF EXISTS {table}")

    def weigh_tables(self) -> int:
        """The bytes that all tables take. Call it after making or dropping one."""
        with self._cursor() as cursor:
            sql = "SELECT memory_usage_bytes FROM duckdb_memory() WHERE tag = 'IN_MEMORY_TABLE'"
            self._table_bytes = sum(size for (size,) in cursor.execute(sql).fetchall())
        return self._table_bytes

    @contextmanager
    def allowing(self, memory: int) -> Iterator[None]:
        """Let the work of a `with` block take what the tables leave of `memory`, and half of it in any case.

        DuckDB has only one limit, so all who are at work share what they are allowed.
        """
        size = max(memory - self._table_bytes, memory // 2)
        try:
            with self._lock:
                self._allowances.append(size)
                if (limit := self._table_bytes + max(sum(self._allowances), LEAST_MEMORY)) != self._limit:
                    with self._cursor() as cursor:
                        cursor.execute(f"SET memory_limit = '{limit}B'")
                    self._limit = limit
            yield
        finally:
            if size in self._allowances:
                self._allowances.remove(size)

    @contextmanager
    def _cursor(self, frame: Frame | None = None) -> Iterator[Any]:
        with _declining(), closing(self._duckdb.cursor()) as cursor:
            if frame is not None:
                cursor.register("frame", frame.arrays)
            yield cursor


@contextmanager
def _declining() -> Iterator[None]:
    try:
        yield
    except _FAULTS_OF_SQL as error:
        raise Mistranslated(str(error)) from error
    except (duckdb.Error, UnicodeError, MemoryError) as error:
        raise Declined(str(error)) from error


def _with_arity(function: Any, arity: int) -> Any:
    """DuckDB counts the parameters in its signature."""
    function.__signature__ = Signature([Parameter(f"v{place}", Parameter.POSITIONAL_ONLY) for place in range(arity)])
    return function


def _watched(work: Callable[[], T], cursor: Any, watch: Watch) -> T:
    """DuckDB heeds no signal and calls nobody back. So it works on another thread, while this one keeps watch."""
    results: list[T] = []
    errors: list[BaseException] = []
    done = Event()

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    worker = Thread(target=attempt, name="ngqlite-columns", daemon=True)
    try:
        watch()
        _start(worker)
        while not done.wait(_SECONDS_BETWEEN_WATCHES):
            watch()
    finally:
        # An interrupt that comes before the query has started is lost.
        while worker.is_alive() and not done.is_set():
            cursor.interrupt()
            done.wait(_SECONDS_BETWEEN_WATCHES)
    if errors:
        raise errors.pop()
    return results[0]


def _start(worker: Thread) -> None:
    try:
        worker.start()
    except RuntimeError as error:  # The system has no thread to spare, or Python is shutting down.
        raise Declined(str(error)) from error


def _abandon_engines() -> None:
    """A forked child has none of DuckDB's threads. Closing an engine would wait for them for ever."""
    from ctypes import py_object, pythonapi

    for engine in _engines:
        pythonapi.Py_IncRef(py_object(engine))
    _engines.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_engines)
