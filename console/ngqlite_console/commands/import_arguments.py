"""The words after `:import`, as a path and the options of a load."""

import re
from collections.abc import Iterator
from typing import Any

from ngqlite.errors import Error, suggestion
from ngqlite.transfer.options import CHOICES, LoadOptions

SYNTAX = ":import FILE [TAG|EDGE] NAME [FIELD=COLUMN ...] [OPTION ...]"

# Each flag with the field of `LoadOptions` that it sets, and to what.
_FLAGS = {
    "--create": ("create", True),
    "--header": ("header", True),
    "--no-header": ("header", False),
    "--comments": ("comments", True),
    "--no-comments": ("comments", False),
    "--ignore-extra": ("ignore_extra", True),
    "--number-ranks": ("number_ranks", True),
    "--trim": ("trim", True),
    "--safe-csv": ("safe_csv", True),
}
_WITH_VALUES = (
    *("--format", "--delimiter", "--encoding", "--decimal", "--dates", "--null", "--skip", "--sheet"),
    *("--label", "--type", "--node-tag", "--rejects"),
)
OPTION_NAMES = (*_FLAGS, *_WITH_VALUES)
_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
# Not shlex: a backslash in a Windows path is no escape, and neither is an apostrophe inside a word.
_WORD = rf"""(?:({_QUOTED}|[^\s='"`][^\s=]*)=)?({_QUOTED}|[^\s'"`]\S*)(?:\s+|$)"""

# `a=b` as a pair, and any other word after None.
_Word = tuple[str | None, str]


def parse_arguments(text: str, encoding: str | None) -> tuple[str, LoadOptions]:
    """`encoding` serves unless the words name another."""
    positional: list[str] = []
    columns: dict[str, str] = {}
    options: dict[str, Any] = {"encoding": encoding}
    words = _words(text.strip())
    for key, word in words:
        if key is None and word in _FLAGS:
            field, value = _FLAGS[word]
            options[field] = value
        elif key is None and word.startswith("--"):
            _set_option(options, word, next(words, None))
        elif key is not None and key.startswith("--"):
            _set_option(options, key, (None, word))
        elif key is None or not positional:
            positional.append(_whole((key, word)))
        elif columns.setdefault(key, word) != word:
            raise Error(f"`{key}' is mapped twice.")
    kind, name = _kind_and_name(positional, may_lack_name="create" in options)
    return positional[0], LoadOptions(kind=kind, name=name, columns=columns, **options)


def _kind_and_name(positional: list[str], *, may_lack_name: bool) -> tuple[str | None, str | None]:
    match positional:
        case [_, kind, name] if kind.lower() in ("tag", "edge"):
            return kind.lower(), name
        case [_, kind] if may_lack_name and kind.lower() in ("tag", "edge"):
            return kind.lower(), None
        case [_, name]:
            return None, name
        case [_] if may_lack_name:
            return None, None
    raise Error(f"Usage: {SYNTAX}. Put quotes around a name with spaces. Only --create can do without NAME.")


def _set_option(options: dict[str, Any], option: str, word: _Word | None) -> None:
    if option in _FLAGS:
        raise Error(f"{option} takes no value.")
    if option not in _WITH_VALUES:
        hint = suggestion(option, OPTION_NAMES) or f" There are {', '.join(OPTION_NAMES)}."
        raise Error(f"Unknown option `{option}'.{hint}")
    field = option.removeprefix("--").replace("-", "_")
    if word is None or _whole(word) in OPTION_NAMES:
        raise Error(f"{option} needs {' or '.join(map(repr, CHOICES.get(field, ()))) or 'a value'}.")
    value = _whole(word)
    if field == "type":
        name, _, type_name = value.rpartition("=")
        if not name:
            raise Error("--type needs a property and its type, as in --type zip=string.")
        options.setdefault("types", {})[name] = type_name
    elif field == "skip":
        if not (value.isdecimal() and len(value) < 10):
            raise Error("--skip needs a number of lines.")
        options[field] = int(value)
    else:
        options[field] = value.lower() if field in CHOICES else value


def _whole(word: _Word) -> str:
    key, value = word
    return value if key is None else f"{key}={value}"


def _words(text: str) -> Iterator[_Word]:
    pattern = re.compile(_WORD)
    position = 0
    while position < len(text):
        found = pattern.match(text, position)
        if found is None or (found[1] is None and re.search(r"""=['"`]""", found[2]) and found[2][0] not in "'\"`"):
            raise Error(f"The quotes do not pair up in: {text[position:]}")
        yield found[1] and _unquoted(found[1]), _unquoted(found[2])
        position = found.end()


def _unquoted(word: str) -> str:
    return word[1:-1] if word[0] in "'\"`" else word
