"""Reads columns out of a session's snapshot. They come in the order of the primary key, so that they line up.

DuckDB never opens the file: a second SQLite library in the process would break the first one's locks.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy

from ngqlite.storage.columns.engine import Frame
from ngqlite.storage.columns.needs import VID_COLUMNS, Need
from ngqlite.storage.file.layout import primary_key, table_name
from ngqlite.storage.transactions.reader import Reader
from ngqlite.values import Type

# A frame of numbers has about this many values, and one with text about this many bytes.
_FRAME_VALUES = 500_000
_FRAME_BYTES = 2**24
_BYTES_PER_OBJECT = 60


def frames_of(reader: Reader, need: Need) -> list[Iterator[Frame]]:
    """For each group of the columns, all rows in at least one frame."""
    integers = sorted(name for name in need.columns if need.type_of(name) not in (Type.STRING, Type.FLOAT))
    others = sorted(need.columns.difference(integers))
    return [read(reader, need, names) for read, names in ((_integers, integers), (_others, others)) if names]


def _integers(reader: Reader, need: Need, names: Sequence[str]) -> Iterator[Frame]:
    """As one long text for each column, which spares making an object of each number."""
    table, key = table_name(need.schema), primary_key(need.schema)
    size, order = _FRAME_VALUES // len(names), ", ".join(key)
    rest = table
    last: dict[str, Any] = {}
    while True:
        chunk = f"(SELECT {', '.join(names)} FROM {rest} ORDER BY {order} LIMIT {size})"
        count, *texts = _row(reader, f"SELECT count(*), {', '.join(map(_joined, names))} FROM {chunk}", last)
        frame = Frame()
        for name, text in zip(names, texts, strict=True):
            frame.add_numbers(name, need.type_of(name), *_parsed(text or ""))
        yield frame
        if count < size:
            return
        found = _row(reader, f"SELECT {order} FROM {rest} ORDER BY {order} LIMIT 1 OFFSET {size - 1}", last)
        last = dict(zip(key, found, strict=True))
        rest = f"{table} WHERE ({order}) > ({', '.join(f':{name}' for name in key)})"


def _joined(name: str) -> str:
    return f"group_concat({name})" if name in VID_COLUMNS or name == "rank" else f"group_concat(ifnull({name}, 'N'))"


def _parsed(text: str) -> tuple[Any, Any]:
    """The numbers, and which of them are NULL."""
    numbers = numpy.fromstring(text.replace("N", "0"), dtype=numpy.int64, sep=",")
    if "N" not in text:
        return numbers, None
    letters = numpy.frombuffer(f"{text},".encode(), dtype=numpy.uint8)
    return numbers, letters[numpy.flatnonzero(letters == ord(",")) - 1] == ord("N")


def _row(reader: Reader, sql: str, arguments: dict[str, Any]) -> tuple[Any, ...]:
    ((row,),) = reader.batches(sql, arguments)
    return row


def _others(reader: Reader, need: Need, names: Sequence[str]) -> Iterator[Frame]:
    sql = f"SELECT {', '.join(names)} FROM {table_name(need.schema)} ORDER BY {', '.join(primary_key(need.schema))}"
    kinds = list(map(need.type_of, names))
    columns: list[list[Any]] = [[] for _ in names]
    size = 0

    def flushed() -> Frame:
        frame = Frame()
        for name, kind, column in zip(names, kinds, columns, strict=True):
            frame.add(name, kind, column)
            column.clear()
        return frame

    for rows in reader.batches(sql, {}):
        if size > _FRAME_BYTES:
            yield flushed()
            size = 0
        for place, column in enumerate(columns):
            values = [row[place] for row in rows]
            column += values
            size += len(values) * _BYTES_PER_OBJECT
            if kinds[place] is Type.STRING:
                size += sum(map(len, filter(None, values)))
    yield flushed()
