"""`:import` and `:dump`: what the user writes and reads. The work is done in `ngqlite.transfer`."""

import re
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from ngqlite import Session, connect
from ngqlite.errors import Error, suggestion
from ngqlite.transfer.dumping.script import dump_lines
from ngqlite.transfer.loading import job
from ngqlite.transfer.reading.source import Progress
from ngqlite.transfer.request import Request
from ngqlite_console.commands.registry import command
from ngqlite_console.files import check_not_database, path_of, writing
from ngqlite_console.output import printable
from ngqlite_console.running.console import Console

_SYNTAX = ":import FILE [TAG|EDGE] NAME [FIELD=COLUMN ...] [OPTION ...]"
IMPORT_USAGE = f"""{_SYNTAX}

  :import people.csv person
  :import follows.csv EDGE follow src=fan dst=idol degree=3

A field is a property, or vid, src, dst or rank. A column is a name in the
header, or a number from 1. Fields that you do not map are found by name.

  --format csv|tsv|jsonl  if the file's name does not tell
  --delimiter CHAR        if it is not a comma, a tab, a semicolon or a bar
  --encoding NAME         if it is not Unicode: gbk, windows-1252, ...
  --decimal .|,           what 1.234 and 1,234 mean
  --dates dmy|mdy         what 01/02/2024 means
  --null TEXT             another spelling of NULL, besides nothing
  --no-header             the first row is data
  --skip N                leave out the first N lines
  --ignore-extra          leave out columns that match no property
  --trim                  drop the spaces around unquoted text
  --safe-csv              drop the apostrophe that :csv puts before = + - @"""

_FLAGS = ("--no-header", "--ignore-extra", "--trim", "--safe-csv")
# Each option with the values that it takes; none listed means any.
_OPTIONS = {
    "--format": ("csv", "tsv", "jsonl"),
    "--delimiter": (),
    "--decimal": (".", ","),
    "--dates": ("dmy", "mdy"),
    "--null": (),
    "--skip": (),
    "--encoding": (),
}
_FOR_JSON_TOO = ("--format", "--dates", "--encoding", "--ignore-extra")
_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
# Not shlex: a backslash in a Windows path is no escape, and neither is an apostrophe inside a word.
_WORD = rf"""(?:({_QUOTED}|[^\s='"`][^\s=]*)=)?({_QUOTED}|[^\s'"`]\S*)(?:\s+|$)"""


@command(
    ":import FILE ...",
    "Load a CSV, TSV or JSON Lines file into a tag or an edge type, all or nothing.",
    details=IMPORT_USAGE,
    names=("tag", "edge"),
)
def import_file(console: Console, argument: str) -> None:
    printer = console.printer
    printer.out.flush()
    progress = printer.err.isatty() and not printer.quiet
    printer.status(import_command(console.session, argument, encoding=console.encoding, progress=progress))


@command(":dump [FILE]", "Write the current space as nGQL that restores it, here or on a cluster.")
def dump(console: Console, argument: str) -> None:
    with closing(dump_lines(console.session, connect)) as lines:
        if not argument:
            console.printer.lines(lines)
            return
        path = path_of(argument)
        check_not_database(path)
        with writing(path) as file:
            file.writelines(f"{line}\n" for line in lines)
    console.printer.status(f"Dumped {console.session.space} to {path}.")


def import_command(session: Session, argument: str, *, encoding: str | None = None, progress: bool = False) -> str:
    """Run `:import` with the text that follows it, and return the summary."""
    request = parse_request(argument, encoding)
    return printable(job.import_file(session, request, partial(_progress_bar, shown=progress)))


@contextmanager
def _progress_bar(title: str, size: int, shown: bool) -> Iterator[Progress | None]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    # Room for the ^C that the terminal echoes: on a new line, it would leave the bar behind.
    width = shutil.get_terminal_size().columns - 4
    with tqdm(desc=title, total=size, unit="B", unit_scale=True, leave=False, ncols=width) as bar:
        yield lambda position: bar.update(position - bar.n)


def parse_request(text: str, encoding: str | None) -> Request:
    positional, mapping, options = _sort_words(_words(text.strip()))
    if len(positional) == 3 and positional[1].lower() in ("tag", "edge"):
        kind = positional.pop(1).lower()
    elif len(positional) == 2:
        kind = None
    else:
        raise Error(f"Usage: {_SYNTAX}. Put quotes around a name with spaces.")
    path, name = positional
    by_suffix = "jsonl" if path.lower().endswith((".jsonl", ".ndjson", ".json")) else "csv"
    format = options.get("--format", by_suffix)
    if format == "jsonl" and (unfit := [option for option in options if option not in _FOR_JSON_TOO]):
        raise Error(f"{unfit[0]} does not apply to JSON Lines.")
    return Request(
        path,
        kind,
        name,
        mapping,
        is_json=format == "jsonl",
        delimiter=_delimiter(options.get("--delimiter", "\t" if format == "tsv" else None)),
        decimal=options.get("--decimal"),
        dates=options.get("--dates"),
        null=options.get("--null", ""),
        skip=_line_count(options.get("--skip", "0")),
        encoding=options.get("--encoding", encoding),
        has_header="--no-header" not in options,
        ignore_extra="--ignore-extra" in options,
        trim="--trim" in options,
        safe_csv="--safe-csv" in options,
    )


def _words(text: str) -> Iterator[tuple[str | None, str]]:
    """`a=b` as a pair, and any other word after None."""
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


def _sort_words(words: Iterator[tuple[str | None, str]]) -> tuple[list[str], dict[str, str], dict[str, str]]:
    positional: list[str] = []
    mapping: dict[str, str] = {}
    options: dict[str, str] = {}
    for key, word in words:
        if key is None and word in _FLAGS:
            options[word] = ""
        elif key is None and word.startswith("--"):
            options[word] = _checked(word, next(words, (None, None))[1])
        elif key is None or not (positional or key.startswith("--")):
            positional.append(word if key is None else f"{key}={word}")
        elif key.startswith("--"):
            options[key] = _checked(key, word)
        elif mapping.setdefault(key, word) != word:
            raise Error(f"`{key}' is mapped twice.")
    return positional, mapping, options


def _checked(option: str, value: str | None) -> str:
    if option in _FLAGS:
        raise Error(f"{option} takes no value.")
    if option not in _OPTIONS:
        known = [*_OPTIONS, *_FLAGS]
        raise Error(f"Unknown option `{option}'." + (suggestion(option, known) or f" There are {', '.join(known)}."))
    choices = _OPTIONS[option]
    if value is None or (choices and value.lower() not in choices):
        raise Error(f"{option} needs {' or '.join(map(repr, choices)) or 'a value'}.")
    return value.lower() if choices else value


def _delimiter(value: str | None) -> str | None:
    if value in ("tab", "\\t"):
        return "\t"
    if value is not None and (len(value) != 1 or value in '"\r\n'):
        raise Error("--delimiter needs one character other than a quote, or the word tab.")
    return value


def _line_count(value: str) -> int:
    if not (value.isdecimal() and len(value) < 10):
        raise Error("--skip needs a number of lines.")
    return int(value)
