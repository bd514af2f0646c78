"""Commands that change how later statements run or print. Without an argument, each shows its setting."""

import json
import re
from contextlib import suppress
from typing import Any

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite.values import from_python, to_text
from ngqlite_console.commands.registry import command
from ngqlite_console.output import FORMATS
from ngqlite_console.output.units import parse_seconds, parse_size, size_text
from ngqlite_console.running.console import Console
from ngqlite_grammar import ParseError, parse_expression

_SWITCH = {"on": True, "off": False}


@command(":format [NAME]", f"Print results as {', '.join(FORMATS)}.", choices=lambda: FORMATS)
def set_format(console: Console, argument: str) -> None:
    name = argument.lower()
    if not name:
        marks = {console.printer.format: "*"}
        console.printer.text("\n".join(f"{marks.get(key, ' ')} {key:<9} {FORMATS[key].help}" for key in FORMATS))
    elif name in FORMATS:
        console.printer.format = name
    else:
        raise Error(f"Unknown format `{argument}'.{suggestion(name, FORMATS) or ' Type :format for the list.'}")


@command(":timing [on|off]", "Print row counts and times after each result.", choices=lambda: _SWITCH)
def set_timing(console: Console, argument: str) -> None:
    if not argument:
        console.printer.text(f"Timing is {'on' if console.printer.timing else 'off'}.")
    elif argument.lower() in _SWITCH:
        console.printer.timing = _SWITCH[argument.lower()]
    else:
        raise Error(f"Write :timing on or :timing off, not `{argument}'.")


@command(":timeout [SECONDS|off]", "Limit the time that one request may take.", choices=lambda: ["off"])
def set_timeout(console: Console, argument: str) -> None:
    session = console.session
    if argument:
        session.timeout = None if argument.lower() == "off" else parse_seconds(argument) or None
    else:
        console.printer.text(f"The time limit is {'off' if session.timeout is None else f'{session.timeout:g}s'}.")


@command(":memory [SIZE|off]", "Limit the rows that one request may hold, as in 512MB.", choices=lambda: ["off"])
def set_memory_limit(console: Console, argument: str) -> None:
    session = console.session
    if argument:
        session.memory_limit = None if argument.lower() == "off" else parse_size(argument) or None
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
