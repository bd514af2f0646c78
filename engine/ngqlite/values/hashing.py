"""The hash that NebulaGraph gives strings, both in `hash()` and to choose a vertex's partition."""

from struct import unpack_from

MASK = 2**64 - 1
_MULTIPLIER = 0xC6A4A7935BD1E995
_SEED = 0xC70F6907


def murmur_hash(data: bytes) -> int:
    """MurmurHash64A, unsigned."""
    length = len(data)
    state = _SEED ^ (length * _MULTIPLIER & MASK)
    if length >= 8:
        for word in unpack_from("<Q" if length < 16 else f"<{length >> 3}Q", data):
            word = word * _MULTIPLIER & MASK
            state = (state ^ (word ^ word >> 47) * _MULTIPLIER) * _MULTIPLIER & MASK
    if length & 7:
        state = (state ^ int.from_bytes(data[length & -8 :], "little")) * _MULTIPLIER & MASK
    state = (state ^ state >> 47) * _MULTIPLIER & MASK
    return state ^ state >> 47
