"""Reading a part of a value: `x.name`, `x[index]` and `x[start..stop]`."""

from operator import attrgetter

from ngqlite.values.model import BAD_TYPE, OUT_OF_RANGE, UNKNOWN_PROP, Edge, Value, Vertex, is_missing, is_null
from ngqlite.values.temporal import Date, DateTime, Time

_EDGE_FIELDS = {f"_{name}": attrgetter(name) for name in ("src", "dst", "type", "rank")}


def attribute(base: Value, name: str) -> Value:
    """A key that a map, vertex or edge lacks is NULL. A vertex's keys are its tags, each a map of properties."""
    kind = type(base)
    if kind is dict:
        return base.get(name)
    if kind is Vertex:
        return base.vid if name == "_vid" else base.tags.get(name)
    if kind is Edge:
        return _EDGE_FIELDS[name](base) if name in _EDGE_FIELDS else base.props.get(name)
    if kind in (Date, Time, DateTime):
        return getattr(base, name.lower()) if name.lower() in base.__slots__ else UNKNOWN_PROP
    return base if is_missing(base) else BAD_TYPE


def subscript(base: Value, index: Value) -> Value:
    kind = type(base)
    if kind is list:
        if type(index) is not int:
            return BAD_TYPE
        return base[index] if -len(base) <= index < len(base) else OUT_OF_RANGE
    if kind not in (dict, Vertex, Edge):
        return base if is_missing(base) else BAD_TYPE
    if type(index) is not str:
        return None if is_missing(index) else BAD_TYPE
    if kind is Vertex:
        for properties in base.tags.values():
            if index in properties:
                return properties[index]
    return attribute(base, index)


def slice_of(base: Value, start: Value, stop: Value) -> Value:
    if type(base) is not list:
        return base if is_missing(base) else BAD_TYPE
    if type(start) is int and type(stop) is int:
        return base[start:stop]
    return None if is_null(start) or is_null(stop) else BAD_TYPE
