"""Cuts a script into requests and console commands, as its lines arrive.

A line that ends in `;` or `\\G` ends a request. So does the closing line of a block between two lines of three quotes.
A trailing backslash continues one. Otherwise the next line decides: see unfinished.py.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ngqlite_grammar.scripts.lines import PLAIN, LineReader
from ngqlite_grammar.scripts.unfinished import Unfinished, is_explained

_FENCES = ('"""', "'''")
_PROMPT = re.compile(r"\s*(?:nebula|\(\w+@nebula\) \[[^\]]*\])> ?")
_WHOLE_STATEMENT = re.compile(rf"((?i:insert|upsert|update|delete|fetch|go|match) {PLAIN};)\s*")
_WIDEST_PADDING = 1000


class Piece(NamedTuple):
    """One request or command. `line` is its first line, counted from 1.

    The text keeps its line breaks, and has blanks for comments and backslashes, so that positions map to the file.
    """

    text: str
    line: int
    is_command: bool = False


def split_script(lines: Iterable[str]) -> Iterator[Piece]:
    """Each piece comes as soon as its end is known, in time linear in the script."""
    splitter = _Splitter()
    for line in lines:
        if piece := splitter.take_whole(line):
            yield piece
        else:
            yield from splitter.take(line)
    yield from splitter.finish()


def is_complete(text: str) -> bool:
    """Whether Enter should run `text`. A broken statement is complete, so that its error shows."""
    splitter = _Splitter()
    for line in text.split("\n"):
        list(splitter.take(line))
    return not splitter.wants_more()


def _is_command(line: str) -> bool:
    return line.startswith(":") or (len(line) < 10 and line.rstrip("; ").lower() in ("exit", "quit"))


class _Splitter:
    def __init__(self) -> None:
        self._number = 0
        self._reader = LineReader()
        self._statement: Unfinished | None = None
        self._command: Unfinished | None = None
        self._fence = ""
        self._continued = False
        self._comment_line = 0

    def wants_more(self) -> bool:
        if self._fence or self._command or self._continued or self._reader.opener:
            return True
        return self._statement is not None and self._statement.wants_more()

    def take_whole(self, line: str) -> Piece | None:
        """A short cut for most lines of a long script: one whole statement with its semicolon, and no comment."""
        if self._statement or self._command or self._fence or self._reader.opener:
            return None
        match = _WHOLE_STATEMENT.fullmatch(line)
        if match is None:
            return None
        self._number += 1
        return Piece(match[1], self._number)

    def take(self, line: str) -> Iterator[Piece]:
        self._number += 1
        line = line.rstrip("\r\n")
        if self._reader.opener:
            yield from self._take_code(line)
            return
        if prompt := _PROMPT.match(line):
            if not self._fence and not self._continued:
                yield from self._flush()
            line = line[prompt.end() :]
        bare = line.strip()
        if self._command or (_is_command(bare) and not self._is_continued_by(line)):
            yield from self._flush()
            yield from self._take_command(bare)
        elif bare in _FENCES and self._fence in ("", bare):
            yield from self._flush()
            self._fence = "" if self._fence else bare
        elif not bare:
            self._continued = False
        elif not bare.startswith("--") or (self._statement and self._statement.wants_more()):
            yield from self._take_code(line)

    def finish(self) -> Iterator[Piece]:
        if self._command:
            yield from self._take_command("")
        if self._reader.opener == "/*":
            # The parser must see that the comment never ends, or the rest of the script would vanish in silence.
            self._add("/*", line=self._comment_line)
        yield from self._flush()

    def _is_continued_by(self, code: str) -> bool:
        return self._statement is not None and (self._continued or bool(self._fence) or self._statement.takes(code))

    def _take_command(self, text: str) -> Iterator[Piece]:
        if self._command:
            self._command.add(self._number, text.removesuffix("\\"), glued=True)
        else:
            self._command = Unfinished(self._number, text.removesuffix("\\"))
        if not text.endswith("\\"):
            yield Piece(self._command.text().rstrip(), self._command.line, True)
            self._command = None

    def _take_code(self, line: str) -> Iterator[Piece]:
        in_string = self._reader.opener not in ("", "/*")
        after_broken_string = self._reader.broken_string
        if self._reader.opener != "/*" or "*/" in line:
            self._comment_line = self._number
        column = 0
        for code in self._reader.code(line):
            if code.strip():
                # Two lines in a row with an odd quote are one string with a raw line break.
                closes_string = after_broken_string and self._reader.broken_string
                if column or not (closes_string or self._is_continued_by(code)):
                    yield from self._flush()
                yield from self._take_part(" " * min(column, _WIDEST_PADDING) + code.rstrip(), in_string, line)
            column += len(code)
            in_string = False

    def _take_part(self, code: str, in_string: bool, line: str) -> Iterator[Piece]:
        ends = code.endswith((";", "\\G"))
        # A backslash counts after a comment too, as it does in nebula-console.
        self._continued = not ends and (code.endswith("\\") or line.rstrip().endswith("\\"))
        if code.endswith("\\"):
            code = code[:-1] if self._reader.opener not in ("", "/*") else code[:-1].rstrip()
        if self._statement is None:
            if not code.strip("; \t"):
                return
            if ends and not self._fence and not is_explained(code):
                yield Piece(code, self._number)
                return
        statement = self._add(code, self._number, glued=in_string)
        if ends and not self._fence and not statement.is_in_block():
            yield from self._flush()

    def _add(self, code: str, line: int, *, glued: bool = False) -> Unfinished:
        if self._statement is None:
            self._statement = Unfinished(line, code)
        else:
            self._statement.add(line, code, glued=glued)
        return self._statement

    def _flush(self) -> Iterator[Piece]:
        statement, self._statement, self._continued = self._statement, None, False
        if statement:
            yield Piece(statement.text(), statement.line)
