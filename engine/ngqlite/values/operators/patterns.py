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
    sizes, last = [0], 0
    for token in re.finditer(
        r"\\.|\[\^?(?:\\.|[^]\\])*+\]|\{(\d{1,18})(?:,\d*)?\}|.", pattern[: _MAX_PATTERN_STATES + 1], re.S
    ):
        if token[0] == "(":
            sizes.append(1)
            continue
        if token[1]:
            sizes[-1] -= last
            last = min(last * max(int(token[1]), 1), _MAX_PATTERN_STATES + 1)
        else:
            last = sizes.pop() if token[0] == ")" and len(sizes) > 1 else 1
        sizes[-1] += last
    return max(sum(sizes), len(pattern))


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
