"""Points, lines and polygons: the value, its text and binary forms, and geometry on the sphere."""

from ngqlite.values.geography.model import Coordinate, Geography

__all__ = ["Coordinate", "Geography"]
