"""Finds the files that a path stands for, and makes each one readable many times.

An import reads a file more than once, so what comes from a pipe or is compressed is first copied to a temporary folder.
"""

import glob
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from ngqlite.errors import Error
from ngqlite.storage import is_open_database
from ngqlite.transfer.reading.encoding import read_blocks
from ngqlite.transfer.reading.table import Progress

# Past this length, a line or a JSON object is more likely a file of another kind. Reading it would take the memory.
LONGEST_RECORD = 1 << 25
_GZIP, _XZ, _BZIP2, _ZIP = rb"\x1f\x8b", rb"\xfd7zXZ\0", rb"BZh[1-9]1AY&SY", rb"PK(\x03\x04|\x05\x06)"


class InputFile:
    """`name` is for messages and tells the format. `path` is where the bytes are, and `origin` where they came from."""

    def __init__(self, name: str, path: str, origin: str, encoding: str | None) -> None:
        self.name = name
        self.path = path
        self.origin = origin
        self.size = os.path.getsize(path)
        self._encoding = encoding

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        with _explaining(self.name), open(self.path, "rb") as stream:
            yield stream

    def head(self) -> bytes:
        with self.opened() as stream:
            return stream.read(512)

    def pieces(self, progress: Progress | None = None) -> Iterator[str]:
        """The text, cut anywhere."""
        with self.opened() as stream:
            for piece in read_blocks(stream, self._encoding, self.name):
                if progress:
                    progress(stream.tell())
                yield piece

    def blocks(self, progress: Progress | None = None) -> Iterator[str]:
        """The text, in pieces that end where a line does."""
        unfinished: list[str] = []
        for piece in self.pieces(progress):
            # A CR at the very end may be half of a CRLF.
            end = piece.rfind("\n") + 1 or piece.rfind("\r", 0, -1) + 1
            if end:
                yield "".join(unfinished) + piece[:end]
                unfinished.clear()
            unfinished.append(piece[end:])
            if sum(map(len, unfinished)) > LONGEST_RECORD:
                raise Error(f"{self.name} has a line of more than {LONGEST_RECORD:,} characters.")
        if last := "".join(unfinished):
            yield last + "\n"

    def refuse_fence(self, line: int, text: str) -> None:
        if text.startswith("```"):
            raise Error(
                f"{self.name}, line {line}: this is the fence of a Markdown block, not data. Remove the ``` lines."
            )


@contextmanager
def input_files(name: str, encoding: str | None) -> Iterator[list[InputFile]]:
    """`name` is a path or a glob, or either of them inside a zip archive, as in `data.zip/people*.csv`."""
    with ExitStack() as stack:
        finder = _Finder(stack, encoding)
        with _explaining(name):
            files = finder.find(name)
        yield files


class _Finder:
    def __init__(self, stack: ExitStack, encoding: str | None) -> None:
        self._stack = stack
        self._encoding = encoding
        self._folder: str | None = None

    def find(self, name: str) -> list[InputFile]:
        path = os.path.expanduser(name)
        if os.path.lexists(path):
            return self._contents(name, path, None)
        if matches := sorted(filter(os.path.isfile, glob.glob(path, recursive=True))):
            return [file for match in matches for file in self._contents(match, match, None)]
        if (inside := re.fullmatch(r"(?i)(.*\.zip)[/\\](.+)", path)) and os.path.isfile(inside[1]):
            return self._contents(inside[1], inside[1], inside[2])
        raise Error(f"No file matches {name}." if "*" in name else f"Cannot read {name}: No such file or directory.")

    def _contents(self, name: str, path: str, members: str | None) -> list[InputFile]:
        # Asked before opening: closing a second handle would drop the locks that SQLite holds on the file.
        if is_open_database(path):
            raise Error(f"{name} is not a file to import: it is a database that is open here.")
        with _explaining(name):
            file = InputFile(name, path if os.path.isfile(path) else self._copy_of_pipe(path), path, self._encoding)
            head = file.head()
            if not re.match(b"|".join([_GZIP, _XZ, _BZIP2, _ZIP]), head):
                return [file]
            from ngqlite.transfer.reading import archives

            if re.match(_ZIP, head):
                unpacked = archives.unzip(file.path, name, members, self._new_file)
            else:
                method = "gzip" if re.match(_GZIP, head) else "xz" if re.match(_XZ, head) else "bzip2"
                unpacked = {name: archives.decompress(file.path, name, method, self._new_file)}
            return [InputFile(inner, copy, path, self._encoding) for inner, copy in unpacked.items()]

    def _copy_of_pipe(self, path: str) -> str:
        with open(path, "rb") as pipe, self._new_file() as copy:
            shutil.copyfileobj(pipe, copy)
        return copy.name

    def _new_file(self) -> IO[bytes]:
        if self._folder is None:
            self._folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="ngqlite-import-"))
        return tempfile.NamedTemporaryFile(dir=self._folder, delete=False)


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    if "\0" in name:
        raise Error("A file name cannot hold a NUL character.")
    try:
        yield
    except OSError as error:
        raise Error(f"Cannot read {name}: {error.strerror or error}.") from None
