"""Chunks kept in a temporary file, for rows that are costly to get a second time."""

import pickle
import tempfile
from collections.abc import Iterator
from functools import cached_property
from typing import IO

from ngqlite.errors import Error
from ngqlite.transfer.reading.table import Chunk, Progress


class Spool:
    """Holds sequences of chunks, each under a name. The file has no path, so only we write what is unpickled."""

    def __init__(self) -> None:
        self._positions: dict[str, list[int]] = {}

    @cached_property
    def _file(self) -> IO[bytes]:
        return tempfile.TemporaryFile()

    def add(self, name: str, chunk: Chunk) -> None:
        self._positions.setdefault(name, []).append(self._file.seek(0, 2))
        try:
            pickle.dump(chunk, self._file, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
            raise Error(f"A cell holds something that has no counterpart in nGQL: {error}.") from None

    def count(self, name: str) -> int:
        """The number of chunks, which is the measure of `progress`."""
        return len(self._positions.get(name, ()))

    def chunks(self, name: str, progress: Progress | None) -> Iterator[Chunk]:
        for number, position in enumerate(self._positions.get(name, ()), 1):
            self._file.seek(position)
            yield pickle.load(self._file)
            if progress:
                progress(number)

    def close(self) -> None:
        if self._positions:
            self._file.close()
