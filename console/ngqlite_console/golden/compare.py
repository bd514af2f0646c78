"""Decides whether two outputs say the same thing, whatever their padding, timings and order of rows."""

import re

_RULE = re.compile(r"[+-]-[+-]*")
_IGNORED = re.compile(r"Got \d+ rows|\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d \S+|")
_TIMING = re.compile(r",? \((?:(?:total |average )?time spent|optimize time) [^)]*\)")
_PROFILED_TIME = re.compile(r"\d+(?=\(us\))")
# A bar inside a quoted string is data, and so are the spaces around it.
_STRING_OR_BAR = re.compile(r'("[^"]*")|\s*\|\s*')
_NOT_CODE = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|/\*.*?\*/|(?://|#)[^\n]*|\\\n""", re.DOTALL)
_BORDER = "+"
_EMPTY = "Empty set"


def is_error(line: str) -> bool:
    return line.startswith("[ERROR (")


def same_output(statement: str, expected: list[str], actual: list[str]) -> bool:
    """A statement that shows no output is only expected to succeed."""
    wanted, found = _essence(expected), _essence(actual)
    if not wanted:
        return not any(map(is_error, found))
    if wanted == [_EMPTY]:
        return found[-1:] == wanted
    if _sorts(statement):
        return _tables(wanted, keep_order=True) == _tables(found, keep_order=True)
    return _tables(wanted, keep_order=False) == _tables(found, keep_order=False)


def _sorts(statement: str) -> bool:
    return re.search(r"(?i)\bORDER\s+BY\b", _NOT_CODE.sub(" ", statement)) is not None


def _essence(output: list[str]) -> list[str]:
    """The lines that count, without padding. What follows an error only shows its place."""
    lines = []
    for line in map(str.strip, output):
        if line.startswith("|") or line.endswith("|"):
            cells = _STRING_OR_BAR.sub(lambda found: found[1] or "|", line)
            lines.append(_PROFILED_TIME.sub("", cells))
        elif _RULE.fullmatch(line):
            lines.append(_BORDER if line.startswith("+") else "-")
        elif not _IGNORED.fullmatch(line := _TIMING.sub("", line)):
            lines.append(line)
        if is_error(line):
            break
    return lines


def _tables(lines: list[str], *, keep_order: bool) -> list[list[str]]:
    """The stretches between borders. Every table has three borders, and its rows stand before the third."""
    parts: list[list[str]] = [[]]
    for line in lines:
        if line == _BORDER:
            parts.append([])
        elif line != _EMPTY or len(parts) == 1:
            parts[-1].append(line)
    return [sorted(part) if index % 3 == 2 and not keep_order else part for index, part in enumerate(parts)]
