"""The values that Python has no type for: the null kinds, and the parts of a graph.

Every other value is a plain `None`, `bool`, `int`, `float`, `str`, `list` or `dict`. No value is changed once
it is made, so values may be shared. `==` on the classes here compares everything they hold, which is what a
caller of the library expects; the equality of the language is in `comparison.py`.
"""

from enum import Enum
from typing import Any, Final, TypeAlias

Value: TypeAlias = Any

INT64_MIN: Final = -(2**63)
INT64_MAX: Final = 2**63 - 1


class Special(Enum):
    """The empty value, and the kinds of NULL that say why there is no value, by their numbers on the wire."""

    EMPTY = -1
    NaN = 1
    BAD_DATA = 2
    BAD_TYPE = 3
    ERR_OVERFLOW = 4
    UNKNOWN_PROP = 5
    DIV_BY_ZERO = 6
    OUT_OF_RANGE = 7

    def __repr__(self) -> str:
        return self.name


EMPTY: Final = Special.EMPTY
NaN: Final = Special.NaN
BAD_DATA: Final = Special.BAD_DATA
BAD_TYPE: Final = Special.BAD_TYPE
ERR_OVERFLOW: Final = Special.ERR_OVERFLOW
UNKNOWN_PROP: Final = Special.UNKNOWN_PROP
DIV_BY_ZERO: Final = Special.DIV_BY_ZERO
OUT_OF_RANGE: Final = Special.OUT_OF_RANGE


def is_null(value: Value) -> bool:
    """Whether it is NULL of any kind. EMPTY is not."""
    return value is None or (type(value) is Special and value is not EMPTY)


def is_bad(value: Value) -> bool:
    """Whether it is a kind of NULL other than the plain one."""
    return type(value) is Special and value is not EMPTY


def is_missing(value: Value) -> bool:
    """Whether it is EMPTY or NULL of any kind."""
    return value is None or type(value) is Special


def checked_int(number: int) -> Value:
    return number if INT64_MIN <= number <= INT64_MAX else ERR_OVERFLOW


def to_bytes(text: str) -> bytes:
    """The bytes that NebulaGraph holds for a string. They need not be valid UTF-8."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # a literal with a lone surrogate that stands for no byte
        return text.encode("utf-8", "surrogatepass")


def from_bytes(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


class Vertex:
    """`tags` is `{tag: {property: value}}`."""

    __slots__ = ("tags", "vid")

    def __init__(self, vid: int | str, tags: dict[str, dict[str, Value]]) -> None:
        self.vid = vid
        self.tags = tags

    def __eq__(self, other: object) -> bool:
        return type(other) is Vertex and self.vid == other.vid and self.tags == other.tags

    def __hash__(self) -> int:
        return hash(self.vid)

    def __repr__(self) -> str:
        return f"Vertex({self.vid!r}, {self.tags!r})"


class Edge:
    """An edge in the direction it is stored in. `type` is the name of its edge type.

    `type_id` is that type's number, negative if the edge was reached from its destination. It is no part of equality.
    """

    __slots__ = ("dst", "props", "rank", "src", "type", "type_id")

    def __init__(
        self, src: int | str, dst: int | str, type: str, rank: int, props: dict[str, Value], type_id: int = 0
    ) -> None:
        self.src = src
        self.dst = dst
        self.type = type
        self.rank = rank
        self.props = props
        self.type_id = type_id

    @property
    def key(self) -> tuple[int | str, int | str, str, int]:
        """What tells this edge from every other in its space."""
        return (self.src, self.dst, self.type, self.rank)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Edge) and self.key == other.key and self.props == other.props

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Edge({self.src!r}, {self.dst!r}, {self.type!r}, {self.rank}, {self.props!r})"


class Path:
    """`edges[i]` joins `vertices[i]` and `vertices[i + 1]`, and may point either way."""

    __slots__ = ("edges", "vertices")

    def __init__(self, vertices: list[Vertex], edges: list[Edge]) -> None:
        self.vertices = vertices
        self.edges = edges

    def is_forward(self, step: int) -> bool:
        """Whether the path follows `edges[step]` from its source to its destination."""
        edge = self.edges[step]
        return edge.type_id >= 0 if edge.src == edge.dst else edge.src == self.vertices[step].vid

    def __eq__(self, other: object) -> bool:
        return type(other) is Path and (*self.vertices, *self.edges) == (*other.vertices, *other.edges)

    def __hash__(self) -> int:
        return hash((*self.vertices, *self.edges))

    def __repr__(self) -> str:
        return f"Path({self.vertices!r}, {self.edges!r})"
