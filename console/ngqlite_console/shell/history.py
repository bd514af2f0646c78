"""The history file: private to its user, and without passwords."""

import os
import re
from pathlib import Path

from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from ngqlite import Error
from ngqlite_console.files import check_not_database

# Generous on purpose: a mistyped statement holds the password too.
_SECRET = re.compile(r"(?i)\bpass(?:word|wd)|\b(?:create|alter)[\s\\]+user\b|\bsign[\s\\]+in\b|://[^/\s]*@")


class _PrivateHistory(FileHistory):
    def store_string(self, string: str) -> None:
        if _SECRET.search(string):
            return
        try:
            _create_private(Path(os.fsdecode(self.filename)))
            super().store_string(string)
        except (OSError, UnicodeError):  # A full disk must not end the session.
            return


def open_history() -> History:
    """Where no file can be kept, the history lasts for this session only."""
    try:
        path = _history_path()
        check_not_database(str(path))
        _create_private(path)
    except (OSError, RuntimeError, Error):
        return InMemoryHistory()
    return _PrivateHistory(path)


def _history_path() -> Path:
    if named := os.environ.get("NGQLITE_HISTORY"):
        return Path(named)
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "ngqlite" / "history"


def _create_private(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    if path.is_file():  # It may be /dev/null.
        path.chmod(0o600)
