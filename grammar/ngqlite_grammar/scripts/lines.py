"""Reads a script's lines for the splitter: blanks out comments, and follows what stays open across a line break."""

import re

from ngqlite_grammar.scanning import lexical

PLAIN = rf"""(?:[^"'`#/;]++|{lexical.STRING}|{lexical.QUOTED_NAME}|/(?![/*]))*+"""
"""Code up to the next semicolon, comment or unclosed string."""

_PLAIN = re.compile(PLAIN)
_AFTER_SEMICOLON = re.compile(r"\s*+(?:(--)|((?i:explain|profile)\b))?")


class LineReader:
    def __init__(self) -> None:
        self.opener = ""
        """`/*` inside a comment, or the quote of a string that a backslash carries on to the next line."""
        self.broken_string = False
        """Whether the last line ended inside a string, with no backslash."""

    def code(self, line: str) -> list[str]:
        """The line with blanks for its comments, cut before each EXPLAIN or PROFILE that follows a semicolon."""
        carried, self.opener, self.broken_string = self.opener, "", False
        line = carried + line
        parts: list[list[str]] = [[]]
        position = 0
        while position < len(line):
            end = _PLAIN.match(line, position).end()  # type: ignore[union-attr]
            parts[-1].append(line[position:end])
            position = self._special(line, end, parts) if end < len(line) else end
        code = ["".join(part) for part in parts]
        code[0] = code[0][len(carried) :]
        return code

    def _special(self, line: str, position: int, parts: list[list[str]]) -> int:
        """Takes the semicolon, comment or unclosed string at `position`, and returns where it ends."""
        if line[position] == ";":
            parts[-1].append(";")
            following = _AFTER_SEMICOLON.match(line, position + 1)
            if following and following[2]:
                parts.append([])
            return len(line) if following and following[1] else position + 1
        if line.startswith("/*", position):
            end = line.find("*/", position + 2) + 2
            if end > 1:
                parts[-1].append(" " * (end - position))
                return end
            self.opener = "/*"
        elif line[position] not in "#/":
            rest = line[position:].rstrip()
            parts[-1].append(rest)
            if (len(rest) - len(rest.rstrip("\\"))) % 2:
                self.opener = line[position]
            else:
                self.broken_string = True
        return len(line)
