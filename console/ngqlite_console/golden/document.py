"""One file of transcripts: reads it, runs its examples, and writes their output back."""

import difflib
import io
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ngqlite import Error
from ngqlite.transfer.reading.encoding import read_lines
from ngqlite_console.commands.scripts import LOADED
from ngqlite_console.files import check_not_live, writing
from ngqlite_console.golden.compare import same_notes, same_output
from ngqlite_console.golden.output import is_note
from ngqlite_console.golden.transcript import Example, Remark, read_transcript
from ngqlite_console.output.human import write_table
from ngqlite_console.output.printer import SUCCEEDED, Printer
from ngqlite_console.running.console import Bail, Console, Quit
from ngqlite_console.running.script import load_file, run_text


class Outcome(NamedTuple):
    example: Example
    output: list[str]
    matches: bool

    @property
    def is_worth_writing(self) -> bool:
        """A statement shown without output gets it filled in, unless all it says is that it succeeded."""
        said = [line for line in self.output if not is_note(line)]
        return not self.matches or (not self.example.output and said not in ([], [SUCCEEDED], [LOADED]))


class Screen(Printer):
    """Keeps what a console prints, with standard error among standard output as at a terminal."""

    def __init__(self) -> None:
        self._text = io.StringIO()
        super().__init__(self._text, self._text)

    def take_lines(self) -> list[str]:
        text = self._text.getvalue().replace("\r\n", "\n").strip("\n")
        self._text.seek(0)
        self._text.truncate()
        return text.split("\n") if text else []


class Document:
    def __init__(self, path: str, encoding: str | None = None) -> None:
        check_not_live(path)
        try:
            content = Path(path).read_bytes()
        except OSError as error:
            raise Error(f"cannot be read: {error.strerror}.") from None
        self.path = path
        self._newline = "\r\n" if b"\r" in content else "\n"
        self._lines = [line.rstrip("\r\n") for line in read_lines(io.BytesIO(content), encoding, path)]
        self.examples, self.warnings = read_transcript(self._lines)

    def run(
        self, console: Console, screen: Screen, init: Iterable[str | os.PathLike[str]], *, all_notes: bool = False
    ) -> list[Outcome]:
        """`console` prints on `screen`. Without `all_notes`, an example that shows no note is not asked for any."""
        for script in init:
            try:
                with suppress(Quit):
                    load_file(console, os.fspath(script))
            except Bail:
                raise Error("\n".join([f"--init {script} failed:", *screen.take_lines()])) from None
        screen.take_lines()
        screen.locates, screen.shows_notes = False, True
        outcomes = [_run_example(example, console, screen, all_notes) for example in self.examples]
        if console.roll_back_unfinished("The transcript"):
            self.warnings.append(Remark(self.examples[-1].line, " ".join(screen.take_lines())))
        return outcomes

    def difference(self, outcome: Outcome) -> str:
        example = outcome.example
        diff = difflib.unified_diff(example.output, outcome.output, "expected", "actual", lineterm="")
        return "\n".join([f"{self.path}:{example.line}: nebula> {example.statement}", *diff, ""])

    def rewrite(self, outcomes: list[Outcome]) -> None:
        lines = list(self._lines)
        for example, output, _ in reversed(outcomes):
            kept = [line for line in output if line.strip() or example.fenced]
            lines[example.output_span] = [(example.indent + line).rstrip() for line in kept]
        with writing(self.path) as file:
            file.writelines(line + self._newline for line in lines)


def _run_example(example: Example, console: Console, screen: Screen, all_notes: bool) -> Outcome:
    def ask(query: str) -> list[str]:
        table = io.StringIO()
        with suppress(Error):
            result = console.session.execute(query, console.parameters)
            write_table(result.columns, result.rows, table)
        return table.getvalue().split("\n")

    with suppress(Quit):
        run_text(console, example.statement, None)
    output = screen.take_lines()
    compares_notes = all_notes or any(map(is_note, example.output))
    if example.output and not compares_notes:
        output = [line for line in output if not is_note(line)]
    matches = same_output(example.statement, example.output, output, ask)
    return Outcome(example, output, matches and (not compares_notes or same_notes(example.output, output)))
