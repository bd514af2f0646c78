"""Commands about the database as a whole."""

import os
import time
from contextlib import suppress

from ngqlite import Error, Result, Session
from ngqlite.errors import CancelledError, suggestion
from ngqlite_console.commands.registry import command
from ngqlite_console.files import path_of
from ngqlite_console.output.printer import microseconds_since
from ngqlite_console.running.console import Console
from ngqlite_grammar import quote_name


def describe_database(session: Session) -> str:
    return session.location or "a scratch database, gone when you leave (:save FILE keeps a copy)"


def enter_only_space(session: Session) -> bool:
    """Use the database's space if it has just one, and none is chosen. Scripts do without, and always say USE."""
    if session.space is not None:
        return False
    with suppress(Error):  # The user may not be allowed to look, or to enter.
        spaces = session.execute("SHOW SPACES").rows
        if len(spaces) == 1:
            session.execute(f"USE {quote_name(spaces[0][0])}")
    return session.space is not None


@command(":open [FILE]", "Move to another database file or nebula://HOST:PORT; without one, to a new scratch database.")
def open_database(console: Console, argument: str) -> None:
    target = path_of(argument) or None
    is_new = target is not None and not os.path.exists(target)
    console.open(target)
    session = console.session
    verb = "Created" if is_new and session.location and not session.is_remote else "Opened"
    console.printer.status(f"{verb} {describe_database(session)}.")
    if console.is_interactive and enter_only_space(session):
        console.printer.status(f"Using its only space, {session.space}.")


@command(":save FILE", "Write a consistent copy of the database, even a scratch one, to a new file.")
def save(console: Console, argument: str) -> None:
    path = path_of(argument)
    console.session.save(path)
    left_out = ", without the changes of the open transaction" if console.session.in_transaction else ""
    console.printer.status(f"Saved a copy to {path}{left_out}.")


@command(":check", "Verify the file, both directions of each edge, every index and each row's partition.")
def check(console: Console, argument: str) -> None:
    if faults := console.session.check():
        count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
        raise Error("\n".join([f"The database has {count}:", *faults]))
    console.printer.status("No faults found.")


@command(
    ":schema [NAME]",
    "Show the space's tags and edge types, or one of them, with counts and indexes.",
    names=("tag", "edge"),
)
def schema(console: Console, argument: str) -> None:
    started = time.perf_counter()
    session, wanted = console.session, argument.strip("`")
    listed = [(kind, row[0]) for kind in ("tag", "edge") for row in session.execute(f"SHOW {kind}S")]
    chosen = [(kind, name) for kind, name in listed if wanted in ("", name)]
    if wanted and not chosen:
        nearest = suggestion(wanted, [name for _, name in listed])
        raise Error(f"`{session.space}' has no tag or edge type `{wanted}'.{nearest}")
    indexes = _indexes(session)
    rows = [
        (
            kind,
            name,
            _count(session, kind, name),
            ", ".join(f"{row[0]} {row[1]}" for row in session.execute(f"DESCRIBE {kind} {quote_name(name)}")),
            ", ".join(text for owner, text in indexes if owner == name),
        )
        for kind, name in chosen
    ]
    elapsed_us = microseconds_since(started)
    console.printer.result(Result(["Kind", "Name", "Count", "Properties", "Indexes"], rows, elapsed_us), elapsed_us)


def _indexes(session: Session) -> list[tuple[str, str]]:
    """The tag or edge type of each index, and its description."""
    ordinary = [row for kind in ("TAG", "EDGE") for row in session.execute(f"SHOW {kind} INDEXES")]
    found = [(owner, f"{index}({', '.join(fields)})") for index, owner, fields in ordinary]
    try:
        found += [(row[2], f"{row[0]}(full text: {row[3]})") for row in session.execute("SHOW FULLTEXT INDEXES")]
    except CancelledError:
        raise
    except Error:
        pass  # A cluster may have no text service.
    return found


def _count(session: Session, kind: str, name: str) -> int | None:
    """None where the count is refused: a cluster may not scan without an index."""
    pattern = f"(v:{quote_name(name)})" if kind == "tag" else f"()-[e:{quote_name(name)}]->()"
    try:
        count: int = session.execute(f"MATCH {pattern} RETURN count(*)").rows[0][0]
    except CancelledError:
        raise
    except Error:
        return None
    return count
