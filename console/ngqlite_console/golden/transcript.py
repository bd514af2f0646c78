"""Finds the examples in a Markdown or text file: each is a `nebula>` statement and the output under it."""

import re
from typing import NamedTuple

_PROMPT = re.compile(r"([ \t]*)(?:nebula ?(?:\[[^\]]*\])?|\(\w+@nebula\) \[[^\]]*\]) ?\*?>\s?(.*)")
_LIKE_A_PROMPT = re.compile(
    r"""[\s>*$-]*                                   # In a quotation or a list, or after a shell's prompt:
    (?: (?: nebula[\w@.:-]* | \(\S+@\S+\) ) \s* (?:\[[^\]]*\])? [\s*]* (?:[>＞»]|&gt;|[$\#]\s)
      | [a-z][\w@.]* \s? \[[^\]]*\] > \s+ [a-z:$]   # another console's, with the name of a database
      | [a-z][\w@.]* > \s+ [a-z:$]                  # or without
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_FENCE = re.compile(r"\s*(`{3,}(?=[^`]*$)|~{3,})(.*)")
_INLINE_CODE = re.compile(r"(`+).*?\1")
# The arrow of a pattern, as in `(a)-->(b)`, does not end an HTML comment.
_COMMENT_END = re.compile(r"(?<!\))-->|-->(?!\s*[(\\])")
_OUTPUT_START = re.compile(r"\s*(\+-[-+]*\s*$|\[ERROR \(|Empty set|Execution succeeded)")
_MORE_OUTPUT = re.compile(r"\s*(\+-|---+\+|Execution Plan|Executed \d+ times|\[WARNING\]|\[NOTE\])")
_BLOCK_QUOTES = ('"""', "'''")
COMMENT_LINE = re.compile(r"\s*(//|#|--\s|/\*)")


class Example(NamedTuple):
    """`line` counts from 1. `output_span` is the slice of the file's lines that `output` stands in."""

    line: int
    statement: str
    output: list[str]
    output_span: slice
    indent: str
    fenced: bool


class Remark(NamedTuple):
    line: int
    text: str


class Transcript(NamedTuple):
    """`warnings` point at what seems meant to run, and does not."""

    examples: list[Example]
    warnings: list[Remark]


def read_transcript(lines: list[str]) -> Transcript:
    """HTML comments are passed over, and so is a fenced block with `skip` in its opening line, as in ```ngql skip."""
    found = Transcript([], [])
    fence, skipping, index = "", False, 0
    while index < len(lines):
        line, following = lines[index], index + 1
        if mark := _FENCE.match(line):
            if not fence:
                fence, skipping = mark[1], "skip" in mark[2].split()
            elif mark[1].startswith(fence) and not mark[2].strip():
                fence, skipping = "", False
        elif skipping:
            pass
        elif prompt := _PROMPT.match(line):
            example = _example_at(lines, index, prompt, fenced=bool(fence))
            if example.statement.strip():
                found.examples.append(example)
            following = example.output_span.stop
        elif _opens_comment(line, fenced=bool(fence)):
            end = next((later for later in range(following, len(lines)) if _COMMENT_END.search(lines[later])), None)
            if end is None:
                found.warnings.append(Remark(index + 1, "this `<!--' is never closed, so nothing after it is run."))
                break
            following = end + 1
        elif _LIKE_A_PROMPT.match(line):
            advice = f"this looks like a prompt, but is not run. Start it with `nebula> ': {line.strip()}"
            found.warnings.append(Remark(index + 1, advice))
        index = following
    return found


def _opens_comment(line: str, *, fenced: bool) -> bool:
    """Whether the line starts an HTML comment that goes on in the next."""
    if fenced and not line.lstrip().startswith("<!--"):
        return False
    _, opening, rest = _INLINE_CODE.sub("", line).rpartition("<!--")
    return bool(opening) and not _COMMENT_END.search(rest)


def _example_at(lines: list[str], start: int, prompt: re.Match[str], *, fenced: bool) -> Example:
    indent, statement = prompt[1], [prompt[2]]
    end = start + 1
    while end < len(lines) and _continues(statement, lines[end], indent):
        statement.append(lines[end].removeprefix(indent))
        end += 1
    span = slice(end, _output_end(lines, end, fenced=fenced))
    output = [line.removeprefix(indent) for line in lines[span]]
    return Example(start + 1, "\n".join(statement), output, span, indent, fenced)


def _continues(statement: list[str], line: str, indent: str) -> bool:
    if _PROMPT.match(line) or _FENCE.match(line):
        return False
    if sum(part.strip() in _BLOCK_QUOTES for part in statement) % 2 == 1:
        return True
    if _OUTPUT_START.match(line):  # Even after a backslash, which is then a stray one.
        return False
    if statement[-1].rstrip().endswith("\\") or line.strip() == "\\":
        return True
    if statement[0].lstrip().startswith(":") or not line.strip() or _MORE_OUTPUT.match(line):
        return False
    return line.removeprefix(indent)[0] in " \t)"


def _output_end(lines: list[str], start: int, *, fenced: bool) -> int:
    """Outside a fence, prose follows the first blank line. Comments before the next statement are not output."""
    end = start
    for index in range(start, len(lines)):
        line = lines[index]
        after_blank = index > start and not lines[index - 1].strip()
        if _ends_output(line) or (not fenced and after_blank and line.strip() and not _MORE_OUTPUT.match(line)):
            break
        if line.strip() and not COMMENT_LINE.match(line):
            end = index + 1
    return end


def _ends_output(line: str) -> bool:
    return line.lstrip().startswith("<!--") or any(mark.match(line) for mark in (_PROMPT, _LIKE_A_PROMPT, _FENCE))
