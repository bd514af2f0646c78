"""MurmurHash64A of many strings at once, six times as fast as one by one.

One huge integer holds a 64-bit number for each string, in lanes of 128 bits. A product of two such numbers fits
its lane, so each step of `murmur_hash` is a single operation on the huge integer, which runs in C.
"""

import sys
from array import array
from collections.abc import Sequence

from ngqlite.values.hashing import _MULTIPLIER, _SEED, MASK, murmur_hash

_LANE_BYTES = 16


def murmur_hashes(strings: Sequence[bytes]) -> Sequence[int]:
    """The strings must be of one length."""
    if len(strings) < 8 or sys.byteorder != "little":
        return [murmur_hash(data) for data in strings]
    length = len(strings[0])
    padding = bytes(-length % 8)
    words, words_each = array("Q", padding.join(strings) + padding), (length + len(padding)) // 8
    lanes = array("Q", bytes(_LANE_BYTES * len(strings)))
    one_in_each_lane = int.from_bytes((1).to_bytes(_LANE_BYTES, "little") * len(strings), "little")
    mask = one_in_each_lane * MASK

    def multiplied(numbers: int) -> int:
        return numbers * _MULTIPLIER & mask

    def folded(numbers: int) -> int:
        return (numbers ^ numbers >> 47) & mask

    state = one_in_each_lane * (_SEED ^ (length * _MULTIPLIER & MASK))
    for place in range(words_each):
        lanes[::2] = words[place::words_each]
        word = int.from_bytes(lanes, "little")
        if place < length // 8:  # A last word that is not whole goes in unmixed.
            word = multiplied(folded(multiplied(word)))
        state = multiplied(state ^ word)
    state = folded(multiplied(folded(state)))
    return array("Q", state.to_bytes(_LANE_BYTES * len(strings), "little"))[::2]
