"""The files that commands name."""

import os
import re

from ngqlite import Error
from ngqlite.storage import is_open_database
from ngqlite.transfer.output_files import check_not_database, writing

__all__ = ["check_meant_as_database", "check_not_database", "check_not_live", "path_of", "writing"]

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
