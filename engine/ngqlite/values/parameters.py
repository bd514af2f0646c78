"""Python objects that callers pass as parameters, turned into values."""

import datetime as stdlib
from collections.abc import Mapping, Set
from itertools import chain, filterfalse
from numbers import Integral, Real
from typing import Any

from ngqlite.errors import SemanticError
from ngqlite.values.array_libraries import counterpart, frame_columns
from ngqlite.values.comparison import ValueSet, sort_key
from ngqlite.values.geography import Geography
from ngqlite.values.limits import MAX_NESTING
from ngqlite.values.model import INT64_MAX, INT64_MIN, Edge, Path, Special, Value, Vertex
from ngqlite.values.temporal import MICROSECONDS_PER_DAY, Date, DateTime, Duration, Time
from ngqlite.values.temporal.reading import duration_of, is_valid

_MICROSECOND = stdlib.timedelta(microseconds=1)
_FEW = 8
_UNCHANGED = frozenset((type(None), bool, float, Special, Geography))


def from_python(obj: Any, depth: int = 0) -> Value:
    """A copy of `obj` as a value. Times with a zone are moved to UTC."""
    kind = type(obj)
    if (kind is int and INT64_MIN <= obj <= INT64_MAX) or (kind is str and obj.isascii()) or kind in _UNCHANGED:
        return obj
    if depth >= MAX_NESTING:
        raise SemanticError(f"A parameter is nested more than {MAX_NESTING} levels deep, or holds itself.")
    if kind is list and len(obj) > _FEW and depth + 1 < MAX_NESTING and (copy := _copy_if_plain(obj)) is not None:
        return copy
    if isinstance(obj, list | tuple | range):
        return [from_python(item, depth + 1) for item in obj]
    if isinstance(obj, Mapping):
        return {_key(key): from_python(item, depth + 1) for key, item in obj.items()}
    if isinstance(obj, Set):
        items = [from_python(item, depth + 1) for item in obj]
        # The order of a Python set changes from run to run.
        return ValueSet(items if kind is ValueSet else sorted(items, key=sort_key))
    if isinstance(obj, Vertex | Edge | Path):
        return _graph_value(obj, depth + 1)
    if (columns := frame_columns(obj)) is not None:
        return _records(columns, depth)
    if (plain := counterpart(obj)) is not obj:
        return from_python(plain, depth)
    return _scalar(obj)


def _copy_if_plain(items: list[Any]) -> list[Value] | None:
    """Most long lists hold plain scalars, or maps of them. One look at all of them is quicker than a call for each."""
    if set(map(type, items)) != {dict}:
        return list(items) if _are_plain(items) else None
    has_plain_keys = all(type(key) is str and key.isascii() for key in set(chain.from_iterable(items)))
    is_plain = has_plain_keys and _are_plain(list(chain.from_iterable(map(dict.values, items))))
    return list(map(dict, items)) if is_plain else None


def _are_plain(scalars: list[Any]) -> bool:
    if not _UNCHANGED.union((int, str)).issuperset(map(type, scalars)):
        return False
    ints, texts = [each for each in scalars if type(each) is int], [each for each in scalars if type(each) is str]
    fit = min(ints, default=0) >= INT64_MIN and max(ints, default=0) <= INT64_MAX
    return fit and all(_text(text) == text for text in filterfalse(str.isascii, texts))


def _records(columns: list[tuple[object, Any]], depth: int) -> list[Value]:
    """A table is a list with a map for each row, which is what UNWIND takes."""
    names = [_key(name) for name, _ in columns]
    if len(set(names)) < len(names):
        raise SemanticError("A table parameter has several columns of one name.")
    cells = [from_python(values, depth + 1) for _, values in columns]
    return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def _key(key: object) -> str:
    if not isinstance(key, str):
        raise SemanticError(f"The keys of a map parameter must be strings, but one is {type(key).__name__}.")
    return _text(key)


def _text(text: str) -> str:
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        raise SemanticError("A string parameter holds a lone surrogate, which is no character.") from None


def _graph_value(obj: Vertex | Edge | Path, depth: int) -> Value:
    def field(name: str, *kinds: type, of: type | None = None) -> Any:
        value = from_python(getattr(obj, name), depth)
        items = value.values() if type(value) is dict else value
        if type(value) not in kinds or (of is not None and any(type(item) is not of for item in items)):
            expected = " or ".join(kind.__name__ for kind in kinds) + (f" of {of.__name__}" if of else "")
            raise SemanticError(f"In a parameter, {type(obj).__name__}.{name} must be of type {expected}.")
        return value

    if isinstance(obj, Vertex):
        return Vertex(field("vid", int, str), field("tags", dict, of=dict))
    if isinstance(obj, Edge):
        key = (field("src", int, str), field("dst", int, str), field("type", str), field("rank", int))
        return Edge(*key, field("props", dict), field("type_id", int))
    vertices, edges = field("vertices", list, of=Vertex), field("edges", list, of=Edge)
    if len(vertices) != len(edges) + 1:
        raise SemanticError("A path parameter must have one vertex more than it has edges.")
    return Path(vertices, edges)


def _scalar(obj: Any) -> Value:
    if isinstance(obj, str):
        return _text(obj)
    if isinstance(obj, Integral):
        if not INT64_MIN <= int(obj) <= INT64_MAX:
            raise SemanticError("An integer parameter does not fit in 64 bits.")
        return int(obj)
    if isinstance(obj, Real):
        try:
            return float(obj)
        except OverflowError:
            raise SemanticError("A number parameter is too large for a float.") from None
    if isinstance(obj, Date | Time | DateTime | Duration):
        if not is_valid(obj):
            raise SemanticError(f"The parameter {obj!r} is out of range.")
        return obj
    if isinstance(obj, stdlib.datetime | stdlib.time):
        return _in_utc(obj)
    if isinstance(obj, stdlib.date):
        return Date(obj.year, obj.month, obj.day)
    if isinstance(obj, stdlib.timedelta):
        return duration_of(0, obj // _MICROSECOND)
    raise SemanticError(f"A parameter of type `{type(obj).__name__}' has no counterpart in nGQL.")


def _in_utc(obj: stdlib.datetime | stdlib.time) -> Time | DateTime:
    microseconds = Time(obj.hour, obj.minute, obj.second, obj.microsecond).to_microseconds()
    microseconds -= (obj.utcoffset() or stdlib.timedelta()) // _MICROSECOND
    if isinstance(obj, stdlib.time):
        return Time.from_microseconds(microseconds)
    return DateTime.from_microseconds(
        Date(obj.year, obj.month, obj.day).to_days() * MICROSECONDS_PER_DAY + microseconds
    )
