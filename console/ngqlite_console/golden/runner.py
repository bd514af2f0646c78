"""The `ngqlite test` command."""

import difflib
import io
from argparse import ArgumentParser, Namespace
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ngqlite import Error
from ngqlite.transfer.reading.encoding import EncodingError, read_lines
from ngqlite_console.cli.connection import Connector
from ngqlite_console.cli.consoles import open_console
from ngqlite_console.cli.flags import add_connection_flags, add_script_flags, new_parser, parse_flags
from ngqlite_console.commands.scripts import LOADED
from ngqlite_console.files import writing
from ngqlite_console.golden.compare import is_error, same_output
from ngqlite_console.golden.transcript import Example, find_examples
from ngqlite_console.output import printable
from ngqlite_console.output.printer import SUCCEEDED, Printer
from ngqlite_console.running.console import Bail, Console, Quit
from ngqlite_console.running.script import load_file, run_text


class Outcome(NamedTuple):
    example: Example
    output: list[str]

    @property
    def matches(self) -> bool:
        return same_output(self.example.statement, self.example.output, self.output)

    @property
    def is_worth_writing(self) -> bool:
        """A statement shown without output gets it filled in, unless all it says is that it succeeded."""
        return not self.matches or (not self.example.output and self.output not in ([], [SUCCEEDED], [LOADED]))


def transcript_parser() -> ArgumentParser:
    parser = new_parser("ngqlite test", "FILE ...", "Run each file's `nebula>` transcripts, and compare their output.")
    parser.add_argument("files", nargs="+", metavar="FILE", help="Markdown or text; each starts on a scratch database")
    parser.add_argument("--init", action="append", default=[], metavar="SCRIPT", help="run SCRIPT before each file")
    parser.add_argument("--update", action="store_true", help="write the actual output into the files")
    parser.set_defaults(database=None)
    add_script_flags(parser)
    add_connection_flags(parser)
    return parser


def main(arguments: list[str]) -> int:
    flags = parse_flags(transcript_parser(), arguments)
    connector = Connector(flags)
    passed = True
    for path in flags.files:
        try:
            passed &= _check_file(path, connector, flags)
        except Error as error:
            _say(str(error) if isinstance(error, EncodingError) else f"{path}: {error}")
            passed = False
    return 0 if passed else 1


def _check_file(path: str, connector: Connector, flags: Namespace) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise Error(f"cannot be read: {error.strerror}.") from None
    lines = [line.rstrip("\r\n") for line in read_lines(io.BytesIO(content), flags.encoding, path)]
    examples = list(find_examples(lines))
    if not examples:
        raise Error("no transcript found: no line starts with `nebula> '.")
    outcomes = _run(examples, connector, flags)
    if flags.update:
        changed = [outcome for outcome in outcomes if outcome.is_worth_writing]
        if changed:
            _rewrite(path, lines, changed, newline="\r\n" if b"\r" in content else "\n")
        # An error that is written into the file passes from then on, so it must not slip in unseen.
        for example, output in changed:
            for line in filter(is_error, output):
                _say(f"{path}: now expects {line}\n  from nebula> {example.statement}")
        _say(f"{path}: {len(changed)} updated, {len(outcomes) - len(changed)} unchanged")
        return True
    failures = [outcome for outcome in outcomes if not outcome.matches]
    for failure in failures:
        _say(_difference(path, failure))
    failed = f"{len(failures)} failed, " if failures else ""
    _say(f"{path}: {failed}{len(outcomes) - len(failures)} passed")
    return not failures


def _run(examples: list[Example], connector: Connector, flags: Namespace) -> list[Outcome]:
    screen = io.StringIO()
    with closing(open_console(connector, flags.database, Printer(screen, screen))) as console, console.interrupts:
        console.encoding = flags.encoding
        console.sleeps = not flags.no_sleep
        for script in flags.init:
            try:
                with suppress(Quit):
                    load_file(console, script)
            except Bail:
                raise Error(f"--init {script} failed:\n{screen.getvalue().rstrip()}") from None
        console.printer.locates = False
        return [Outcome(example, _output_of(example, console, screen)) for example in examples]


def _output_of(example: Example, console: Console, screen: io.StringIO) -> list[str]:
    screen.seek(0)
    screen.truncate()
    with suppress(Quit):
        run_text(console, example.statement, None)
    text = screen.getvalue().replace("\r\n", "\n").strip("\n")
    return text.split("\n") if text else []


def _difference(path: str, outcome: Outcome) -> str:
    example = outcome.example
    diff = difflib.unified_diff(example.output, outcome.output, "expected", "actual", lineterm="")
    return "\n".join([f"{path}:{example.line}: nebula> {example.statement}", *diff, ""])


def _rewrite(path: str, lines: list[str], changed: list[Outcome], newline: str) -> None:
    for example, output in reversed(changed):
        kept = [line for line in output if line.strip() or example.fenced]
        lines[example.output_span] = [(example.indent + line).rstrip() for line in kept]
    with writing(path) as file:
        file.writelines(line + newline for line in lines)


def _say(text: str) -> None:
    print(printable(text), flush=True)
