"""The geometry that is left to Google's S2 library, which NebulaGraph uses too. Every shape given must be valid."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import s2geometry as s2

from ngqlite.errors import LimitError, UnsupportedError
from ngqlite.values.geography.model import NESTING, Coordinate, Geography
from ngqlite.values.geography.sphere import EARTH_RADIUS_METERS, chains_of, meters_between

MAX_COVERING_CELLS = 100_000

# A point this near to a line is on it, give or take the rounding of its coordinates.
_ON_LINE_METERS = 1e-15 * EARTH_RADIUS_METERS


def centroid(geography: Geography) -> Geography:
    if geography.shape == "point":
        return geography
    centre = s2.S2LatLng(_region(geography).GetCentroid())
    return Geography("point", (centre.lng().degrees(), centre.lat().degrees()))


def intersects(first: Geography, second: Geography) -> bool:
    lesser, greater = _by_dimension(first, second)
    if lesser.shape == "point":
        # A point stands for its leaf cell, about a centimetre wide, or it could hardly ever hit a line.
        return bool(_region(greater).MayIntersect(s2.S2Cell(_point(lesser.coordinates))))
    return bool(_region(greater).Intersects(_region(lesser)))


def covers(outer: Geography, inner: Geography) -> bool:
    if NESTING[outer.shape] < NESTING[inner.shape]:
        return False
    if outer.shape == "point":
        return meters_between(outer.coordinates, inner.coordinates) == 0
    if inner.shape == "point":
        return intersects(outer, inner)
    if outer.shape == "linestring":
        return _line_covers_line(outer, inner)
    return bool(_region(outer).Contains(_region(inner)))


def _line_covers_line(outer: Geography, inner: Geography) -> bool:
    """Cut at the outer line's vertices, each piece of the inner line must lie within one outer edge."""
    outer_edges = [_polyline(edge) for edge in pairwise(outer.coordinates)]
    for start, end in pairwise(inner.coordinates):
        inner_edge = _polyline((start, end))
        cuts = [(meters_between(start, vertex), vertex) for vertex in outer.coordinates if _is_on(vertex, inner_edge)]
        for a, b in pairwise([start, *(vertex for _, vertex in sorted(cuts)), end]):
            if not any(_is_on(a, edge) and _is_on(b, edge) for edge in outer_edges):
                return False
    return True


def _is_on(coordinate: Coordinate, line: Any) -> bool:
    return _meters_to_line(coordinate, line) <= _ON_LINE_METERS


def distance(first: Geography, second: Geography) -> float:
    """In meters. At most one of the two may be a point."""
    lesser, greater = _by_dimension(first, second)
    if lesser.shape == "point":
        return _meters_from_vertices(lesser, greater)
    if intersects(lesser, greater):
        return 0.0
    # Where arcs do not cross, the shortest way between them starts or ends at a vertex.
    return min(_meters_from_vertices(lesser, greater), _meters_from_vertices(greater, lesser))


def _meters_from_vertices(source: Geography, target: Geography) -> float:
    vertices = [vertex for chain in chains_of(source) for vertex in chain]
    region = _region(target)
    if target.shape == "linestring":
        return min(_meters_to_line(vertex, region) for vertex in vertices)
    return float(min(s2.S2Earth.ToMeters(region.GetDistance(_point(vertex))) for vertex in vertices))


def _meters_to_line(coordinate: Coordinate, line: Any) -> float:
    point = _point(coordinate)
    nearest, _ = line.Project(point)
    return float(s2.S2Earth.GetDistanceMeters(point, nearest))


def cell_id(point: Geography, level: int) -> int:
    return _signed_id(s2.S2CellId(_point(point.coordinates)).parent(level))


def covering(geography: Geography, min_level: int, max_level: int, max_cells: int, buffer: float) -> list[int]:
    if buffer and geography.shape != "point":
        raise UnsupportedError(f"S2_CoveringCellIds() with a buffer around a {geography.shape} is not supported.")
    _check_cell_count(max_cells)
    region = _disc(geography.coordinates, buffer) if buffer else _region(geography)
    coverer = s2.S2RegionCoverer()
    coverer.set_max_level(max_level)
    coverer.set_max_cells(max_cells)
    # Each level can have four times the cells of the last, and S2 cannot be interrupted, so go down one at a time.
    for level in range(min_level + 1):
        coverer.set_min_level(level)
        cells = coverer.GetCovering(region)
        _check_cell_count(len(cells))
    return [_signed_id(cell) for cell in cells]


def _check_cell_count(count: int) -> None:
    if count > MAX_COVERING_CELLS:
        raise LimitError(f"A covering may have at most {MAX_COVERING_CELLS} cells. Lower min_level or max_cells.")


def _signed_id(cell: Any) -> int:
    return int.from_bytes(cell.id().to_bytes(8), signed=True)


def _by_dimension(*geographies: Geography) -> list[Geography]:
    return sorted(geographies, key=lambda geography: NESTING[geography.shape])


@lru_cache(maxsize=64)
def _region(geography: Geography) -> Any:
    """Cached, since a query tends to test one shape against every row."""
    if geography.shape == "point":
        return _disc(geography.coordinates, 0.0)
    if geography.shape == "linestring":
        return _polyline(geography.coordinates)
    loops = [s2.S2Loop([_point(vertex) for vertex in ring[:-1]]) for ring in geography.coordinates]
    for loop in loops:
        # A ring encloses the smaller part of the sphere, whichever way round it was written.
        loop.Normalize()
    polygon = s2.S2Polygon()
    polygon.InitNested(loops)
    return polygon


def _disc(centre: Coordinate, meters: float) -> Any:
    return s2.S2Cap(_point(centre), s2.S1Angle.Radians(meters / EARTH_RADIUS_METERS))


def _polyline(vertices: Sequence[Coordinate]) -> Any:
    line = s2.S2Polyline()
    line.InitFromS2Points([_point(vertex) for vertex in vertices])
    return line


def _point(coordinate: Coordinate) -> Any:
    longitude, latitude = coordinate
    return s2.S2LatLng.FromDegrees(latitude, longitude).ToPoint()
