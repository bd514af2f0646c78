"""The files that commands name."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ngqlite import Error
from ngqlite.storage import is_open_database

_NOT_DATABASES = {
    r"\w+://.*|(?:[\w.-]*:|\[.*\]:)?\d+": "A server is named as nebula://HOST:PORT, and `ngqlite serve' takes --port.",
    r"serve|test": "`serve' and `test' come first, before any flag.",
    r"help|version": "Did you mean --help or --version?",
    r".*\.ngql": "A script is run with -f or :source.",
    r"(?:show|use|create|match|go|fetch|lookup|insert|yield|return)\s[^.]*|.*;.*": "A statement is run with -e.",
}


def path_of(argument: str) -> str:
    """A command's whole argument as a path. Spaces need no quotes, but quotes are allowed."""
    if len(argument) > 1 and argument[0] == argument[-1] and argument[0] in "\"'":
        argument = argument[1:-1]
    if "\0" in argument:
        raise Error("A file name cannot hold a NUL character.")
    return os.path.expanduser(argument)


def check_meant_as_database(path: str | None) -> None:
    """A missing file is created, so after a slip the writes would succeed, in the wrong place."""
    if path is None or os.path.exists(path) or os.path.isabs(path) or path.startswith("./"):
        return
    for form, hint in _NOT_DATABASES.items():
        if re.fullmatch(form, path, re.IGNORECASE):
            raise Error(f"No database of that name exists. {hint} To create one all the same, put ./ before its name.")


def check_not_live(path: str) -> None:
    """Call before reading a user's file: to open and close the live database would drop SQLite's locks on it."""
    if is_open_database(path):
        raise Error(f"`{path}' belongs to the open database, and is not read as input. Name another file.")


def check_not_database(path: str) -> None:
    """A slip of the completion key must not put a CSV file in the place of a database."""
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
