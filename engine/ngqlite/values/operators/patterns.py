"""Regular expressions. The `regex` package is used because, unlike `re`, it can give up on a runaway match."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from ngqlite.errors import LimitError
from ngqlite.values import limits
from ngqlite.values.model import BAD_TYPE, Value

if TYPE_CHECKING:
    import regex

_MAX_PATTERN_STATES = 100_000
# An escape, a class in brackets, a counted repeat, or any one character.
_TOKEN = r"\\.|\[\^?(?:\\.|[^]\\])*+\]|\{(?P<times>\d{1,18})(?:,\d*)?\}|."


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> "regex.Pattern[str] | None":
    """None if the pattern is malformed. `\\w`, `\\d` and `\\s` are ASCII, as in NebulaGraph."""
    import regex

    if _unrolled_size(pattern) > _MAX_PATTERN_STATES:
        raise LimitError(f"The regular expression `{pattern[:80]}' is too large.")
    # Its search for a literal that every match needs takes cubic time to set up, outside the timeout.
    # With an alternative that never matches, no literal is needed.
    guard = "|(?!)" if len(pattern) > 200 and not pattern.endswith("\\") else ""
    try:
        return regex.compile(pattern + guard, regex.ASCII)
    except (regex.error, ValueError, KeyError, OverflowError, RecursionError):
        return None


def _unrolled_size(pattern: str) -> int:
    """About how many states compiling will take: it writes out each counted repeat, and cannot be interrupted."""
    open_groups = [0]  # the size so far of the whole pattern, and of each group that has not been closed
    last_item = 0  # the size of what a repeat would apply to
    for token in re.finditer(_TOKEN, pattern[: _MAX_PATTERN_STATES + 1], re.DOTALL):
        if token[0] == "(":
            open_groups.append(1)
            continue
        if token["times"]:
            open_groups[-1] -= last_item  # It is counted again below, with its repeats.
            last_item = min(last_item * max(int(token["times"]), 1), _MAX_PATTERN_STATES + 1)
        elif token[0] == ")" and len(open_groups) > 1:
            last_item = open_groups.pop()
        else:
            last_item = 1
        open_groups[-1] += last_item
    return max(sum(open_groups), len(pattern))


def _too_slow(pattern: str) -> LimitError:
    return LimitError(f"The regular expression `{pattern[:80]}' took more than {limits.REGEX_SECONDS:g} seconds.")


def matches(text: str, pattern: str) -> Value:
    """Whether all of `text` matches."""
    compiled = _compiled(pattern)
    try:
        return BAD_TYPE if compiled is None else compiled.fullmatch(text, timeout=limits.REGEX_SECONDS) is not None
    except (TimeoutError, MemoryError):
        raise _too_slow(pattern) from None


def find_all(text: str, pattern: str) -> Value:
    compiled = _compiled(pattern)
    if compiled is None:
        return BAD_TYPE
    found = []
    try:
        for match in compiled.finditer(text, timeout=limits.REGEX_SECONDS):
            found.append(match[0])
            limits.check_items(len(found))
    except (TimeoutError, MemoryError):
        raise _too_slow(pattern) from None
    return found
