"""The `ngqlite test` command."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import closing

from ngqlite import Error
from ngqlite.transfer.reading.encoding import EncodingError
from ngqlite_console.cli.connection import Connector
from ngqlite_console.cli.consoles import open_console
from ngqlite_console.cli.flags import add_connection_flags, add_script_flags, new_parser, parse_flags
from ngqlite_console.golden.cells import VARIES
from ngqlite_console.golden.document import Document, Outcome, Screen
from ngqlite_console.golden.output import is_error
from ngqlite_console.output import printable

_SUFFIXES = (".md", ".markdown", ".mdx", ".txt")
_NO_TRANSCRIPT = "no transcript found: no line starts with `nebula> '."


def transcript_parser() -> ArgumentParser:
    parser = new_parser("ngqlite test", "FILE ...", "Run each file's `nebula>` transcripts, and compare their output.")
    add = parser.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="Markdown or text, or a folder; each file starts on a scratch database"
    )
    add("--init", action="append", default=[], metavar="SCRIPT", help="run SCRIPT before each file")
    add("--update", action="store_true", help="write the actual output into the files")
    add("--notes", action="store_true", help="compare notes even where an example shows none")
    parser.set_defaults(database=None)
    add_script_flags(parser)
    add_connection_flags(parser)
    return parser


def main(arguments: list[str]) -> int:
    flags = parse_flags(transcript_parser(), arguments)
    run = _Run(flags)
    for path in flags.files:
        if os.path.isdir(path):
            run.check_folder(path)
        else:
            run.check_file(path, needs_transcript=True)
    # The line of a single file is its own total.
    if len(flags.files) > 1 or os.path.isdir(flags.files[0]):
        _say(run.total())
    return 1 if run.examples["failed"] or run.unusable else 0


class _Run:
    """`examples` counts by the word that the summary uses. `unusable` counts the paths that could not be run."""

    def __init__(self, flags: Namespace) -> None:
        self._flags, self._connector = flags, Connector(flags)
        self.examples: Counter[str] = Counter()
        self.files = self.unusable = 0

    def check_folder(self, folder: str) -> None:
        before = self.files + self.unusable
        for path in _documents_in(folder):
            self.check_file(path, needs_transcript=False)
        if self.files + self.unusable == before:
            self._give_up(f"{folder}: {_NO_TRANSCRIPT}")

    def check_file(self, path: str, *, needs_transcript: bool) -> None:
        try:
            document = Document(path, self._flags.encoding)
            try:
                if document.examples:
                    self._check(document)
                elif needs_transcript:
                    raise Error(_NO_TRANSCRIPT)
            finally:
                for line, text in document.warnings:
                    print(printable(f"{path}:{line}: warning: {text}"), file=sys.stderr, flush=True)
        except Error as error:
            self._give_up(str(error) if isinstance(error, EncodingError) else f"{path}: {error}")

    def total(self) -> str:
        unusable = f"; {self.unusable} could not be run" if self.unusable else ""
        return f"Total: {self._summary(self.examples)} in {self.files} file{'' if self.files == 1 else 's'}{unusable}"

    def _check(self, document: Document) -> None:
        flags, screen = self._flags, Screen()
        with closing(open_console(self._connector, flags.database, screen)) as console, console.interrupts:
            console.encoding = flags.encoding
            console.sleeps = not flags.no_sleep
            outcomes = document.run(console, screen, flags.init, all_notes=flags.notes)
        counts = _update(document, outcomes) if flags.update else _report(document, outcomes)
        _say(f"{document.path}: {self._summary(counts)}")
        self.examples.update(counts)
        self.files += 1

    def _summary(self, counts: Counter[str]) -> str:
        if self._flags.update:
            return f"{counts['updated']} updated, {counts['unchanged']} unchanged"
        failed = f"{counts['failed']} failed, " if counts["failed"] else ""
        return f"{failed}{counts['passed']} passed"

    def _give_up(self, message: str) -> None:
        _say(message)
        self.unusable += 1


def _documents_in(folder: str) -> Iterator[str]:
    """In the order of their names. Hidden folders and installed packages are passed over."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_foreign(parent, name))
        for name in sorted(names):
            if name.lower().endswith(_SUFFIXES) and not name.startswith("."):
                yield os.path.join(parent, name)


def _is_foreign(parent: str, name: str) -> bool:
    return name.startswith(".") or name == "node_modules" or os.path.exists(os.path.join(parent, name, "pyvenv.cfg"))


def _report(document: Document, outcomes: list[Outcome]) -> Counter[str]:
    failures = [outcome for outcome in outcomes if not outcome.matches]
    for failure in failures:
        _say(document.difference(failure))
    return Counter(failed=len(failures), passed=len(outcomes) - len(failures))


def _update(document: Document, outcomes: list[Outcome]) -> Counter[str]:
    changed = [outcome for outcome in outcomes if outcome.is_worth_writing]
    if changed:
        document.rewrite(changed)
    for example, output, _ in changed:
        # An error that is written into the file passes from then on, so it must not slip in unseen.
        for line in filter(is_error, output):
            _say(f"{document.path}: now expects {line}\n  from nebula> {example.statement}")
        if any(VARIES in line for line in example.output):
            _say(f"{document.path}: mark again what {VARIES}\n  from nebula> {example.statement}")
    return Counter(updated=len(changed), unchanged=len(outcomes) - len(changed))


def _say(text: str) -> None:
    print(printable(text), flush=True)
