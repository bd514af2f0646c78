"""`:help`, for commands, statements and functions."""

import textwrap
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite_console.commands.registry import all_commands, command, find_command
from ngqlite_console.output.wrapping import screen_width
from ngqlite_console.running.console import Console

KEYS = {
    "Enter": "Run a complete statement, or continue an incomplete one. On an empty line, run it as it is.",
    "Alt-Enter": "Start a new line, even if the statement is complete.",
    "Tab": "Complete a keyword, a name or a file.",
    "Right": "Accept the suggestion from the history.",
    "Up, Ctrl-R": "Go back in the history, or search it.",
    "Ctrl-X Ctrl-E": "Edit the statement in $VISUAL or $EDITOR.",
    "Ctrl-C": "Drop the line, or cancel what is running.",
    "Ctrl-D": "Leave.",
}
_WIDTH = 78
_NARROWEST = 40
_SYNONYMS = {
    "DESC": "DESCRIBE",
    "DESCRIBE INDEX": "DESCRIBE",
    "CREATE INDEX": "CREATE TAG INDEX",
    "CREATE FULLTEXT TAG INDEX": "FULLTEXT",
    "CREATE FULLTEXT EDGE INDEX": "FULLTEXT",
    "TRANSACTION": "BEGIN",
}


class Topic(NamedTuple):
    """A statement. `names` are the words it is looked up by. `extension` is an example that NebulaGraph refuses."""

    names: list[str]
    summary: str
    syntax: str
    example: str = ""
    extension: str = ""


@cache
def statement_topics() -> list[Topic]:
    import tomllib

    text = Path(__file__).with_name("statements.toml").read_text(encoding="utf-8")
    return [Topic(**entry) for entry in tomllib.loads(text)["topic"]]


def topic_names() -> list[str]:
    return ["statements", "functions", "keyboard", *_statement_names(), *_function_names(), *_command_names()]


@command(":help [TOPIC]", "Explain a command, a statement or a function.", aliases=("h", "?"), choices=topic_names)
def show_help(console: Console, argument: str) -> None:
    columns = screen_width(console.printer.out)
    width = _WIDTH if columns is None else max(columns - 1, _NARROWEST)
    console.printer.text(help_text(" ".join(argument.split()), width))


def help_text(topic: str, width: int = _WIDTH) -> str:
    """`width` is for the lists of commands and keys. Prose stays narrow."""
    match topic.lower():
        case "" | "commands":
            return _overview(width)
        case "statements":
            return _wrapped(_statement_names()) + "\n\nType :help GO, for example, for the syntax and an example."
        case "functions":
            return _wrapped(_function_names()) + "\n\nType :help substr, for example, for the usage and an example."
        case "keyboard":
            return _two_columns(KEYS.items(), width)
    if pages := [*_statement_pages(topic.upper()), *_function_pages(topic.removesuffix("()")), *_command_pages(topic)]:
        return "\n\n".join(pages)
    nearest = suggestion(topic, [*topic_names(), *(name.split()[0] for name in _statement_names())])
    raise Error(f"No help on `{topic}'.{nearest or ' Type :help for the topics.'}")


def _overview(width: int) -> str:
    more = [
        (":help statements", "List the statements."),
        (":help functions", "List the functions."),
        (":help keyboard", "List the keys of the prompt."),
        ("STATEMENT \\G", "Print one result vertically."),
    ]
    return _two_columns([*((known.usage, known.summary) for known in all_commands()), *more], width)


def _statement_names() -> list[str]:
    return sorted(name for topic in statement_topics() for name in topic.names)


def _function_names() -> list[str]:
    from ngqlite.functions import all_aggregates, all_functions

    names = {name for function in all_functions() for name in (function.name, *function.aliases)}
    names |= {aggregate.name for aggregate in all_aggregates()}
    return sorted((name for name in names if not name.startswith("_")), key=str.lower)


def _command_names() -> list[str]:
    return [f":{known.name}" for known in all_commands()]


def _statement_pages(words: str) -> list[str]:
    """The topic of that name; else all that start so, as with UPSERT; else the one that `words` start with."""
    words, topics = _SYNONYMS.get(words, words), statement_topics()
    found = (
        [topic for topic in topics if words in topic.names]
        or [topic for topic in topics if any(name.startswith(f"{words} ") for name in topic.names)]
        or [topic for topic in topics if any(words.startswith(f"{name} ") for name in topic.names)]
    )
    return [_page(topic.syntax.strip(), topic.summary, topic.example, topic.extension) for topic in found]


def _function_pages(name: str) -> list[str]:
    from ngqlite.functions import find_aggregate, find_function

    found = [function for function in (find_function(name), find_aggregate(name)) if function is not None]
    return [_page(function.usage, function.help, function.example) for function in found]


def _command_pages(name: str) -> list[str]:
    found = find_command(name.removeprefix(":"))
    if found is None:
        return []
    details = f"\n\n{textwrap.indent(found.details.strip(), '  ')}" if found.details else ""
    return [f"{found.usage}\n\n{_paragraph(found.summary)}{details}"]


def _page(syntax: str, summary: str, example: str, extension: str = "") -> str:
    parts = [syntax, _paragraph(summary)]
    for heading, text in (("Example", example), ("Example that NebulaGraph refuses", extension)):
        if text:
            parts.append(f"  {heading}:\n{textwrap.indent(text.strip(), '    ')}")
    return "\n\n".join(parts)


def _paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def _wrapped(names: list[str]) -> str:
    unbreakable = ", ".join(name.replace(" ", "\N{NO-BREAK SPACE}") for name in names)
    return textwrap.fill(unbreakable, _WIDTH).replace("\N{NO-BREAK SPACE}", " ")


def _two_columns(rows: Iterable[tuple[str, str]], width: int) -> str:
    rows = list(rows)
    margin = max(len(left) for left, _ in rows) + 2
    return "\n".join(
        textwrap.fill(right, width, initial_indent=left.ljust(margin), subsequent_indent=" " * margin)
        for left, right in rows
    )
