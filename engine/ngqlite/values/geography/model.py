"""Points, line strings and polygons on the sphere, as stored and printed.

A coordinate is (longitude, latitude) in degrees. `sphere.py` decides whether a shape is valid.
"""

from typing import Any

from ngqlite_grammar.record import Record

Coordinate = tuple[float, float]

# How many levels of tuples each shape has around its coordinates.
NESTING = {"point": 0, "linestring": 1, "polygon": 2}


class Geography(Record):
    """`coordinates` is a pair for a point, pairs for a line string, and rings of pairs for a polygon."""

    shape: str
    coordinates: tuple[Any, ...]

    def __init__(self, shape: str, coordinates: Any) -> None:
        if shape not in NESTING:
            raise ValueError(f"a geography is a point, a linestring or a polygon, not {shape!r}")
        super().__init__(shape, _frozen(coordinates, NESTING[shape]))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Geography is immutable")

    def __str__(self) -> str:
        return self.wkt()

    def wkt(self) -> str:
        from ngqlite.values.geography import wkt

        return wkt.write(self.shape, self.coordinates)

    def wkb(self) -> bytes:
        from ngqlite.values.geography import wkb

        return wkb.write(self.shape, self.coordinates)

    @classmethod
    def from_wkt(cls, text: str) -> "Geography":
        """Raises ValueError if `text` is not well-known text."""
        from ngqlite.values.geography import wkt

        return cls(*wkt.read(text))

    @classmethod
    def from_wkb(cls, data: bytes) -> "Geography":
        """Raises ValueError if `data` is not well-known binary."""
        from ngqlite.values.geography import wkb

        return cls(*wkb.read(data))


def _frozen(coordinates: Any, nesting: int) -> tuple[Any, ...]:
    if nesting:
        return tuple([_frozen(part, nesting - 1) for part in coordinates])
    longitude, latitude = coordinates
    return float(longitude), float(latitude)
