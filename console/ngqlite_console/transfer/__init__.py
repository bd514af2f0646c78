"""The old import path, until its last user has switched."""

from typing import Any

from ngqlite import Session, connect
from ngqlite.transfer.dumping import script
from ngqlite.transfer.waiting import execute_waiting

__all__ = ["execute_waiting"]


def dump_lines(session: Session) -> Any:
    return script.dump_lines(session, connect)


def __getattr__(name: str) -> Any:
    from ngqlite_console.commands import transfer

    return getattr(transfer, name)
