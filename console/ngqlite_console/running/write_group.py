"""Lets consecutive writes of a script share one commit, since the sync is most of what a small write costs.

Statements are collected first and run later, so the transaction is never open while the script waits for input.
Nothing is printed before the commit: a write reported as done is on disk.
Inside the user's own transaction nothing is grouped, and nothing that could start or end one joins a group.
"""

import re
import time

from ngqlite import Error, Result
from ngqlite_console.output.printer import microseconds_since
from ngqlite_console.running.console import Console, split_format
from ngqlite_grammar import Piece

_MAX_STATEMENTS = 2_000
_MAX_CHARACTERS = 2**20
_MAX_SECONDS = 0.5  # Other writers wait this long at most.

_WRITE = r"(?:insert|upsert|update|delete)\s"
_STARTS_WRITE = re.compile(rf"(?i)\s*{_WRITE}")
# A semicolon that is followed by anything but a write or a last comment. One in a string only costs the grouping.
_HOLDS_OTHER_STATEMENT = re.compile(rf"(?i);\s*+(?!{_WRITE}|(?:(?://|#|--).*+\s*+)?\Z)")

_Outcome = tuple[Result, int] | Error


class WriteGroup:
    def __init__(self, console: Console, origin: str | None) -> None:
        self._console = console
        self.origin = origin
        self._waiting: list[Piece] = []
        self._characters = 0

    def take(self, piece: Piece) -> bool:
        """Keep `piece` for the next commit, if it is a plain write."""
        if not self._can_group() or not _is_plain_write(piece.text):
            return False
        self._waiting.append(piece)
        self._characters += len(piece.text)
        if len(self._waiting) >= _MAX_STATEMENTS or self._characters >= _MAX_CHARACTERS:
            self.run()
        return True

    def run(self) -> None:
        """Run and report every statement that was taken."""
        pieces, self._waiting, self._characters = self._waiting, [], 0
        while pieces:
            done = self._run_together(pieces) if len(pieces) > 1 else 0
            if done == 0:
                self._console.run(pieces[0], self.origin)
                done = 1
            del pieces[:done]

    def _can_group(self) -> bool:
        console = self._console
        if console.session.is_remote or console.session.in_transaction:
            return False
        return not console.captures and console.repeats == 1

    def _run_together(self, pieces: list[Piece]) -> int:
        """Returns how many of `pieces` were run: none if no transaction could start."""
        console = self._console
        with console.interrupts.held():
            outcomes = self._commit(pieces)
            for piece, outcome in zip(pieces, outcomes, strict=False):
                console.printer.echo(piece)
                if isinstance(outcome, Error):
                    console.report(outcome, piece, self.origin)
                else:
                    console.printer.result(*outcome)
            console.printer.out.flush()
        console.interrupts.check()
        return len(outcomes)

    def _commit(self, pieces: list[Piece]) -> list[_Outcome]:
        console = self._console
        outcomes: list[_Outcome] = []
        try:
            with console.session.transaction():
                deadline = time.perf_counter() + _MAX_SECONDS
                for piece in pieces:
                    outcome = self._attempt(piece)
                    outcomes.append(outcome)
                    stops = console.interrupts.pending or (console.bails and isinstance(outcome, Error))
                    if stops or time.perf_counter() > deadline:
                        break
        except Error as lost:  # The commit failed, and with it every write that had seemed to succeed.
            return [outcome if isinstance(outcome, Error) else lost for outcome in outcomes]
        return outcomes

    def _attempt(self, piece: Piece) -> _Outcome:
        started = time.perf_counter()
        try:
            result = self._console.session.execute(piece.text, self._console.parameters)
        except Error as error:
            return error
        return result, microseconds_since(started)


def _is_plain_write(text: str) -> bool:
    _, format_name = split_format(text)
    return bool(_STARTS_WRITE.match(text)) and not _HOLDS_OTHER_STATEMENT.search(text) and format_name is None
