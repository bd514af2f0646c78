"""Commands that run scripts, and that steer one."""

import time
from pathlib import Path

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite_console.commands.registry import command
from ngqlite_console.files import path_of
from ngqlite_console.output.units import parse_seconds
from ngqlite_console.running.console import Bail, Console, Quit
from ngqlite_console.running.script import load_file, run_file

LOADED = "Load dataset succeeded!"
_LONGEST_SLEEP_SECONDS = 10**9


def data_sets() -> dict[str, Path]:
    """A file in ./data hides the built-in data set of the same name."""
    folders = (Path(__file__).parent.parent / "data", Path("data"))
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.ngql"))}


@command(
    ":play NAME",
    "Load a data set: ./data/NAME.ngql, or the built-in basketballplayer.",
    details="The script prints nothing, skips :sleep, and stops at its first error.",
    choices=data_sets,
)
def play(console: Console, name: str) -> None:
    known = data_sets()
    if name not in known:
        hint = suggestion(name, known) or f" There is: {', '.join(known)}."
        raise Error(f"No data set `{name}' is built in or in ./data.{hint}")
    try:
        load_file(console, str(known[name]))
    except Bail:
        if console.bails:
            raise
    else:
        console.printer.status(LOADED)


@command(":source FILE", "Run a script.")
def source(console: Console, argument: str) -> None:
    run_file(console, path_of(argument))


@command(":sleep SECONDS", "Wait. Skipped by :play and --no-sleep.")
def sleep(console: Console, argument: str) -> None:
    seconds = parse_seconds(argument)
    if console.sleeps:
        console.printer.out.flush()
        time.sleep(min(seconds, _LONGEST_SLEEP_SECONDS))


@command(":repeat COUNT", "Run the next statement COUNT times, and print the average time.")
def repeat(console: Console, argument: str) -> None:
    if not argument.isdecimal() or len(argument) > 18 or int(argument) < 1:
        raise Error(f"`{argument}' is not a count. Write a whole number from 1, as in :repeat 10.")
    console.repeats = int(argument)


@command(":exit", "Leave. So do :quit, exit, quit and Ctrl-D.", aliases=("quit", "q"))
def leave(console: Console, argument: str) -> None:
    raise Quit
