"""Bounds on one value, so that no expression can take all of the memory or overflow the stack."""

from ngqlite.errors import LimitError

MAX_ITEMS = 10_000_000
MAX_TEXT = 64 * 2**20
MAX_NESTING = 100
REGEX_SECONDS = 5.0


def check_items(count: int) -> None:
    if count > MAX_ITEMS:
        raise LimitError(f"A list of {count} items is too long: the limit is {MAX_ITEMS}.")


def check_text(length: int) -> None:
    if length > MAX_TEXT:
        raise LimitError(f"A string of {length} characters is too long: the limit is {MAX_TEXT}.")
