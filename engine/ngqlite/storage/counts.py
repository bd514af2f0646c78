"""Counts of the rows that have not expired at `now`, read in the connection's snapshot."""

from ngqlite.catalog.model import Schema, Space
from ngqlite.storage.file.layout import alive, table_name
from ngqlite.storage.transactions.connection import Connection

# SQLite allows a compound SELECT 500 terms, and a space may have more tags.
_TERMS = 400


def count_rows(connection: Connection, schema: Schema, now: int) -> int:
    return _count(connection, _live_rows(schema), now)


def count_vertices(connection: Connection, space: Space, now: int) -> int:
    """A vertex counts once, however many tags it has."""
    selects = [f"SELECT part, vid FROM {_live_rows(tag)}" for tag in space.tags.values()]
    groups = (" UNION ".join(selects[start : start + _TERMS]) for start in range(0, len(selects), _TERMS))
    union = " UNION ".join(f"SELECT * FROM ({group})" for group in groups)
    return _count(connection, f"({union})", now) if selects else 0


def _live_rows(schema: Schema) -> str:
    return f"{table_name(schema)} AS t WHERE {alive(schema, 't') or 1}"


def _count(connection: Connection, source: str, now: int) -> int:
    [[(count,)]] = connection.batches(f"SELECT count(*) FROM {source}", {"now": now})
    return int(count)
