"""Functions on points, line strings and polygons, on a sphere the size of the Earth."""

from collections.abc import Callable
from functools import wraps
from types import ModuleType

from ngqlite.errors import UnsupportedError
from ngqlite.functions.registry import function
from ngqlite.values import BAD_DATA, Geography, Value, from_bytes, to_bytes
from ngqlite.values.geography.sphere import is_valid, meters_between, without_repeats

LEAF_LEVEL = 30

_SQUARE = 'ST_GeogFromText("POLYGON((0 0, 4 0, 4 4, 0 4, 0 0))")'


def _s2() -> ModuleType:
    try:
        from ngqlite.functions import geography_s2
    except ImportError as error:
        raise UnsupportedError(
            "This geography function needs the `geo' extra. Install it with: pip install 'ngqlite[geo]'"
        ) from error
    return geography_s2


def _on_valid_shapes(body: Callable[..., Value]) -> Callable[..., Value]:
    """Only a parameter can hold an invalid shape, but S2's answers for one are undefined."""

    @wraps(body)
    def checked(*arguments: Value) -> Value:
        if all(is_valid(argument) for argument in arguments if isinstance(argument, Geography)):
            return body(*arguments)
        return BAD_DATA

    return checked


def _made(make: Callable[..., Geography], *source: object) -> Value:
    try:
        geography = without_repeats(make(*source))
    except ValueError:
        return BAD_DATA
    return geography if is_valid(geography) else BAD_DATA


@function(
    "ST_Point(longitude, latitude)",
    "number, number -> geography",
    help="The point at those degrees, or BAD_DATA if they are out of range.",
    example="ST_Point(2.35, 48.86)",
)
def st_point(longitude: float, latitude: float) -> Value:
    return _made(Geography, "point", (longitude, latitude))


@function(
    "ST_GeogFromText(wkt)",
    "string -> geography",
    help="The shape in well-known text, or BAD_DATA if it is not a valid one.",
    example='ST_GeogFromText("LineString(0 0, 1.5 2)")',
)
def st_geogfromtext(text: str) -> Value:
    return _made(Geography.from_wkt, text)


@function(
    "ST_GeogFromWKB(wkb)",
    "string -> geography",
    help="The shape in well-known binary, or BAD_DATA if it is not a valid one.",
    example="ST_GeogFromWKB(ST_AsBinary(ST_Point(1, 2)))",
)
def st_geogfromwkb(data: str) -> Value:
    return _made(Geography.from_wkb, to_bytes(data))


@function(
    "ST_AsText(shape)", "geography -> string", help="The shape as well-known text.", example="ST_AsText(ST_Point(1, 2))"
)
def st_astext(geography: Geography) -> Value:
    return geography.wkt()


@function(
    "ST_AsBinary(shape)",
    "geography -> string",
    help="The shape as well-known binary.",
    example="ST_GeogFromWKB(ST_AsBinary(ST_Point(1, 2)))",
)
def st_asbinary(geography: Geography) -> Value:
    return from_bytes(geography.wkb())


@function(
    "ST_IsValid(shape)",
    "geography -> bool",
    help="Whether the coordinates are in range, and any rings are closed and do not cross.",
    example="ST_IsValid(ST_Point(1, 2))",
)
def st_isvalid(geography: Geography) -> Value:
    return is_valid(geography)


@function(
    "ST_Centroid(shape)",
    "geography -> geography",
    help="The point at the shape's centre of mass.",
    example='ST_Centroid(ST_GeogFromText("LINESTRING(-1 0, 1 0)"))',
)
@_on_valid_shapes
def st_centroid(geography: Geography) -> Value:
    return _s2().centroid(geography)


@function(
    "ST_Intersects(a, b)",
    "geography, geography -> bool",
    help="Whether the shapes have a point in common.",
    example=f"ST_Intersects({_SQUARE}, ST_Point(5, 1))",
)
@_on_valid_shapes
def st_intersects(first: Geography, second: Geography) -> Value:
    return _s2().intersects(first, second)


@function(
    "ST_Covers(a, b)",
    "geography, geography -> bool",
    help="Whether no point of b is outside a.",
    example=f"ST_Covers({_SQUARE}, ST_Point(3, 1))",
)
@_on_valid_shapes
def st_covers(outer: Geography, inner: Geography) -> Value:
    return _s2().covers(outer, inner)


@function(
    "ST_CoveredBy(a, b)",
    "geography, geography -> bool",
    help="Whether no point of a is outside b.",
    example=f"ST_CoveredBy(ST_Point(3, 1), {_SQUARE})",
)
def st_coveredby(inner: Geography, outer: Geography) -> Value:
    return st_covers(outer, inner)


def _meters(first: Geography, second: Geography) -> float:
    if first.shape == second.shape == "point":
        return meters_between(first.coordinates, second.coordinates)
    return float(_s2().distance(first, second))


@function(
    "ST_Distance(a, b)",
    "geography, geography -> float",
    help="The shortest distance between the shapes, in meters.",
    example="round(ST_Distance(ST_Point(0, 0), ST_Point(1, 0)))",
)
@_on_valid_shapes
def st_distance(first: Geography, second: Geography) -> Value:
    return _meters(first, second)


@function(
    "ST_DWithin(a, b, meters[, exclusive])",
    "geography, geography, number -> bool",
    "geography, geography, number, bool -> bool",
    help="Whether the shapes are at most that far apart; less than that, if exclusive.",
    example="ST_DWithin(ST_Point(0, 0), ST_Point(1, 0), 120000)",
)
@_on_valid_shapes
def st_dwithin(first: Geography, second: Geography, meters: float, exclusive: bool = False) -> Value:
    apart = _meters(first, second)
    return apart < meters if exclusive else apart <= meters


@function(
    "S2_CellIdFromPoint(point[, level])",
    "geography -> int",
    "geography, int -> int",
    help="The id of the S2 cell that holds the point, at a level from 0 to 30 (the default).",
    example="S2_CellIdFromPoint(ST_Point(2.35, 48.86), 10)",
)
@_on_valid_shapes
def s2_cellidfrompoint(point: Geography, level: int = LEAF_LEVEL) -> Value:
    if point.shape != "point" or not 0 <= level <= LEAF_LEVEL:
        return BAD_DATA
    return _s2().cell_id(point, level)


@function(
    "S2_CoveringCellIds(shape[, min_level, max_level, max_cells, buffer])",
    "geography -> list",
    "geography, int -> list",
    "geography, int, int -> list",
    "geography, int, int, int -> list",
    "geography, int, int, int, number -> list",
    help="The ids of S2 cells that together cover the shape. The defaults are 0, 30, 8 and 0 meters.",
    example=f"S2_CoveringCellIds({_SQUARE}, 0, 2)",
)
@_on_valid_shapes
def s2_coveringcellids(
    geography: Geography, min_level: int = 0, max_level: int = LEAF_LEVEL, max_cells: int = 8, buffer: float = 0.0
) -> Value:
    if not (0 <= min_level <= max_level <= LEAF_LEVEL and max_cells > 0 and buffer >= 0):
        return BAD_DATA
    return _s2().covering(geography, min_level, max_level, max_cells, buffer)
