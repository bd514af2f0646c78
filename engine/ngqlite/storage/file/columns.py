"""Checks of whole columns of values, which spare a bulk load from converting them one by one.

Each may refuse a column that is in fact fine. The caller then takes the slow way.
"""

import struct
from collections import deque
from collections.abc import Iterator, Sequence
from math import isnan
from types import NoneType
from typing import Any

from ngqlite.catalog.model import Property, Space
from ngqlite.storage.file.partition import string_numbers
from ngqlite.values.hashing import MASK


class IntegerPartitions(Sequence[int]):
    """The partition of each of `vids`. It is computed only when read, since a large load leaves that to SQLite."""

    def __init__(self, vids: Sequence[int], partition_num: int) -> None:
        self.vids, self._partition_num = vids, partition_num

    def __len__(self) -> int:
        return len(self.vids)

    def __iter__(self) -> Iterator[int]:
        count = self._partition_num
        return iter([(vid & MASK) % count + 1 for vid in self.vids])

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def sql(self, vid: str) -> str:
        """A negative VID counts as 2**64 more, and SQLite's remainder of it is negative."""
        count = self._partition_num
        return f"iif({vid} < 0, {vid} % {count} + {2**64 % count + count}, {vid}) % {count} + 1"


def are_stored_unchanged(values: Sequence[Any], prop: Property) -> bool:
    types = set(map(type, values))
    if NoneType in types and prop.nullable:
        types.remove(NoneType)
        values = [value for value in values if value is not None]
    match prop.type.name:
        case "int64":
            return types <= {int} and _fit_int64(values)
        case "string":
            return types <= {str} and (all(map(str.isascii, values)) or _are_utf8(values))
        case "double":
            return types <= {float} and not any(map(isnan, values))
    return False


def partitions_of(space: Space, vids: Sequence[Any]) -> Sequence[int] | None:
    """None unless all are plainly VIDs of the space."""
    length, count = space.vid_type.length, space.partition_num
    types = set(map(type, vids))
    if length is None:
        return IntegerPartitions(vids, count) if types == {int} and _fit_int64(vids) else None
    if types != {str}:
        return None
    distinct = list(set(vids))
    try:
        encoded = list(map(str.encode, distinct))
    except UnicodeEncodeError:
        return None
    if max(map(len, encoded)) > length or b"\0" in b"".join(encoded):
        return None
    partition = dict(zip(distinct, [number % count + 1 for number in string_numbers(encoded)], strict=True))
    return list(map(partition.__getitem__, vids))


def _fit_int64(numbers: Sequence[int]) -> bool:
    try:
        struct.pack(f"{len(numbers)}q", *numbers)
    except struct.error:
        return False
    return True


def _are_utf8(texts: Sequence[str]) -> bool:
    try:
        deque(map(str.encode, texts), maxlen=0)
    except UnicodeEncodeError:
        return False
    return True
