"""The `ngqlite` command: chooses what to run, and turns its end into an exit code."""

import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing, suppress

from ngqlite import Error
from ngqlite.recursion import deep_recursion
from ngqlite_console.cli.connection import Connector
from ngqlite_console.cli.consoles import open_console
from ngqlite_console.cli.flags import console_parser, parse_flags
from ngqlite_console.output.errors import error_line
from ngqlite_console.output.printer import Printer
from ngqlite_console.output.wrapping import screen_width, wrap_message
from ngqlite_console.running.console import Bail, Console, Quit
from ngqlite_console.running.script import run_file, run_stream, run_text

# What a shell reports for a process ended by SIGINT or SIGPIPE.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_STANDARD_INPUT = ("file", "-")


def command() -> int:
    """`main`, in a process that ends with it."""
    code = main()
    # Python would otherwise search all modules for garbage as it exits, which takes a tenth of a short run.
    gc.freeze()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_output()
    try:
        try:
            with deep_recursion():  # Printing a deeply nested value needs it, as computing it did.
                return _dispatch(list(sys.argv[1:] if argv is None else argv))
        finally:
            sys.stdout.flush()
    except Error as error:
        print(wrap_message(error_line(error), screen_width(sys.stderr)), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return _PIPE_CLOSED
    except OSError as error:
        _drop_output()
        print(f"ngqlite: {error}", file=sys.stderr)
        return 1


def _dispatch(arguments: list[str]) -> int:
    match arguments:
        case ["test", *rest]:
            from ngqlite_console.golden import runner

            return runner.main(rest)
        case ["serve", *rest]:
            from ngqlite_console.cli import serve

            return serve.main(rest)
    return _run_console(parse_flags(console_parser(), arguments))


def _run_console(flags: Namespace) -> int:
    printer = Printer(sys.stdout, sys.stderr)
    printer.format = flags.format
    printer.timing = flags.timing or printer.at_terminal
    printer.echoes = flags.echo
    printer.safe_csv = flags.safe_csv
    printer.shows_notes = not flags.no_notes
    console = open_console(Connector(flags), flags.database, printer, flags.space)
    with closing(console), console.interrupts:
        console.encoding = flags.encoding
        console.sleeps = not flags.no_sleep
        if not flags.scripts and sys.stdin and sys.stdin.isatty():
            from ngqlite_console.shell.prompt import interact

            interact(console)
            return 0
        console.bails = flags.bail
        with suppress(Quit, Bail):
            for kind, script in flags.scripts or [_STANDARD_INPUT]:
                _run_script(console, kind, script)
    # Only now is it known: closing fails a script that left a transaction open.
    return 1 if console.failed else 0


def _run_script(console: Console, kind: str, script: str) -> None:
    if kind == "text":
        run_text(console, script, "<eval>")
    elif script != "-":
        run_file(console, script)
    elif sys.stdin:
        run_stream(console, io.FileIO(sys.stdin.fileno(), closefd=False), "<stdin>")


def _prepare_output() -> None:
    """Piped output is UTF-8 whatever the locale, and no character stops a terminal's.

    Each answer is flushed when it is whole, so PYTHONUNBUFFERED would only add a system call to each row.
    """
    if sys.stdout is None or sys.stderr is None:  # Closed by the shell, as with `>&-`.
        nowhere = io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", "backslashreplace")
        sys.stdout, sys.stderr = sys.stdout or nowhere, sys.stderr or nowhere
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace", write_through=False)


def _drop_output() -> None:
    """Python flushes standard output as it exits, and would complain a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
