"""Amounts of time and memory, as people write and read them."""

import re

from ngqlite import Error

_SECONDS = {"": 1, "s": 1, "ms": 0.001, "m": 60, "min": 60, "h": 3600}
_BYTES = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_NUMBER = r"(\d{1,15}(?:\.\d*)?|\.\d+)\s*"


def parse_seconds(text: str) -> float:
    amount = re.fullmatch(_NUMBER + "([a-z]*)", text.lower())
    if amount is None or amount[2] not in _SECONDS:
        raise Error(f"`{text}' is not a time. Write seconds, such as 30 or 0.5, or 250ms or 2min.")
    return float(amount[1]) * _SECONDS[amount[2]]


def parse_size(text: str) -> int:
    amount = re.fullmatch(_NUMBER + "(?:([kmgt])i?)?b?", text.lower())
    if amount is None:
        raise Error(f"`{text}' is not a size. Write bytes, or a size such as 512MB or 2GB.")
    return int(float(amount[1]) * _BYTES[amount[2] or ""])


def size_text(size: int) -> str:
    unit = max((unit for unit in _BYTES if _BYTES[unit] <= size), key=_BYTES.__getitem__, default="")
    return f"{size / _BYTES[unit]:.4g}{unit.upper()}B"


def duration_text(microseconds: int) -> str:
    """As Go prints a duration, which is what nebula-console shows."""
    if microseconds < 1_000:
        return f"{microseconds}µs" if microseconds else "0s"
    if microseconds < 1_000_000:
        return f"{microseconds / 1_000:g}ms"
    minutes, rest = divmod(microseconds, 60_000_000)
    seconds = f"{rest / 1_000_000:.6f}".rstrip("0").rstrip(".")
    return f"{minutes}m{seconds}s" if minutes else f"{seconds}s"
