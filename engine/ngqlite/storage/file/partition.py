"""NebulaGraph's partition function, and which VIDs a space can hold."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from ngqlite.catalog.model import Space
from ngqlite.values.hashing import MASK, murmur_hash
from ngqlite.values.hashing_many import murmur_hashes

_CACHED_VIDS = 2**18


@lru_cache(maxsize=_CACHED_VIDS)
def string_number(vid: str | bytes) -> int:
    data = vid if isinstance(vid, bytes) else vid.encode("utf-8", "surrogatepass")
    # NebulaGraph cannot tell a string of eight bytes from an integer, so it does not hash one.
    if len(data) == 8:
        return int.from_bytes(data, "little")
    return murmur_hash(data.partition(b"\0")[0])


def string_numbers(vids: Sequence[bytes]) -> Sequence[int]:
    """`string_number` of each of many VIDs, none of which holds a NUL."""
    lengths = set(map(len, vids))
    if len(lengths) == 1:
        return [int.from_bytes(vid, "little") for vid in vids] if lengths == {8} else murmur_hashes(vids)
    by_length: dict[int, list[bytes]] = {length: [] for length in lengths}
    for vid in vids:
        by_length[len(vid)].append(vid)
    numbers = {length: iter(string_numbers(alike)) for length, alike in by_length.items()}
    return [next(numbers[len(vid)]) for vid in vids]


def partitioner(space: Space) -> Callable[[Any], int]:
    """The function from a VID of the space's type to its partition, counted from 1."""
    count = space.partition_num
    if space.vid_type.length is None:
        return lambda vid: (vid & MASK) % count + 1
    return lambda vid: string_number(vid) % count + 1


def partition_of(vid: object, partition_num: object) -> int | None:
    """SQL's `ngq_part`. It never raises: what is not a VID has no partition."""
    if type(partition_num) is not int or partition_num < 1:
        return None
    if type(vid) is int:
        return (vid & MASK) % partition_num + 1
    return string_number(vid) % partition_num + 1 if type(vid) is bytes or type(vid) is str else None


def fits(space: Space, vid: object) -> bool:
    length = space.vid_type.length
    if length is None:
        return type(vid) is int and -(2**63) <= vid < 2**63
    if type(vid) is not str or "\0" in vid:
        return False
    try:
        return len(vid.encode()) <= length
    except UnicodeEncodeError:
        return False
