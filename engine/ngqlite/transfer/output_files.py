"""Writing the files that users name, so that no slip or failure destroys what was there."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ngqlite.errors import Error
from ngqlite.storage import is_open_database


def check_not_database(path: str) -> None:
    """A slip of the completion key must not put a CSV file in the place of a database."""
    # An open database is not read here: closing a second handle would drop the locks that SQLite holds on it.
    if is_open_database(path) or (os.path.isfile(path) and _is_sqlite(path)):
        raise Error(f"`{path}' is a database, and is left as it is. Name another file.")


def _is_sqlite(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return file.read(16) == b"SQLite format 3\0"
    return False


@contextmanager
def writing(path: str) -> Iterator[TextIO]:
    """Write a text file. An existing one is replaced only once the new one is whole; a new one is private."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "w", encoding="utf-8", newline="") as device:
                yield device
        else:
            with _replacing(os.path.realpath(path)) as file:
                yield file
    except OSError as error:
        raise Error(f"Cannot write `{path}': {error.strerror}.") from None


@contextmanager
def _replacing(path: str) -> Iterator[TextIO]:
    import tempfile

    descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(path), prefix=".ngqlite-")
    try:
        with open(descriptor, "w", encoding="utf-8", errors="surrogateescape", newline="") as file:
            if os.path.exists(path):
                open(path, "ab").close()  # Renaming alone would get past a write-protected file.
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            yield file
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
