"""Quick looks at a table, for the planner's statistics. None reads more than a bounded part of it.

Samples are taken at even distances and not at random, so that the same data always gets the same plan.
"""

import json
from collections.abc import Sequence
from typing import Any

from ngqlite.catalog.model import Property, Schema
from ngqlite.plan.graph import Adjacency
from ngqlite.storage.file.codec import decoder
from ngqlite.storage.file.layout import column_name, key_columns, primary_key, table_name
from ngqlite.storage.transactions.connection import Connection
from ngqlite.values import Value

# A row's `key_columns`.
Key = tuple[Any, ...]

_PAGES = 40
_SAMPLE_SIZE = 128
# Rows lie in the order of their partitions, which is a hash. So the first ones stand for all.
_SAMPLED_ROWS = 100_000
_MAX_DEGREE = 2000


def _rows(connection: Connection, sql: str, **arguments: Any) -> list[tuple[Any, ...]]:
    return [row for batch in connection.batches(sql, arguments) for row in batch]


def count_rows(connection: Connection, schema: Schema) -> int:
    """Exact for a small table. For a large one it multiplies the fan-outs at the left edge of its B-tree."""
    sql = f"SELECT length(path), ncell FROM dbstat WHERE name = :name AND pagetype != 'overflow' LIMIT {_PAGES}"
    pages = _rows(connection, sql, name=table_name(schema))
    if len(pages) < _PAGES:
        return sum(cells for _, cells in pages)
    rows = 1.0
    for depth in {depth for depth, _ in pages}:
        level = [cells for each, cells in pages if each == depth]
        rows *= sum(level) / len(level) + 1
    return int(rows)


def sample_keys(connection: Connection, schema: Schema, rows: int) -> list[Key]:
    order = primary_key(schema)
    select, listed = f"SELECT {', '.join(key_columns(schema))} FROM {table_name(schema)}", ", ".join(order)
    stride = min(rows, _SAMPLED_ROWS) // _SAMPLE_SIZE
    if stride < 8:
        return _rows(connection, f"{select} ORDER BY {listed} LIMIT {8 * _SAMPLE_SIZE}")[:: max(stride, 1)]
    keys = _rows(connection, f"{select} ORDER BY {listed} LIMIT 1")
    after = f"{select} WHERE ({listed}) > ({', '.join(f':{name}' for name in order)}) ORDER BY {listed}"
    while 0 < len(keys) < _SAMPLE_SIZE:
        last = dict(zip(order, keys[-1], strict=False))
        if not (found := _rows(connection, f"{after} LIMIT 1 OFFSET :skip", skip=stride - 1, **last)):
            break
        keys += found
    return keys


def _for_each(connection: Connection, keys: Sequence[Key], subquery: str) -> list[Any]:
    """The value of a subquery for each key, whose parts it reads as `key.value ->> number`."""
    return [
        row[0] for row in _rows(connection, f"SELECT ({subquery}) FROM json_each(:keys) AS key", keys=json.dumps(keys))
    ]


def _at(*columns: str) -> str:
    return " AND ".join(f"{column} = key.value ->> {number}" for number, column in enumerate(columns))


def property_values(connection: Connection, schema: Schema, prop: Property, keys: Sequence[Key]) -> list[Value]:
    # The start of a long text says enough.
    column = f"substr({column_name(prop)}, 1, 1000)" if prop.type.name == "string" else column_name(prop)
    values = _for_each(connection, keys, f"SELECT {column} FROM {table_name(schema)} WHERE {_at(*primary_key(schema))}")
    decode = decoder(prop.type)
    return values if decode is None else list(map(decode, values))


def ends_of(keys: Sequence[Key], *, sources: bool) -> list[Key]:
    """The partition and VID at one end of each edge."""
    return [(part, src) if sources else (dst_part, dst) for part, src, _, dst, dst_part in keys]


def degrees(connection: Connection, schema: Schema, vertices: Sequence[Key], *, outgoing: bool) -> list[int]:
    at = _at("part", "src") if outgoing else _at("dst_part", "dst")
    edges = f"SELECT 1 FROM {table_name(schema)} WHERE {at} LIMIT {_MAX_DEGREE}"
    return _for_each(connection, vertices, f"SELECT count(*) FROM ({edges})")


def have_tag(connection: Connection, tag: Schema, vertices: Sequence[Key]) -> list[int]:
    return _for_each(connection, vertices, f"SELECT count(*) FROM {table_name(tag)} WHERE {_at('part', 'vid')}")


def leads_to_vertex(connection: Connection, adjacency: Adjacency, tags: Sequence[Schema]) -> bool | None:
    """Whether one of the first edges ends at a vertex with one of `tags`. None if there are no edges."""
    end = "part, src AS vid" if adjacency.backwards else "dst_part AS part, dst AS vid"
    edges = f"SELECT {end} FROM {table_name(adjacency.schema)} LIMIT {_MAX_DEGREE}"
    if not _rows(connection, f"SELECT 1 FROM ({edges}) LIMIT 1"):
        return None
    joins = (f"SELECT 1 FROM ({edges}) CROSS JOIN {table_name(tag)} USING (part, vid) LIMIT 1" for tag in tags)
    return any(_rows(connection, join) for join in joins)
