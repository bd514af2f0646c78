"""Well-known text, for the three shapes that NebulaGraph has."""

import re
from typing import Any

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_PAIR = re.compile(rf"\s*({_NUMBER})\s+({_NUMBER})\s*")
_SHAPE = re.compile(r"\s*(point|linestring|polygon)\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL | re.ASCII)
_BETWEEN_RINGS = re.compile(r"\)\s*,\s*\(")


def read(text: str) -> tuple[str, Any]:
    """The shape and its coordinates."""
    match = _SHAPE.fullmatch(text)
    if match is None:
        raise ValueError("expected POINT(...), LINESTRING(...) or POLYGON((...))")
    shape, body = match[1].lower(), match[2].strip()
    if shape == "point":
        return shape, _read_pair(body)
    if shape == "linestring":
        return shape, _read_pairs(body)
    if not (body.startswith("(") and body.endswith(")")):
        raise ValueError("each ring of a polygon needs its own parentheses")
    return shape, [_read_pairs(ring) for ring in _BETWEEN_RINGS.split(body[1:-1])]


def _read_pairs(text: str) -> list[tuple[float, float]]:
    return [_read_pair(pair) for pair in text.split(",")]


def _read_pair(text: str) -> tuple[float, float]:
    match = _PAIR.fullmatch(text)
    if match is None:
        raise ValueError(f"expected a longitude and a latitude, found {text.strip()!r}")
    return float(match[1]), float(match[2])


def write(shape: str, coordinates: Any) -> str:
    if shape == "point":
        return f"POINT{_write_pairs([coordinates])}"
    if shape == "linestring":
        return f"LINESTRING{_write_pairs(coordinates)}"
    return f"POLYGON({', '.join(map(_write_pairs, coordinates))})"


def _write_pairs(pairs: Any) -> str:
    return "(" + ", ".join(" ".join(repr(number).removesuffix(".0") for number in pair) for pair in pairs) + ")"
