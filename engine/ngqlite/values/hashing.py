"""The hash that NebulaGraph gives strings, both in `hash()` and to choose a vertex's partition."""

from struct import unpack_from

MASK = 2**64 - 1
_MULTIPLIER = 0xC6A4A7935BD1E995
_SEED = 0xC70F6907


def murmur_hash(data: bytes) -> int:
    """MurmurHash64A, unsigned."""
    length = len(data)
    state = _SEED ^ (length * _MULTIPLIER & MASK)
    words = length // 8
    if words:
        for word in unpack_from("<Q" if words == 1 else f"<{words}Q", data):
            word = word * _MULTIPLIER & MASK
            state = (state ^ (word ^ word >> 47) * _MULTIPLIER) * _MULTIPLIER & MASK
    if tail := data[8 * words :]:
        state = (state ^ int.from_bytes(tail, "little")) * _MULTIPLIER & MASK
    state = (state ^ state >> 47) * _MULTIPLIER & MASK
    return state ^ state >> 47
