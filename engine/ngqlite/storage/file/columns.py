"""Checks of whole columns of values, which spare a bulk load from converting them one by one.

Each may refuse a column that is in fact fine. The caller then takes the slow way.
"""

from collections.abc import Sequence
from math import isnan
from typing import Any

from ngqlite.catalog.model import Property, Space
from ngqlite.storage.file.partition import string_number
from ngqlite.values import INT64_MAX, INT64_MIN


def _are_int64(values: Sequence[Any]) -> bool:
    return set(map(type, values)) == {int} and min(values) >= INT64_MIN and max(values) <= INT64_MAX


def _are_ascii(values: Sequence[Any]) -> bool:
    return set(map(type, values)) == {str} and all(map(str.isascii, values))


def are_stored_unchanged(values: Sequence[Any], prop: Property) -> bool:
    match prop.type.name:
        case "int64":
            return _are_int64(values)
        case "string":
            return _are_ascii(values)
        case "double":
            return set(map(type, values)) == {float} and not any(map(isnan, values))
    return False


def partitions_of(space: Space, vids: Sequence[Any]) -> list[int] | None:
    """None unless all are plainly VIDs of the space."""
    length, count = space.vid_type.length, space.partition_num
    if length is None:
        return [vid % count + 1 for vid in vids] if _are_int64(vids) and min(vids) >= 0 else None
    if _are_ascii(vids) and max(map(len, vids)) <= length and "\0" not in "".join(vids):
        return [number % count + 1 for number in map(string_number, vids)]
    return None
