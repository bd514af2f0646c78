"""The floor: hand-written SQL on ngqlite's own tables, through APSW and as durable."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import apsw

import ngqlite
from benchmarks.engines.base import Engine, Idiom, Rows
from benchmarks.engines.ours import schema
from benchmarks.graph import Graph, Vid, read_rows
from benchmarks.workloads import MAX_PATH_STEPS, Arguments, Workload
from ngqlite.storage.file.catalog_rows import CatalogCache
from ngqlite.storage.file.layout import column_name, index_definitions, table_name
from ngqlite.storage.file.partition import partitioner
from ngqlite.storage.file.sqlite import SQLiteConnection

_PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",
    f"mmap_size = {2**40}",
    "cache_size = -65536",
    "threads = 2",
    "wal_autocheckpoint = 128",
)

_FROM_START = "a.part = ?1 AND a.src = ?2"
_SECOND_HOP = "{knows} a CROSS JOIN {knows} b ON b.part = a.dst_part AND b.src = a.dst"
_THIRD_HOP = "CROSS JOIN {knows} c ON c.part = b.dst_part AND c.src = b.dst"

# A VID is passed as two parameters: its partition and itself.
_SQL = {
    "fetch": ["SELECT {name}, {age}, {city} FROM {person} WHERE part = ? AND vid = ?"],
    "lookup": ["SELECT vid, {age} FROM {person} WHERE {name} = ?"],
    "one hop": [
        "SELECT a.dst, b.{name}, b.{age} FROM {knows} a CROSS JOIN {person} b"
        f" ON b.part = a.dst_part AND b.vid = a.dst WHERE {_FROM_START}"
    ],
    "two hops": [f"SELECT b.dst FROM {_SECOND_HOP} WHERE {_FROM_START}"],
    "three hops": [
        f"SELECT count(DISTINCT c.dst) FROM {_SECOND_HOP} {_THIRD_HOP} WHERE {_FROM_START}",
        f"SELECT count(DISTINCT c.dst) FROM (SELECT DISTINCT b.dst_part, b.dst FROM {_SECOND_HOP}"
        f" WHERE {_FROM_START}) b {_THIRD_HOP}",
    ],
    "group": ["SELECT {city}, count(*), max({age}) FROM {person} GROUP BY {city}"],
    "count": ["SELECT count(*) FROM {knows} WHERE {weight} >= ?"],
    "upsert edge": [
        "INSERT INTO {knows} VALUES (?1, ?2, 0, ?4, ?3, 1)"
        " ON CONFLICT DO UPDATE SET {weight} = {weight} + 1 RETURNING {weight}"
    ],
    "upsert vertex": [
        "INSERT INTO {person}(part, vid, {age}) VALUES (?, ?, 1)"
        " ON CONFLICT DO UPDATE SET {age} = {age} + 1 RETURNING {age}"
    ],
}
_TOTALS = ("SELECT count(*), sum({age}) FROM {person}", "SELECT count(*), sum({weight}) FROM {knows}")


class Floor(Engine):
    name = "SQL floor"

    def __init__(self, path: Path) -> None:
        reader = SQLiteConnection(path.absolute(), "mode=ro")
        space = CatalogCache().read(reader).spaces["bench"]
        reader.close()
        schemas = (space.tags["person"], space.edges["knows"])
        self._names = {each.name: table_name(each) for each in schemas}
        self._names |= {prop.name: column_name(prop) for each in schemas for prop in each.properties}
        self._indexes = {name: sql for each in schemas for name, sql in index_definitions(each).items()}
        self._part: Callable[[Vid], int] = partitioner(space)
        self._partitions = space.partition_num
        self._has_string_vids = space.vid_type.length is not None
        self._sqlite: Any = apsw.Connection(str(path))
        self._sqlite.create_scalar_function("part_of", self._part, 1, deterministic=True)
        for pragma in _PRAGMAS:
            self._sqlite.execute(f"PRAGMA {pragma}").fetchall()

    @classmethod
    def load(cls, graph: Graph, path: Path) -> float:
        with ngqlite.connect(path) as session:
            session.execute(schema(graph))
        started = time.perf_counter()
        floor = cls(path)
        floor._fill(graph)
        floor.close()
        return time.perf_counter() - started

    def _fill(self, graph: Graph) -> None:
        """Stage the rows, move them over in key order, and build the indexes afterwards."""
        key = "TEXT" if graph.string_vids else "INTEGER"
        execute = self._sqlite.execute
        execute("BEGIN")
        for index in self._indexes:
            execute(f"DROP INDEX {index}")
        execute(f"CREATE TEMP TABLE people(vid {key}, name, age INTEGER, city)")
        execute(f"CREATE TEMP TABLE edges(src {key}, dst {key}, weight INTEGER)")
        self._sqlite.executemany("INSERT INTO people VALUES (?, ?, ?, ?)", read_rows(graph.vertex_file))
        self._sqlite.executemany("INSERT INTO edges VALUES (?, ?, ?)", read_rows(graph.edge_file))
        person, knows, part = self._names["person"], self._names["knows"], self._part_in_sql
        execute(f"INSERT INTO {person} SELECT {part('vid')}, * FROM people ORDER BY 1, 2")
        execute(
            f"INSERT INTO {knows} SELECT {part('src')}, src, 0, dst, {part('dst')}, weight FROM edges ORDER BY 1, 2, 4"
        )
        for definition in self._indexes.values():
            execute(definition)
        execute("COMMIT")

    def _part_in_sql(self, vid: str) -> str:
        return f"part_of({vid})" if self._has_string_vids else f"{vid} % {self._partitions} + 1"

    def idioms(self, workload: Workload) -> list[Idiom]:
        key = workload.question.key
        if key == "shortest path":
            return [self._shortest_path]
        return [self._idiom(key, sql.format_map(self._names), workload.literals) for sql in _SQL[key]]

    def _idiom(self, key: str, sql: str, literals: bool) -> Idiom:
        execute, part = self._sqlite.execute, self._part
        if literals:
            template = sql.replace("?", "{!r}")
            return lambda given: execute(template.format(part(given["v"]), given["v"])).fetchall()
        if key == "upsert edge":
            return lambda given: execute(sql, (part(given["v"]), given["v"], part(given["w"]), given["w"])).fetchall()
        if key in ("lookup", "group", "count"):
            return lambda given: execute(sql, tuple(given.values())).fetchall()
        return lambda given: execute(sql, (part(given["v"]), given["v"])).fetchall()

    def _shortest_path(self, arguments: Arguments) -> Rows:
        """Breadth first from both ends, always widening the smaller frontier, and stopping at the first meeting."""
        edges = f"json_each(?) f CROSS JOIN {self._names['knows']} e"
        part = self._part_in_sql("f.value")
        steps = (
            f"SELECT e.dst FROM {edges} ON e.part = {part} AND e.src = f.value",
            f"SELECT e.src FROM {edges} ON e.dst_part = {part} AND e.dst = f.value",
        )
        frontiers: list[set[Any]] = [{arguments["v"]}, {arguments["w"]}]
        seen = [set(frontier) for frontier in frontiers]
        for length in range(1, MAX_PATH_STEPS + 1):
            side = int(len(frontiers[1]) < len(frontiers[0]))
            reached, goal = set(), frontiers[1 - side]
            for (vid,) in self._sqlite.execute(steps[side], (json.dumps(list(frontiers[side])),)):
                if vid in goal:
                    return [(length,)]
                reached.add(vid)
            frontiers[side] = reached - seen[side]
            seen[side] |= reached
        return []

    def totals(self) -> Rows:
        return [self._sqlite.execute(sql.format_map(self._names)).fetchall()[0] for sql in _TOTALS]

    def close(self) -> None:
        self._sqlite.close()
