"""Well-known binary, for the three shapes that NebulaGraph has. It reads both byte orders and writes little-endian."""

import struct
from io import BytesIO
from typing import Any

# A shape's type code is its place here, from 1. Each shape nests one level deeper than the one before.
_SHAPES = ("point", "linestring", "polygon")
_BYTE_ORDERS = {b"\0": ">", b"\1": "<"}


def read(data: bytes) -> tuple[str, Any]:
    """The shape and its coordinates."""
    stream = BytesIO(data)
    order = _BYTE_ORDERS.get(stream.read(1))
    if order is None:
        raise ValueError("well-known binary starts with a byte that is 0 or 1")
    try:
        (code,) = struct.unpack(order + "I", stream.read(4))
        if not 1 <= code <= len(_SHAPES):
            raise ValueError(f"geometry type {code} is not a point, a linestring or a polygon")
        coordinates = _read_nested(stream, order, code - 1)
    except struct.error:
        raise ValueError("the well-known binary is cut short") from None
    if stream.read(1):
        raise ValueError("there are bytes after the end of the well-known binary")
    return _SHAPES[code - 1], coordinates


def _read_nested(stream: BytesIO, order: str, nesting: int) -> Any:
    if nesting == 0:
        return struct.unpack(order + "dd", stream.read(16))
    (count,) = struct.unpack(order + "I", stream.read(4))
    return [_read_nested(stream, order, nesting - 1) for _ in range(count)]


def write(shape: str, coordinates: Any) -> bytes:
    nesting = _SHAPES.index(shape)
    return struct.pack("<BI", 1, nesting + 1) + _write_nested(coordinates, nesting)


def _write_nested(coordinates: Any, nesting: int) -> bytes:
    if nesting == 0:
        return struct.pack("<dd", *coordinates)
    return struct.pack("<I", len(coordinates)) + b"".join(_write_nested(part, nesting - 1) for part in coordinates)
