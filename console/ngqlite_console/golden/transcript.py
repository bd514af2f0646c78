"""Finds the examples in a Markdown or text file: each is a `nebula>` statement and the output under it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_PROMPT = re.compile(r"([ \t]*)(?:nebula|\(\w+@nebula\) \[[^\]]*\])>\s?(.*)")
_FENCE = re.compile(r"\s*(`{3,}(?=[^`]*$)|~{3,})(.*)")
_COMMENT = re.compile(r"\s*(//|#|--\s|/\*)")
_MORE_OUTPUT = re.compile(r"\s*(\+-|---+\+|Execution Plan|Executed \d+ times|\[WARNING\])")
_BLOCK_QUOTES = ('"""', "'''")


class Example(NamedTuple):
    """`line` counts from 1. `output_span` is the slice of the file's lines that `output` stands in."""

    line: int
    statement: str
    output: list[str]
    output_span: slice
    indent: str
    fenced: bool


def find_examples(lines: list[str]) -> Iterator[Example]:
    """A fenced block with `skip` in its opening line, as in ```ngql skip, is passed over."""
    fence, skipping, index = "", False, 0
    while index < len(lines):
        if mark := _FENCE.match(lines[index]):
            if not fence:
                fence, skipping = mark[1], "skip" in mark[2].split()
            elif mark[1].startswith(fence) and not mark[2].strip():
                fence, skipping = "", False
        elif not skipping and (prompt := _PROMPT.match(lines[index])):
            example = _example_at(lines, index, prompt, fenced=bool(fence))
            if example.statement.strip():
                yield example
            index = example.output_span.stop - 1
        index += 1


def _example_at(lines: list[str], start: int, prompt: re.Match[str], *, fenced: bool) -> Example:
    indent, statement = prompt[1], [prompt[2]]
    end = start + 1
    while end < len(lines) and not _is_boundary(lines[end]) and _continues(statement, lines[end], indent):
        statement.append(lines[end].removeprefix(indent))
        end += 1
    span = slice(end, _output_end(lines, end, fenced=fenced))
    output = [line.removeprefix(indent) for line in lines[span]]
    return Example(start + 1, "\n".join(statement), output, span, indent, fenced)


def _is_boundary(line: str) -> bool:
    return bool(_PROMPT.match(line) or _FENCE.match(line))


def _continues(statement: list[str], line: str, indent: str) -> bool:
    in_block = sum(part.strip() in _BLOCK_QUOTES for part in statement) % 2 == 1
    if in_block or statement[-1].rstrip().endswith("\\"):
        return True
    if statement[0].lstrip().startswith(":") or not line.strip() or _MORE_OUTPUT.match(line):
        return False
    own = line.removeprefix(indent)
    return own[0] in " \t" or own[0] == ")"


def _output_end(lines: list[str], start: int, *, fenced: bool) -> int:
    """Outside a fence, prose follows the first blank line. Comments before the next statement are not output."""
    end = start
    for index in range(start, len(lines)):
        line = lines[index]
        after_blank = index > start and not lines[index - 1].strip()
        if _is_boundary(line) or (not fenced and after_blank and line.strip() and not _MORE_OUTPUT.match(line)):
            break
        if line.strip() and not _COMMENT.match(line):
            end = index + 1
    return end
