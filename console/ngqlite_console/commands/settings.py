"""Commands that change how later statements run or print. Without an argument, each shows its setting."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite.values import from_python, to_text
from ngqlite_console.commands.registry import command
from ngqlite_console.output import FORMATS
from ngqlite_console.output.units import parse_seconds, parse_size, size_text
from ngqlite_console.running.console import Console
from ngqlite_grammar import ParseError, parse_expression

_SWITCH = {"on": True, "off": False}
_Amount = TypeVar("_Amount", int, float)


@command(":format [NAME]", f"Print results as {', '.join(FORMATS)}.", choices=lambda: FORMATS)
def set_format(console: Console, argument: str) -> None:
    name = argument.lower()
    if not name:
        current = console.printer.format
        lines = [f"{'*' if key == current else ' '} {key:<9} {known.help}" for key, known in FORMATS.items()]
        console.printer.text("\n".join(lines))
    elif name in FORMATS:
        console.printer.format = name
    else:
        raise Error(f"Unknown format `{argument}'.{suggestion(name, FORMATS) or ' Type :format for the list.'}")


@command(":timing [on|off]", "Print row counts and times after each result.", choices=lambda: _SWITCH)
def set_timing(console: Console, argument: str) -> None:
    console.printer.timing = _switch(console, "timing", argument, console.printer.timing, "Timing is")


@command(":notes [on|off]", "Point out likely mistakes, on standard error.", choices=lambda: _SWITCH)
def set_notes(console: Console, argument: str) -> None:
    console.printer.shows_notes = _switch(console, "notes", argument, console.printer.shows_notes, "Notes are")


@command(":wrap [on|off]", "Fit tables and messages to the terminal's width.", choices=lambda: _SWITCH)
def set_wrapping(console: Console, argument: str) -> None:
    console.printer.wraps = _switch(console, "wrap", argument, console.printer.wraps, "Wrapping is")


@command(":timeout [SECONDS|off]", "Limit the time that one request may take.", choices=lambda: ["off"])
def set_timeout(console: Console, argument: str) -> None:
    session = console.session
    if argument:
        session.timeout = _limit(argument, parse_seconds)
    else:
        console.printer.text(f"The time limit is {'off' if session.timeout is None else f'{session.timeout:g}s'}.")


@command(":memory [SIZE|off]", "Limit the rows that one request may hold, as in 512MB.", choices=lambda: ["off"])
def set_memory_limit(console: Console, argument: str) -> None:
    session = console.session
    if argument:
        session.memory_limit = _limit(argument, parse_size)
    else:
        limit = session.memory_limit
        console.printer.text(f"The memory limit is {'off' if limit is None else size_text(limit)}.")


@command(
    ":param NAME => VALUE",
    "Set $NAME for later statements; without a VALUE, remove it.",
    details='VALUE is JSON or an nGQL expression: :param ids => ["player100", "player101"]',
)
def set_parameter(console: Console, argument: str) -> None:
    assignment = re.fullmatch(r"(?s)\$?([^\W\d]\w*)\s*=>\s*(.*)", argument)
    if assignment is None:
        raise Error('Usage: :param NAME => VALUE, as in :param who => "player100"')
    name, value = assignment.groups()
    if value:
        console.parameters[name] = _evaluate(console, value)
    else:
        del console.parameters[_known_parameter(console, name)]


@command(":params [NAME]", "Show the parameters, or one of them.")
def show_parameters(console: Console, argument: str) -> None:
    names = [_known_parameter(console, argument.removeprefix("$"))] if argument else sorted(console.parameters)
    lines = [f"{name} => {to_text(console.parameters[name])}" for name in names]
    console.printer.text("\n".join(lines) or "No parameter is set.")


def _switch(console: Console, name: str, argument: str, is_on: bool, subject: str) -> bool:
    """The setting after the command `name`. Without an argument it stays, and is shown."""
    if not argument:
        console.printer.text(f"{subject} {'on' if is_on else 'off'}.")
        return is_on
    if argument.lower() not in _SWITCH:
        raise Error(f"Write :{name} on or :{name} off, not `{argument}'.")
    return _SWITCH[argument.lower()]


def _limit(argument: str, parse: Callable[[str], _Amount]) -> _Amount | None:
    """Both `off` and zero mean no limit."""
    if argument.lower() == "off":
        return None
    return parse(argument) or None


def _known_parameter(console: Console, name: str) -> str:
    if name not in console.parameters:
        raise Error(f"No parameter `{name}' is set.{suggestion(name, console.parameters)}")
    return name


def _evaluate(console: Console, text: str) -> Any:
    """nebula-console reads JSON, whose maps have quoted keys. nGQL's maps do not, and nGQL has dates."""
    try:
        with suppress(ValueError, RecursionError):
            return from_python(json.loads(text))
        parse_expression(text)  # It must be an expression alone, with no statement behind it.
        return console.session.execute(f"RETURN {text}", console.parameters).rows[0][0]
    except (ParseError, Error) as error:
        raise Error(f"`{text}' is neither JSON nor a constant nGQL expression. {error}") from None
