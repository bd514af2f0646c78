"""Joins what fits at the cursor with the names that exist, for prompt_toolkit."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from ngqlite.functions import all_aggregates, all_functions
from ngqlite_console.commands import Command, all_commands, find_command
from ngqlite_console.lexer import GRAMMAR_WORDS
from ngqlite_console.shell.context import Fit, what_fits
from ngqlite_console.shell.names import Names
from ngqlite_grammar import quote_name

# Past this, the text was pasted rather than typed, and reading it at each key would lag.
_LONGEST_TEXT = 4_000
_NAME_AFTER_FILE = re.compile(r"""(?i)(?:"[^"]*"|'[^']*'|[^\s"']\S*)\s+(?:(tag|edge)\s+)?(\S*)""")


class NgqlCompleter(Completer):
    def __init__(self, names: Names, parameters: dict[str, Any]) -> None:
        self._names = names
        self._parameters = parameters

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        line = document.current_line_before_cursor.lstrip()
        if line.startswith(":"):
            return self._in_command(line, complete_event)
        if len(document.text) > _LONGEST_TEXT:
            return []
        fit = what_fits(document.text_before_cursor, document.text_after_cursor)
        offers_everything = not fit.partial and "function" in fit.kinds
        if offers_everything and not complete_event.completion_requested:
            return []
        return self._in_statement(fit, with_keywords=bool(fit.partial) or complete_event.completion_requested)

    def _in_statement(self, fit: Fit, *, with_keywords: bool) -> Iterator[Completion]:
        typed = fit.partial
        for schema in fit.properties_of:
            yield from _name_completions(typed, self._names.properties(schema))
        yield from _name_completions(typed, [(word, "") for word in fit.words])
        for kind in fit.kinds:
            if kind == "parameter":
                yield from _completions(typed, [(f"${name}", kind) for name in self._parameters])
            elif kind != "function":
                yield from _name_completions(typed, [(name, kind) for name in self._names.of_kind(kind)])
        if with_keywords:
            keywords = sorted(word.lower() if typed.islower() else word for word in fit.keywords & GRAMMAR_WORDS)
            yield from _completions(typed, [(keyword, "") for keyword in keywords])
        if "function" in fit.kinds:
            yield from _function_completions(typed)

    def _in_command(self, line: str, event: CompleteEvent) -> Iterable[Completion]:
        name, space, argument = line.partition(" ")
        if not space:
            return _completions(name, [(f":{known.name}", known.summary) for known in all_commands()])
        command, argument = find_command(name[1:]), argument.lstrip()
        if command is None:
            return []
        if command.takes_file:
            return self._in_file_command(command, argument, event)
        if command.names:
            return self._in_statement(Fit(argument, kinds=command.names), with_keywords=False)
        return _completions(argument, [(choice, "") for choice in command.choices()])

    def _in_file_command(self, command: Command, argument: str, event: CompleteEvent) -> Iterable[Completion]:
        last_word = argument.rpartition(" ")[2]
        if command.options and last_word.startswith("-"):
            return _completions(last_word, [(option, "") for option in command.options])
        if command.names and (after_file := _NAME_AFTER_FILE.fullmatch(argument)):
            kind, typed = after_file.groups()
            kinds = (kind.lower(),) if kind else command.names
            return self._in_statement(Fit(typed, kinds=kinds), with_keywords=False)
        files = PathCompleter(expanduser=True, file_filter=str.isprintable)
        found = files.get_completions(Document(argument.lstrip("\"'")), event)
        return (_quoted(argument, file) for file in found)


def _quoted(typed: str, file: Completion) -> Completion:
    """A name with spaces gets quotes. A folder's stay open, for the rest of the path."""
    path = typed.lstrip("\"'") + file.text
    if typed.startswith(("'", '"')):
        quote = typed[0]
    elif " " in path:
        quote = '"'
    else:
        return file
    end = "/" if file.display_text.endswith("/") else quote
    return Completion(quote + path + end, -len(typed), display=file.display)


def _completions(typed: str, choices: Iterable[tuple[str, str]]) -> Iterator[Completion]:
    """Each choice is a text and a note to show beside it."""
    start = typed.lower()
    return (
        Completion(text, -len(typed), display_meta=note) for text, note in choices if text.lower().startswith(start)
    )


def _name_completions(typed: str, choices: Iterable[tuple[str, str]]) -> Iterator[Completion]:
    start = typed.lstrip("`").lower()
    for name, note in choices:
        if name.lower().startswith(start):
            yield Completion(quote_name(name), -len(typed), display_meta=note)


def _function_completions(typed: str) -> Iterator[Completion]:
    usages = {name: known.usage for known in all_functions() for name in (known.name, *known.aliases) if name[0] != "_"}
    usages |= {aggregate.name: aggregate.usage for aggregate in all_aggregates()}
    for name in sorted(usages, key=str.lower):
        if name.lower().startswith(typed.lower()):
            yield Completion(f"{name}(", -len(typed), display=name, display_meta=usages[name])
