"""Converts a whole column without a Python step for each cell, if every cell is of the plainest kind.

Each function gives None, or raises one of `NOT_PLAIN`, rather than explain a cell that is not. The caller then goes
through the column cell by cell.
"""

import datetime
import math
import re
from collections.abc import Sequence

from ngqlite.transfer.reading.table import Cell
from ngqlite.values import CoercionError, Date, DateTime, PropertyType, Time, Type, Value, coercer

NOT_PLAIN = (TypeError, ValueError, OverflowError, CoercionError)
ISO_DATE = r"\d{4}-\d\d-\d\d"
ISO_DATETIME = rf"{ISO_DATE}[T ][0-2]\d:\d\d:\d\d(?:\.\d{{1,9}})?(?:Z|[-+]\d\d:[0-5]\d)?"


def all_match(form: str, cells: Sequence[str]) -> bool:
    text = "\n".join(cells) + "\n"
    return text.count("\n") == len(cells) and re.fullmatch(f"(?a:(?:{form})\n)*+", text) is not None


def from_texts(declared: PropertyType, cells: Sequence[str], *, point_is_decimal: bool) -> Sequence[Value] | None:
    text = "".join(cells)
    if declared.value_type is Type.STRING:
        if not text.isascii():
            text.encode()  # Raises for a lone surrogate.
        if declared.length is None:
            return cells
        sizes = map(len, cells if text.isascii() else map(str.encode, cells))
        return cells if max(sizes) <= declared.length and "\0" not in text else None
    if "_" in text:  # Python would read `1_000`, which no other program writes.
        return None
    if declared.value_type is Type.INT:
        return _in_range(declared, list(map(int, cells)))
    if declared.name == "double" and point_is_decimal:
        floats = list(map(float, cells))
        return floats if math.isfinite(sum(floats)) else None
    if declared.name == "bool" and {"true", "false"}.issuperset(words := list(map(str.lower, cells))):
        return list(map("true".__eq__, words))
    if declared.name == "date" and all_match(ISO_DATE, cells):
        return from_objects(declared, list(map(datetime.date.fromisoformat, cells)))
    if declared.name == "datetime" and all_match(ISO_DATETIME, cells):
        return from_objects(declared, list(map(datetime.datetime.fromisoformat, cells)))
    return None


def from_objects(declared: PropertyType, cells: Sequence[Cell]) -> Sequence[Value] | None:
    classes = set(map(type, cells))
    if classes == {int} and declared.value_type is Type.INT:
        return _in_range(declared, cells)
    if classes == {int} and declared.value_type is Type.STRING:
        return from_texts(declared, list(map(str, cells)), point_is_decimal=True)
    if (classes == {float} and declared.name == "double") or (classes == {bool} and declared.name == "bool"):
        return cells
    if classes == {datetime.date} and declared.name == "date":
        return [Date(day.year, day.month, day.day) for day in cells]
    if classes == {datetime.datetime} and declared.name == "datetime":
        moments = [at if at.tzinfo is None else at.astimezone(datetime.UTC) for at in cells]
        return [DateTime(at.year, at.month, at.day, at.hour, at.minute, at.second, at.microsecond) for at in moments]
    if classes == {datetime.time} and declared.name == "time" and not any(at.tzinfo for at in cells):
        return [Time(at.hour, at.minute, at.second, at.microsecond) for at in cells]
    return None


def _in_range(declared: PropertyType, integers: Sequence[int]) -> Sequence[int]:
    for extreme in (min(integers), max(integers)):
        coercer(declared, False)(extreme)
    return integers
