"""Every public name, argument, flag and command is a promise, and interface.txt lists them, one fact to a line.

A released line is never changed or removed. A new public thing gets its line when it is added.
"""

import inspect
from pathlib import Path

import ngqlite
from ngqlite.functions import all_aggregates, all_functions
from ngqlite_console import pytest_plugin
from ngqlite_console.cli.flags import console_parser
from ngqlite_console.cli.serve import serve_parser
from ngqlite_console.commands import all_commands
from ngqlite_console.golden.runner import transcript_parser

PROMISED = set(Path(__file__).with_name("interface.txt").read_text().splitlines())
# Callers get these from the library, and never make one.
RECEIVED = (ngqlite.Session, ngqlite.Result, ngqlite.Stream)


def arguments(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name}({place}: {parameter.name}{default})"


def members(name, kind):
    if issubclass(kind, ngqlite.Error):
        yield f"{name} extends {kind.__base__.__name__}, code {kind.code}"
    elif kind is ngqlite.Special:
        yield from (f"{name}.{member.name}" for member in kind)
        return
    elif kind not in RECEIVED:
        yield from arguments(name, kind)
    for member in {*vars(kind), *inspect.get_annotations(kind)} - {"code", "prefix"}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(function := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", function)


def library():
    for name in ngqlite.__all__:
        thing, name = getattr(ngqlite, name), f"ngqlite.{name}"
        yield name
        yield from members(name, thing) if inspect.isclass(thing) else arguments(name, thing)
    yield from (f"pytest fixture {name}" for name in vars(pytest_plugin) if name.startswith("ngqlite_"))
    yield from members("pytest ngqlite_server", pytest_plugin.RunningServer)


def command_line():
    for parser in (console_parser(), transcript_parser(), serve_parser()):
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                takes_value = action.option_strings and action.nargs != 0
                for value in action.choices or ["VALUE" if takes_value else ""]:
                    yield f"{parser.prog} {flag} {value}".rstrip()
    yield from (f":{name}" for command in all_commands() for name in (command.name, *command.aliases))


def offered():
    functions = {f"nGQL {function.name}()" for function in (*all_functions(), *all_aggregates())}
    return {*library(), *command_line(), *functions}


def test_every_promise_is_kept():
    assert sorted(PROMISED - offered()) == []


def test_everything_public_is_listed():
    assert sorted(offered() - PROMISED) == []
