"""Lets consecutive writes of a script share one commit, since the sync is most of what a small write costs.

Statements are collected first and run later, so the transaction is never open while the script waits for input.
Nothing is printed before the commit: a write reported as done is on disk.
"""

import re
import time

from ngqlite import Error, Result
from ngqlite_console.output.printer import microseconds_since
from ngqlite_console.running.console import Console
from ngqlite_grammar import Piece

_MAX_STATEMENTS = 2_000
_MAX_CHARACTERS = 2**20
_MAX_SECONDS = 0.5  # Other writers wait this long at most.

_WRITE = r"(?:insert|upsert|update|delete)\s"
_STARTS_WRITE = re.compile(rf"(?i)\s*{_WRITE}")
_HOLDS_OTHER_STATEMENT = re.compile(rf"(?i);\s*+(?!{_WRITE}|$|//|#|--)")

_Outcome = tuple[Result, int] | Error


class WriteGroup:
    def __init__(self, console: Console, origin: str | None) -> None:
        self._console = console
        self.origin = origin
        self._waiting: list[Piece] = []
        self._characters = 0

    def take(self, piece: Piece) -> bool:
        """Keep `piece` for the next commit, if it is a plain write."""
        console, text = self._console, piece.text
        if console.session.is_remote or console.captures or console.repeats > 1:
            return False
        if not _STARTS_WRITE.match(text) or _HOLDS_OTHER_STATEMENT.search(text) or "\\G" in text[-8:]:
            return False
        self._waiting.append(piece)
        self._characters += len(text)
        if len(self._waiting) >= _MAX_STATEMENTS or self._characters >= _MAX_CHARACTERS:
            self.run()
        return True

    def run(self) -> None:
        """Run and report every statement that was taken."""
        pieces, self._waiting, self._characters = self._waiting, [], 0
        while pieces:
            done = self._run_together(pieces) if len(pieces) > 1 else 0
            if not done:
                self._console.run(pieces[0], self.origin)
            del pieces[: done or 1]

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
                    outcomes.append(outcome := self._attempt(piece))
                    stops = console.interrupts.pending or (console.bails and isinstance(outcome, Error))
                    if stops or time.perf_counter() > deadline:
                        break
        except Error as lost:
            return [outcome if isinstance(outcome, Error) else lost for outcome in outcomes]
        return outcomes

    def _attempt(self, piece: Piece) -> _Outcome:
        started = time.perf_counter()
        try:
            return self._console.session.execute(piece.text, self._console.parameters), microseconds_since(started)
        except Error as error:
            return error
