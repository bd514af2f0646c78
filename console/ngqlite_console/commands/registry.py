"""The one table of `:` commands. Dispatch, help, completion and the manual all read it."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite_console.running.console import Console

Handler = Callable[[Console, str], None]

# A comment's mark stands alone, so that `#N/A` and `//host/share` are arguments.
_QUOTED_OR_COMMENT = r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`)|[\s;](?:#|//)(?:\s.*)?$"""


class Command(NamedTuple):
    """`arguments` is as help shows it, in brackets if optional.

    Completion offers files for a FILE, the words of `choices`, the database's `names` of these kinds (after the file,
    if there is one), and the `--options` that `details` mentions.
    """

    name: str
    arguments: str
    summary: str
    handler: Handler
    aliases: tuple[str, ...]
    details: str
    choices: Callable[[], Iterable[str]]
    names: tuple[str, ...]

    @property
    def usage(self) -> str:
        return f":{self.name} {self.arguments}".rstrip()

    @property
    def takes_file(self) -> bool:
        return "FILE" in self.arguments

    @property
    def options(self) -> list[str]:
        return sorted(set(re.findall(r"--[a-z][a-z-]*", self.details)))


COMMANDS: dict[str, Command] = {}


def command(
    usage: str,
    summary: str,
    *,
    aliases: tuple[str, ...] = (),
    details: str = "",
    choices: Callable[[], Iterable[str]] = tuple,
    names: tuple[str, ...] = (),
) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        name, _, arguments = usage.removeprefix(":").partition(" ")
        COMMANDS[name] = Command(name, arguments, summary, handler, aliases, details, choices, names)
        return handler

    return register


def all_commands() -> list[Command]:
    return sorted(COMMANDS.values(), key=lambda known: known.name)


def find_command(name: str) -> Command | None:
    name = name.lower()
    return COMMANDS.get(name) or next((known for known in COMMANDS.values() if name in known.aliases), None)


def run_command(console: Console, line: str) -> None:
    """`line` may also be a bare `exit` or `quit`."""
    name, argument = _split(line)
    found = find_command(name)
    if found is None:
        words = [word for known in all_commands() for word in (known.name, *known.aliases) if len(word) > 1]
        nearest = suggestion(name, words).replace("`", "`:")
        raise Error(f"Unknown command `:{name}'.{nearest or ' Type :help for the list.'}")
    needs_argument = bool(found.arguments) and not found.arguments.startswith("[")
    if (needs_argument and not argument) or (argument and not found.arguments):
        raise Error(f"Usage: {found.usage}" + (f" Type :help {found.name} for more." if found.details else ""))
    if found.takes_file:
        _refuse_curly_quotes(argument)
    found.handler(console, argument)


def _refuse_curly_quotes(argument: str) -> None:
    """They come from a word processor, and would become part of a file's name."""
    unquoted = re.sub(_QUOTED_OR_COMMENT, "_", argument)
    if curly := re.search(r"(?:^|[\s=])([“”„‘’])", unquoted):
        raise Error(f'{curly[1]} is a curly quote; type " instead.')


def _split(line: str) -> tuple[str, str]:
    """The command's name and its argument, without a comment or a closing semicolon."""
    line = re.sub(_QUOTED_OR_COMMENT, lambda found: found[1] or "", line).strip()
    if not re.search(r"--delimiter(?:=|\s+);$", line):  # There, the semicolon is the value.
        line = line.rstrip("; \t")
    name, *rest = re.split(r"\s+", line.removeprefix(":").lstrip(), maxsplit=1)
    return name, "".join(rest)
