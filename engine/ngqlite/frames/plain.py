"""A value in the types of the standard library, or in those of JSON."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isfinite
from typing import Any

from ngqlite.values import (
    EMPTY,
    Date,
    DateTime,
    Duration,
    Edge,
    Path,
    Special,
    Time,
    Value,
    ValueSet,
    Vertex,
    to_text,
)

_ALREADY_NATIVE = frozenset((type(None), bool, int, float, str))


def to_native(value: Value) -> Any:
    """Every kind of NULL becomes None. What `datetime` cannot hold, such as a duration of months, stays as it is."""
    if type(value) in _ALREADY_NATIVE:
        return value
    match value:
        case Date() | Time() | DateTime() | Duration():
            try:
                return value.to_python()
            except (ValueError, OverflowError):
                return value
        case Special():
            return None
        case list():
            return [to_native(item) for item in value]
        case dict():
            return {key: to_native(item) for key, item in value.items()}
        case ValueSet():
            return _set_or_list([to_native(item) for item in value])
        case Vertex():
            return Vertex(value.vid, to_native(value.tags))
        case Edge():
            return Edge(*value.key, to_native(value.props), value.type_id)
        case Path():
            return Path(to_native(list(value.vertices)), to_native(list(value.edges)))
    return value


def _set_or_list(items: list[Any]) -> set[Any] | list[Any]:
    """Python's sets cannot hold lists and maps, and take 1 and true for the same item."""
    with suppress(TypeError):
        if len(distinct := set(items)) == len(items):
            return distinct
    return items


def to_json(value: Value, names_bad_nulls: bool = False) -> Any:
    """What JSON has no type for becomes text. A NULL such as BAD_TYPE is None, or else its name."""
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and isfinite(value)):
        return value
    match value:
        case list() | ValueSet():
            return [to_json(item, names_bad_nulls) for item in value]
        case dict():
            return {key: to_json(value[key], names_bad_nulls) for key in sorted(value)}
        case Vertex() | Edge() | Path():
            return {name: to_json(part, names_bad_nulls) for name, part in parts_of(value).items()}
        case Special() if value is EMPTY or not names_bad_nulls:
            return None
    return to_text(value)


def parts_of(value: Vertex | Edge | Path) -> dict[str, Value]:
    match value:
        case Vertex():
            return {"vid": value.vid, "tags": value.tags}
        case Edge():
            return {"src": value.src, "dst": value.dst, "type": value.type, "rank": value.rank, "props": value.props}
        case Path():
            return {"vertices": list(value.vertices), "edges": list(value.edges)}


def to_dicts(
    columns: Sequence[str], rows: Sequence[Sequence[Value]], convert: Callable[[Value], Any]
) -> list[dict[str, Any]]:
    names = distinct_names(columns)
    return [dict(zip(names, map(convert, row), strict=True)) for row in rows]


def distinct_names(columns: Sequence[str]) -> list[str]:
    """The second column called `a` becomes `a_2`, since a mapping or a frame holds each name once."""
    names: list[str] = []
    for column in columns:
        name, number = column, 1
        while name in names or (name != column and name in columns):
            number += 1
            name = f"{column}_{number}"
        names.append(name)
    return names
