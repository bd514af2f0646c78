"""`:import` and `:dump`: what the user writes and reads. The work is done in `ngqlite.transfer`."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ngqlite import Session, connect
from ngqlite.transfer import load
from ngqlite.transfer.dumping.script import dump_lines
from ngqlite.transfer.reading.table import Progress
from ngqlite_console.commands.import_arguments import SYNTAX, parse_arguments
from ngqlite_console.commands.registry import command
from ngqlite_console.files import check_not_database, path_of, writing
from ngqlite_console.output import printable
from ngqlite_console.running.console import Console

IMPORT_USAGE = f"""{SYNTAX}

  :import people.csv TAG person --create
  :import follows.csv EDGE follow src=fan dst=idol degree=3

FILE is CSV, TSV, a list of edges, JSON, Parquet or xlsx. It may be
compressed, or a pattern such as part-*.csv. A field is a property, or vid,
src, dst or rank. A column is a name in the header, or a number from 1.
Fields that you do not map are found by name.

  --create                create what is missing, with types from the file
  --type PROPERTY=TYPE    with --create: this type, whatever the file shows
  --node-tag NAME         with --create: the tag for ends that do not exist
  --label COLUMN          the column that names each row's tag or edge type
  --rejects FILE          load the good rows, and write the others there
  --number-ranks          number repeated edges, so that all are kept
  --ignore-extra          leave out columns that match no property
  --header, --no-header   whether the first row names the columns
  --comments              a line that starts with # is no row (--no-comments)
  --skip N                leave out the first N lines
  --sheet NAME            the sheet of a workbook
  --format NAME           csv, tsv, json, jsonl, parquet or xlsx
  --delimiter CHAR        one character, or the word tab or space
  --encoding NAME         if it is not Unicode: gbk, windows-1252, ...
  --decimal .|,           what 1.234 and 1,234 mean
  --dates dmy|mdy         what 01/02/2024 means
  --null TEXT             another spelling of NULL, besides nothing
  --trim                  drop the spaces around unquoted text
  --safe-csv              drop the apostrophe that :csv puts before = + - @"""
# No counts, since a table measures itself in bytes, rows or chunks.
_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"


@command(
    ":import FILE ...",
    "Load a file into a tag or an edge type, all or nothing. --create makes the schema.",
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
    caveats: list[str] = []
    with closing(dump_lines(console.session, connect, caveats.append)) as lines:
        if not argument:
            console.printer.lines(lines)
            return
        path = path_of(argument)
        check_not_database(path)
        with writing(path) as file:
            file.writelines(f"{line}\n" for line in lines)
    console.printer.status(f"Dumped {console.session.space} to {path}.")
    for caveat in caveats:
        console.printer.warn(caveat)


def import_command(session: Session, argument: str, *, encoding: str | None = None, progress: bool = False) -> str:
    """Run `:import` with the text that follows it, and return the summary."""
    path, options = parse_arguments(argument, encoding)
    summary = load(session, path, options, _progress_bar if progress else None)
    return "\n".join(map(printable, [*summary.statements, *summary.messages]))


@contextmanager
def _progress_bar(title: str, size: int) -> Iterator[Progress]:
    from tqdm import tqdm

    # Room for the ^C that the terminal echoes: on a new line, it would leave the bar behind.
    width = shutil.get_terminal_size().columns - 4
    with tqdm(desc=title, total=size, bar_format=_BAR, leave=False, ncols=width) as bar:
        yield lambda position: bar.update(position - bar.n)
