"""Commands that run scripts, and that steer one."""

import re
import time

from ngqlite import Error
from ngqlite_console.commands.data_sets import BUILT_IN, data_set_names, find_data_set
from ngqlite_console.commands.registry import command
from ngqlite_console.files import path_of
from ngqlite_console.output.units import parse_seconds
from ngqlite_console.running.console import Bail, Console, Quit
from ngqlite_console.running.script import load_file, source_file

LOADED = "Load dataset succeeded!"
_LONGEST_SLEEP_SECONDS = 10**9
_NOT_THE_MANUALS = (
    "This sample has the schema of NebulaGraph's manual but other rows, so the manual's examples give other tables."
    " For the manual's rows, run :play nebula/basketballplayer in a new database."
)


@command(
    ":play NAME",
    "Load a data set: basketballplayer (built in), nebula/basketballplayer, nebula/nba, or ./data/NAME.ngql.",
    details="The nebula/ data sets are those of NebulaGraph's manual, and are downloaded once.\n"
    "The script prints nothing, skips :sleep, and stops at its first error.",
    choices=data_set_names,
)
def play(console: Console, name: str) -> None:
    path = find_data_set(name, announce=console.printer.aside)
    try:
        load_file(console, str(path))
    except Bail:
        if console.bails:
            raise
        return
    console.printer.status(LOADED)
    if path.parent == BUILT_IN:
        console.printer.notes([_NOT_THE_MANUALS])


@command(":source FILE", "Run a script.")
def source(console: Console, argument: str) -> None:
    source_file(console, path_of(argument))


@command(":sleep SECONDS", "Wait. Skipped by :play and --no-sleep.")
def sleep(console: Console, argument: str) -> None:
    seconds = parse_seconds(argument)
    if console.sleeps:
        console.printer.out.flush()
        time.sleep(min(seconds, _LONGEST_SLEEP_SECONDS))


@command(":repeat COUNT", "Run the next statement COUNT times, and print the average time.")
def repeat(console: Console, argument: str) -> None:
    if not re.fullmatch(r"\d{1,18}", argument) or int(argument) < 1:
        raise Error(f"`{argument}' is not a count. Write a whole number from 1, as in :repeat 10.")
    console.repeats = int(argument)


@command(":exit", "Leave. So do :quit, exit, quit and Ctrl-D.", aliases=("quit", "q"))
def leave(console: Console, argument: str) -> None:
    raise Quit
