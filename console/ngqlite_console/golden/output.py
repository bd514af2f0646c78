"""Reads console output, printed or typed, into tables and lines, without its padding and times."""

import re
from dataclasses import dataclass, field

from ngqlite_console.golden.cells import VARIES, split_cells
from ngqlite_console.output.printer import NOTE_MARK

Cells = tuple[str, ...]

EMPTY_SET = "Empty set"
_BORDER = re.compile(r"\+-[+-]*")
_PLAN_RULE = re.compile(r"--[+-]*")
_DOTS = re.compile(r"\.{3,}|…+|(?:\. ){2,}\.")
_IGNORED = re.compile(r"Got \d+ rows|\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d \S+|")
_TIMING = re.compile(r",? \((?:(?:total |average )?time spent|optimize time) [^)]*\)")
_PROFILED_TIME = re.compile(r"\d+(?=\(us\))")


@dataclass
class Table:
    """A header takes a line, unless a name has a line break. With `is_excerpt`, a row of dots stood for more rows."""

    header: list[Cells] = field(default_factory=list)
    rows: list[Cells] = field(default_factory=list)
    is_excerpt: bool = False
    borders: int = 1

    def add(self, cells: Cells) -> None:
        if self.borders == 1:
            self.header.append(cells)
        elif any(cells) and all(_DOTS.fullmatch(cell) for cell in cells if cell):
            self.is_excerpt = True
        else:
            self.rows.append(tuple(VARIES if _DOTS.fullmatch(cell) else cell for cell in cells))


def is_error(line: str) -> bool:
    return line.startswith("[ERROR (")


def is_note(line: str) -> bool:
    return line.lstrip().startswith(NOTE_MARK.rstrip())


def read_output(output: list[str]) -> list[Table | str]:
    """What follows an error only shows its place, and is left out. So are notes."""
    parts: list[Table | str] = []
    previous = ""
    for printed in output:
        line = printed.strip() if "|" in printed else _TIMING.sub("", printed.strip())
        if _IGNORED.fullmatch(line) or is_note(line):
            continue
        table = parts[-1] if parts and isinstance(parts[-1], Table) else None
        if _BORDER.fullmatch(line):
            # Older consoles draw a border under each row, so only two in a row end a table.
            if table is None or (table.borders >= 3 and (_BORDER.fullmatch(previous) or not table.rows)):
                parts.append(Table())
            else:
                table.borders += 1
        elif table and (line.startswith("|") or _DOTS.fullmatch(line)):
            table.add(split_cells(line))
        elif not (table and line == EMPTY_SET and not table.rows):
            parts.append(_without_padding(line))
        if is_error(line):
            break
        previous = line
    return parts


def _without_padding(line: str) -> str:
    """Plans and Markdown have cells too."""
    if _PLAN_RULE.fullmatch(line):
        return "-"
    if not is_error(line) and (line.startswith("|") or line.endswith("|")):
        return "|".join(split_cells(_PROFILED_TIME.sub("", line)))
    return line
