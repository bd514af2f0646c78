"""The geometry that works without the `geo` extra: validity, and the distance between two points.

Every shape is validated when it is made, so this cannot be left to an optional library. The rules are S2's,
and a test compares the two.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, groupby, pairwise
from typing import Any, NamedTuple

from ngqlite.values.geography.model import Coordinate, Geography

EARTH_RADIUS_METERS = 6_371_010.0

# Above the rounding error of a determinant of three unit vectors.
_ROUNDING_ERROR = 1e-15

# Three floats, or three fractions where the answer must be exact.
Vector = tuple[Any, Any, Any]


def unit_vector(coordinate: Coordinate) -> Vector:
    longitude, latitude = map(math.radians, coordinate)
    return math.cos(longitude) * math.cos(latitude), math.sin(longitude) * math.cos(latitude), math.sin(latitude)


def meters_between(first: Coordinate, second: Coordinate) -> float:
    a, b = unit_vector(first), unit_vector(second)
    normal = _cross(a, b)
    return EARTH_RADIUS_METERS * math.atan2(math.sqrt(_dot(normal, normal)), _dot(a, b))


def without_repeats(geography: Geography) -> Geography:
    """The same shape, with each run of equal coordinates cut to one."""
    if geography.shape == "point":
        return geography
    chains = [[coordinate for coordinate, _ in groupby(chain)] for chain in chains_of(geography)]
    return Geography(geography.shape, chains if geography.shape == "polygon" else chains[0])


def chains_of(geography: Geography) -> Sequence[Sequence[Coordinate]]:
    """The rings of a polygon. A point or a line string is one chain."""
    if geography.shape == "point":
        return [[geography.coordinates]]
    return geography.coordinates if geography.shape == "polygon" else [geography.coordinates]


@lru_cache(maxsize=256)
def is_valid(geography: Geography) -> bool:
    chains = chains_of(geography)
    if not all(abs(longitude) <= 180 and abs(latitude) <= 90 for chain in chains for longitude, latitude in chain):
        return False
    if geography.shape == "point":
        return True
    lines = [[unit_vector(coordinate) for coordinate in chain] for chain in chains]
    if not lines or not all(map(_is_valid_line, lines)):
        return False
    if geography.shape == "linestring":
        return True
    return all(map(_is_ring, lines)) and not _rings_meet_badly(lines) and not _edges_cross(lines)


def _is_valid_line(line: list[Vector]) -> bool:
    # Between two opposite points there is no one shortest way.
    return len(line) >= 2 and all(a != b and a != (-b[0], -b[1], -b[2]) for a, b in pairwise(line))


def _is_ring(line: list[Vector]) -> bool:
    return len(line) >= 4 and line[0] == line[-1] and len(set(line)) == len(line) - 1


def _rings_meet_badly(rings: list[list[Vector]]) -> bool:
    """Two rings may touch at a vertex, but may not share an edge or pass through each other there."""
    corners: defaultdict[Vector, list[tuple[Vector, Vector]]] = defaultdict(list)
    for ring in rings:
        for index, vertex in enumerate(ring[:-1]):
            corners[vertex].append((ring[index - 1 if index else -2], ring[index + 1]))
    for vertex, neighbours in corners.items():
        for (a, b), (c, d) in combinations(neighbours, 2):
            if {a, b} & {c, d} or _in_order_around(vertex, a, c, b) != _in_order_around(vertex, a, d, b):
                return True
    return False


def _in_order_around(centre: Vector, a: Vector, b: Vector, c: Vector) -> bool:
    return _turn(b, centre, a) + _turn(c, centre, b) + _turn(a, centre, c) > 0


class _Edge(NamedTuple):
    """An arc with a box in space around it. Edges sort by the box's least x."""

    low: list[float]
    high: list[float]
    start: Vector
    end: Vector

    @classmethod
    def between(cls, start: Vector, end: Vector) -> "_Edge":
        # An arc strays from its chord by less than a quarter of the chord's length squared.
        bulge = math.dist(start, end) ** 2 / 4 + _ROUNDING_ERROR
        low, high = map(min, start, end), map(max, start, end)
        return cls([x - bulge for x in low], [x + bulge for x in high], start, end)


def _edges_cross(rings: list[list[Vector]]) -> bool:
    edges = sorted(_Edge.between(start, end) for ring in rings for start, end in pairwise(ring))
    return any(_cross_inside(one.start, one.end, other.start, other.end) for one, other in _close_pairs(edges))


def _close_pairs(edges: list[_Edge]) -> Iterator[tuple[_Edge, _Edge]]:
    """The pairs whose boxes overlap, found in one sweep along x."""
    reached: list[_Edge] = []
    for edge in edges:
        reached = [other for other in reached if other.high[0] >= edge.low[0]]
        for other in reached:
            if all(other.low[axis] <= edge.high[axis] and edge.low[axis] <= other.high[axis] for axis in (1, 2)):
                yield edge, other
        reached.append(edge)


def _cross_inside(a: Vector, b: Vector, c: Vector, d: Vector) -> bool:
    """Whether the arcs ab and cd cross at a point that ends neither."""
    return len({a, b, c, d}) == 4 and _turn(a, c, b) == _turn(c, b, d) == _turn(b, d, a) == _turn(d, a, c)


def _turn(a: Vector, b: Vector, c: Vector) -> int:
    """1 if three distinct points turn left, -1 if they turn right."""
    determinant = _dot(a, _cross(b, c))
    if abs(determinant) <= _ROUNDING_ERROR:
        return _exact_turn(a, b, c)
    return 1 if determinant > 0 else -1


def _exact_turn(*points: Vector) -> int:
    """Points exactly in line still get a side: the one they would have if each moved a little, as in S2."""
    from fractions import Fraction

    swaps = sum(first > second for first, second in combinations(points, 2))
    a, b, c = ((Fraction(x), Fraction(y), Fraction(z)) for x, y, z in sorted(points))
    bc, ca, ab = _cross(b, c), _cross(c, a), _cross(a, b)
    # The determinant, then its terms under ever smaller movements. The first that is not zero decides.
    terms = (_dot(a, bc), bc[2], bc[1], bc[0], ca[2], c[0], -c[1], ca[1], c[2], ab[2], -b[0], b[1], a[0], 1)
    turns_left = next(term for term in terms if term) > 0
    return 1 if turns_left == (swaps % 2 == 0) else -1


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
