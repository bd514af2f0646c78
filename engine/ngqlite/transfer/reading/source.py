"""A file to import, and the chunks of cells that it is read in."""

import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from os.path import expanduser
from typing import IO, Any, NamedTuple, Protocol

from ngqlite.errors import Error
from ngqlite.transfer.reading.encoding import read_blocks

# Text, or None for NULL. JSON also has lists of cells, and objects.
Cell = Any
Progress = Callable[[int], object]


class Chunk(NamedTuple):
    """Some rows, column by column, with the line that each row starts on."""

    lines: Sequence[int]
    columns: Sequence[Sequence[Cell]]


class Table(Protocol):
    """`header` names the columns, and `notes` tell the user what reading leaves out.

    `padded` has the first line, so far, on which each column kept spaces around unquoted text.
    """

    header: list[str]
    notes: list[str]
    padded: dict[int, int]
    usually_has_decimal_points: bool

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        """The rows from the start, each time. The columns numbered in `trimmed` lose their unquoted spaces."""


class TextFile:
    """A file that can be read many times, also by two readers at once."""

    def __init__(self, stream: IO[bytes], name: str, encoding: str | None) -> None:
        self.name = name
        self.size = stream.seek(0, 2)
        self._stream = stream
        self._encoding = encoding

    def blocks(self, progress: Progress | None = None) -> Iterator[str]:
        """The text, in pieces that end where a line does."""
        position = self._stream.seek(0)
        unfinished: list[str] = []
        for block in read_blocks(self._stream, self._encoding, self.name):
            position = self._stream.tell()
            if progress:
                progress(position)
            # A CR at the very end may be half of a CRLF.
            end = block.rfind("\n") + 1 or block.rfind("\r", 0, -1) + 1
            if end:
                yield "".join(unfinished) + block[:end]
                self._stream.seek(position)
                unfinished.clear()
            unfinished.append(block[end:])
        if last := "".join(unfinished):
            yield last + "\n"

    def refuse_fence(self, line: int, text: str) -> None:
        if text.startswith("```"):
            raise self.error(line, "this is the fence of a Markdown block, not data. Remove the ``` lines.")

    def error(self, line: int, message: str, column: str | None = None) -> Error:
        return Error(f"{self.name}, line {line}{f', column {column}' if column else ''}: {message}")


@contextmanager
def open_text(path: str, encoding: str | None) -> Iterator[TextFile]:
    with ExitStack() as stack:
        try:
            stream: IO[bytes] = stack.enter_context(open(expanduser(path), "rb"))
            if not stream.seekable():
                pipe, stream = stream, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(pipe, stream)
            file = TextFile(stream, path, encoding)
        except (OSError, ValueError) as error:
            raise Error(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
        yield file
