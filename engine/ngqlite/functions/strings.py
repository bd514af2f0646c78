"""Functions of strings. As in NebulaGraph, lengths and positions count bytes, and only ASCII letters have case."""

from itertools import zip_longest

from ngqlite.dialect import HALF_CHARACTERS
from ngqlite.errors import UnsupportedError
from ngqlite.functions.registry import function
from ngqlite.settings import Settings
from ngqlite.values import BAD_DATA, BAD_TYPE, INT64_MAX, Path, Value, from_bytes, is_null, to_bytes, to_string
from ngqlite.values.limits import check_items, check_text
from ngqlite.values.operators.arithmetic import PRINTABLE
from ngqlite.values.operators.patterns import find_all
from ngqlite.values.text import join_text, mended

_BLANKS = " \t\n\r"


def _null_only_for_text(text: Value, *others: Value) -> Value:
    """A NULL string gives NULL, but a NULL count or position is a wrong type."""
    return None if is_null(text) else BAD_TYPE


def _part(text: str, start: int, stop: int | None, settings: Settings) -> str:
    """The bytes `[start:stop]`, less the pieces of any character that they cut through."""
    if text.isascii():
        return text[start:stop]
    data = to_bytes(text)
    if settings.dialect.has(HALF_CHARACTERS):
        return from_bytes(data[start:stop])
    # A cut character decodes to up to three stray bytes that the text does not have there. Those that it has stay.
    text, head = mended(text), from_bytes(data[:stop])
    while not text.startswith(head):
        head = head[:-1]
    part = from_bytes(to_bytes(head)[start:])
    while not head.endswith(part):
        part = part[1:]
    return part


@function(
    "lower(text)", "string -> string", help="The text in lower case.", example='lower("Spurs")', aliases=["toLower"]
)
def lower(text: str) -> str:
    return text.lower() if text.isascii() else from_bytes(to_bytes(text).lower())


@function(
    "upper(text)", "string -> string", help="The text in upper case.", example='upper("Spurs")', aliases=["toUpper"]
)
def upper(text: str) -> str:
    return text.upper() if text.isascii() else from_bytes(to_bytes(text).upper())


@function(
    "length(text or path)",
    "string|path -> int",
    help="The bytes in a string, or the edges in a path.",
    example='length("né")',
)
def length(value: str | Path) -> int:
    return len(to_bytes(value) if isinstance(value, str) else value.edges)


@function("trim(text)", "string -> string", help="The text without blanks at either end.", example='trim(" a ")')
def trim(text: str) -> str:
    return text.strip(_BLANKS)


@function("ltrim(text)", "string -> string", help="The text without leading blanks.", example='ltrim(" a ")')
def ltrim(text: str) -> str:
    return text.lstrip(_BLANKS)


@function("rtrim(text)", "string -> string", help="The text without trailing blanks.", example='rtrim(" a ")')
def rtrim(text: str) -> str:
    return text.rstrip(_BLANKS)


@function(
    "left(text, count)",
    "string, int -> string",
    help="The first bytes.",
    example='left("graph", 2)',
    otherwise=_null_only_for_text,
    takes_settings=True,
)
def left(settings: Settings, text: str, count: int) -> str:
    return _part(text, 0, max(count, 0), settings)


@function(
    "right(text, count)",
    "string, int -> string",
    help="The last bytes.",
    example='right("graph", 2)',
    otherwise=_null_only_for_text,
    takes_settings=True,
)
def right(settings: Settings, text: str, count: int) -> str:
    return _part(text, -count, None, settings) if count > 0 else ""


@function(
    "substr(text, start [, count])",
    "string, int -> string",
    "string, int, int -> string",
    help="The bytes from a position, counted from 0.",
    example='substr("graph", 1, 3)',
    aliases=["substring"],
    otherwise=_null_only_for_text,
    takes_settings=True,
)
def substr(settings: Settings, text: str, start: int, count: int = INT64_MAX) -> Value:
    return BAD_DATA if start < 0 or count < 0 else _part(text, start, start + count, settings)


def _padding(text: str, size: int, filler: str, settings: Settings) -> str:
    """As much of the repeated filler as `text` lacks of `size` bytes."""
    check_text(size)
    missing = size - len(to_bytes(text))
    if missing <= 0 or not filler:
        return ""
    return _part(filler * (missing // len(to_bytes(filler)) + 1), 0, missing, settings)


@function(
    "lpad(text, size, filler)",
    "string, int, string -> string",
    help="The text filled on the left, or cut, to a size.",
    example='lpad("7", 3, "0")',
    takes_settings=True,
)
def lpad(settings: Settings, text: str, size: int, filler: str) -> str:
    return mended(_padding(text, size, filler, settings) + left(settings, text, size))


@function(
    "rpad(text, size, filler)",
    "string, int, string -> string",
    help="The text filled on the right, or cut, to a size.",
    example='rpad("a", 4, ".-")',
    takes_settings=True,
)
def rpad(settings: Settings, text: str, size: int, filler: str) -> str:
    return mended(left(settings, text, size) + _padding(text, size, filler, settings))


@function(
    "split(text, separator)",
    "string, string -> list",
    help="The parts between separators.",
    example='split("a,b,,c", ",")',
    otherwise=_null_only_for_text,
)
def split(text: str, separator: str) -> list[str]:
    if not separator:
        return [text]
    check_items(text.count(separator) + 1)
    return text.split(separator)


@function(
    "extract(text, pattern)",
    "string, string -> list",
    help="Every match of a regular expression.",
    example='extract("3 of 12", "[0-9]+")',
)
def extract(text: str, pattern: str) -> Value:
    return find_all(text, pattern)


@function(
    "strcasecmp(a, b)",
    "string, string -> int",
    help="Below, at or above 0 as a sorts before, with or after b, ignoring case.",
    example='strcasecmp("Ab", "aD")',
)
def strcasecmp(a: str, b: str) -> int:
    pairs = zip_longest(to_bytes(a).lower(), to_bytes(b).lower(), fillvalue=0)
    return next((mine - theirs for mine, theirs in pairs if mine != theirs), 0)


@function(
    "concat(x, ...)",
    "any... -> string",
    help="The arguments joined as text; NULL if one is NULL.",
    example='concat("no. ", 21)',
)
def concat(*parts: Value) -> Value:
    for part in parts:
        if type(part) not in PRINTABLE:
            return None if is_null(part) else BAD_DATA
    return join_text("", map(to_string, parts))


@function(
    "concat_ws(separator, x, ...)",
    "any, any... -> string",
    help="The arguments joined by a separator, without those that are NULL.",
    example='concat_ws("-", "a", NULL, 1)',
)
def concat_ws(separator: Value, *parts: Value) -> Value:
    if type(separator) is not str:
        return None
    return join_text(separator, (to_string(part) for part in parts if type(part) in PRINTABLE))


@function("md5(text)", "string -> string", help="The MD5 digest, in hexadecimal.", example='md5("a")')
def md5(text: str) -> str:
    import hashlib

    return hashlib.md5(to_bytes(text), usedforsecurity=False).hexdigest()


@function(
    "score()",
    "-> float",
    help="The relevance of a full-text match, in the YIELD of a LOOKUP with ES_QUERY.",
    example="score()",
    pure_from=None,
)
def score() -> float:
    """Where it has a meaning, the binder replaces the call."""
    raise UnsupportedError("score() is not supported outside the YIELD of a LOOKUP with ES_QUERY.")
