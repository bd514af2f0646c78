"""Commands about the database as a whole, and about moving data in and out of it."""

import os
import time
from contextlib import closing

from ngqlite import Error, Result, Session
from ngqlite.errors import CancelledError, suggestion
from ngqlite_console.commands.registry import command
from ngqlite_console.files import check_not_database, path_of, writing
from ngqlite_console.output.printer import microseconds_since
from ngqlite_console.running.console import Console
from ngqlite_console.transfer import IMPORT_USAGE, dump_lines, import_command
from ngqlite_grammar import quote_name


def describe_database(session: Session) -> str:
    return session.location or "a scratch database, gone when you leave (:save FILE keeps a copy)"


@command(":open [FILE]", "Move to another database file or nebula://HOST:PORT; without one, to a new scratch database.")
def open_database(console: Console, argument: str) -> None:
    target = path_of(argument) or None
    is_new = target is not None and not os.path.exists(target)
    console.open(target)
    verb = "Created" if is_new and not console.session.is_remote else "Opened"
    console.printer.status(f"{verb} {describe_database(console.session)}.")


@command(":save FILE", "Write a consistent copy of the database, even a scratch one, to a new file.")
def save(console: Console, argument: str) -> None:
    path = path_of(argument)
    console.session.save(path)
    console.printer.status(f"Saved a copy to {path}.")


@command(":check", "Verify the file, both directions of each edge, every index and each row's partition.")
def check(console: Console, argument: str) -> None:
    if faults := console.session.check():
        count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
        raise Error("\n".join([f"The database has {count}:", *faults]))
    console.printer.status("No faults found.")


@command(
    ":import FILE ...",
    "Load a CSV, TSV or JSON Lines file into a tag or an edge type, all or nothing.",
    details=IMPORT_USAGE,
)
def import_file(console: Console, argument: str) -> None:
    printer = console.printer
    printer.out.flush()
    progress = printer.err.isatty() and not printer.quiet
    printer.status(import_command(console.session, argument, encoding=console.encoding, progress=progress))


@command(":dump [FILE]", "Write the current space as nGQL that restores it, here or on a cluster.")
def dump(console: Console, argument: str) -> None:
    with closing(dump_lines(console.session)) as lines:
        if not argument:
            console.printer.lines(lines)
            return
        path = path_of(argument)
        check_not_database(path, console.session)
        with writing(path) as file:
            file.writelines(f"{line}\n" for line in lines)
    console.printer.status(f"Dumped {console.session.space} to {path}.")


@command(":schema [NAME]", "Show the space's tags and edge types, or one of them, with counts and indexes.")
def schema(console: Console, argument: str) -> None:
    started = time.perf_counter()
    session, wanted = console.session, argument.strip("`")
    listed = [(kind, row[0]) for kind in ("tag", "edge") for row in session.execute(f"SHOW {kind}S")]
    chosen = [(kind, name) for kind, name in listed if wanted in ("", name)]
    if wanted and not chosen:
        nearest = suggestion(wanted, [name for _, name in listed])
        raise Error(f"`{session.space}' has no tag or edge type `{wanted}'.{nearest}")
    indexes = {kind: session.execute(f"SHOW {kind} INDEXES").rows for kind in ("tag", "edge")}
    rows = [
        (
            kind,
            name,
            _count(session, kind, name),
            ", ".join(f"{row[0]} {row[1]}" for row in session.execute(f"DESCRIBE {kind} {quote_name(name)}")),
            ", ".join(f"{index}({', '.join(fields)})" for index, owner, fields in indexes[kind] if owner == name),
        )
        for kind, name in chosen
    ]
    elapsed_us = microseconds_since(started)
    console.printer.result(Result(["Kind", "Name", "Count", "Properties", "Indexes"], rows, elapsed_us), elapsed_us)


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
