"""The rows of a bulk INSERT, a few thousand at a time, whether they are given by row or by column."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from sys import getsizeof
from typing import Any

_CHUNK_ROWS, _CHUNK_BYTES = 4096, 16 * 2**20


class ByColumn:
    """Rows that came as equally long columns, and stay so."""

    def __init__(self, columns: Sequence[Sequence[Any]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Sequence[Any]]:
        return zip(*self.columns, strict=True)


Chunk = list[Sequence[Any]] | ByColumn


def columns_of(chunk: Chunk) -> Iterable[Sequence[Any]]:
    return chunk.columns if isinstance(chunk, ByColumn) else zip(*chunk, strict=True)


def chunks_of_rows(rows: Iterable[Sequence[Any]]) -> Iterator[Chunk]:
    remaining = iter(rows)
    chunk: list[Sequence[Any]] = []
    size = 0
    while some := list(islice(remaining, 64)):
        chunk += some
        size += len(some) * sum(map(getsizeof, some[0] if isinstance(some[0], list | tuple) else ()))
        if len(chunk) >= _CHUNK_ROWS or size >= _CHUNK_BYTES:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk


def chunks_of_columns(given: Iterable[Sequence[Sequence[Any]]]) -> Iterator[Chunk]:
    """The chunks are copies, so their source may fill its lists anew."""
    for columns in given:
        lists = [column if isinstance(column, list | tuple) else list(column) for column in columns]
        for start in range(0, len(lists[0]) if lists else 0, _CHUNK_ROWS):
            yield ByColumn([values[start : start + _CHUNK_ROWS] for values in lists])
