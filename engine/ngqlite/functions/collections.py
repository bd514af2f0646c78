"""Functions of lists, sets and maps. They give new values and change none."""

from ngqlite.dialect import HALF_CHARACTERS
from ngqlite.functions.registry import function, null_or_bad_type
from ngqlite.settings import Settings
from ngqlite.values import (
    BAD_DATA,
    BAD_TYPE,
    EMPTY,
    OUT_OF_RANGE,
    Value,
    ValueSet,
    from_bytes,
    is_missing,
    is_null,
    same,
    to_bytes,
)
from ngqlite.values.limits import check_items, check_text
from ngqlite.values.text import mended


@function(
    "size(x)",
    "list|set|map|string -> int",
    help="The items in a list, set or map, or the bytes in a string.",
    example="size([4, 5])",
    otherwise=lambda value: EMPTY if value is EMPTY else null_or_bad_type(value),
)
def size(value: Value) -> int:
    return len(to_bytes(value) if type(value) is str else value)


@function("head(list)", "list -> any", help="The first item, or NULL.", example="head([4, 5, 6])")
def head(items: list[Value]) -> Value:
    return items[0] if items else None


@function("last(list)", "list -> any", help="The last item, or NULL.", example="last([4, 5, 6])")
def last(items: list[Value]) -> Value:
    return items[-1] if items else None


@function("tail(list)", "list -> list", help="All items but the first.", example="tail([4, 5, 6])")
def tail(items: list[Value]) -> list[Value]:
    return items[1:]


@function(
    "range(first, last [, step])",
    "int, int -> list",
    "int, int, int -> list",
    help="The ints from first to last, both included.",
    example="range(1, 7, 3)",
    otherwise=lambda *_: BAD_TYPE,
)
def inclusive_range(first: int, last: int, step: int = 1) -> Value:
    if step == 0:
        return BAD_DATA
    check_items((last - first) // step + 1)
    return list(range(first, last + (1 if step > 0 else -1), step))


@function(
    "reverse(list or text)",
    "list -> list",
    "string -> string",
    help="The items of a list, or the characters of a string, backwards.",
    example="reverse([1, 2, 3])",
    takes_settings=True,
)
def reverse(settings: Settings, value: list[Value] | str) -> Value:
    if isinstance(value, list):
        return value[::-1]
    return from_bytes(to_bytes(value)[::-1]) if settings.dialect.has(HALF_CHARACTERS) else mended(value[::-1])


@function(
    "replace(x, old, new)",
    "string, string, string -> string",
    "list, any, any -> list",
    "set, any, any -> set",
    help="A string, list or set with every old replaced by new.",
    example='replace("a-b-c", "-", "+")',
)
def replace(value: Value, old: Value, new: Value) -> Value:
    if type(value) is not str:
        return type(value)([new if same(item, old) else item for item in value])
    if not old:
        return value
    check_text(len(value) + value.count(old) * (len(new) - len(old)))
    return value.replace(old, new)


@function(
    "erase(list or set, x)",
    "list, any -> list",
    "set, any -> set",
    help="The list or set without the items equal to x.",
    example="erase([1, 2, 1], 1)",
)
def erase(items: Value, unwanted: Value) -> Value:
    return type(items)([item for item in items if not same(item, unwanted)])


@function("setadd(set, x)", "set, any -> set", help="The set with x in it.", example="setadd({1, 2}, 3)")
def setadd(items: ValueSet, item: Value) -> ValueSet:
    check_items(len(items) + 1)
    return ValueSet([*items, item])


@function(
    "coalesce(x, ...)", "any... -> any", help="The first argument that is not NULL.", example="coalesce(NULL, 2, 3)"
)
def coalesce(*values: Value) -> Value:
    for value in values:
        if not is_null(value):
            return value
    return None


@function(
    "_any(x, ...)",
    "any... -> any",
    help="The first argument that is neither NULL nor EMPTY.",
    example="`_any`(NULL, 2)",
)
def first_present(*values: Value) -> Value:
    return next((value for value in values if not is_missing(value)), None)


@function(
    "udf_is_in(x, candidate, ...)",
    "any, any... -> bool",
    help="Whether x equals one of the other arguments.",
    example="udf_is_in(2, 1, 2)",
)
def udf_is_in(value: Value, *candidates: Value) -> bool:
    return any(same(value, candidate) for candidate in candidates)


@function(
    "dataSetRowCol(rows, row, column)",
    "list, int, int|string -> any",
    help="One cell of a list of rows, each a list or a map.",
    example="dataSetRowCol([[1, 2], [3, 4]], 1, 0)",
)
def cell(rows: list[Value], row: int, column: int | str) -> Value:
    if not 0 <= row < len(rows):
        return OUT_OF_RANGE
    cells = rows[row]
    if type(cells) is list and isinstance(column, int):
        return cells[column] if 0 <= column < len(cells) else OUT_OF_RANGE
    return cells.get(column, BAD_DATA) if type(cells) is dict and isinstance(column, str) else BAD_TYPE
