"""The three ways to write a value: for the console, as nGQL that gives it back, and as `toString()` does."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from ngqlite.errors import UnsupportedError
from ngqlite.values.comparison import ValueSet
from ngqlite.values.geography import Geography
from ngqlite.values.limits import check_text
from ngqlite.values.model import EMPTY, Edge, Path, Special, Value, Vertex, from_bytes, to_bytes
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND, Date, DateTime, Duration, Time
from ngqlite.values.types import type_of

Write = Callable[[Any], str]


def mended(text: str) -> str:
    """`text` with stray bytes made characters again, where joining strings has brought them together."""
    return text if text.isascii() else from_bytes(to_bytes(text))


def join_text(separator: str, parts: Iterable[str]) -> str:
    """`separator.join(parts)`, which stops as soon as the result would be too long."""
    kept, length = [], -len(separator)
    for part in parts:
        length += len(part) + len(separator)
        check_text(length)
        kept.append(part)
    return mended(separator.join(kept))


def _shortest_digits(number: float) -> tuple[str, str, int]:
    """The sign, the fewest digits that give the number back, and the power of ten of the first of them."""
    mantissa, _, power = repr(abs(number)).partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = (whole + fraction).lstrip("0")
    return "-" if number < 0 else "", digits.rstrip("0"), int(power or 0) + len(digits) - len(fraction) - 1


def _mantissa(digits: str) -> str:
    return f"{digits[0]}.{digits[1:]}".removesuffix(".")


def _float_text(number: float) -> str:
    if not math.isfinite(number):
        return {math.inf: "+Inf", -math.inf: "-Inf"}.get(number, "NaN")
    if abs(number) < 1e6:
        return repr(number)
    sign, digits, power = _shortest_digits(number)
    return f"{sign}{_mantissa(digits)}e+{power:02}"


def _map_text(entries: dict[str, Value]) -> str:
    return "{" + ", ".join([f"{name}: {to_text(entries[name])}" for name in sorted(entries)]) + "}"


def _vertex_text(vertex: Vertex) -> str:
    tags = "".join([f" :{tag}{_map_text(properties)}" for tag, properties in vertex.tags.items()])
    return f"({to_text(vertex.vid)}{tags})"


def _path_text(path: Path) -> str:
    parts = [_vertex_text(path.vertices[0])]
    for step, edge in enumerate(path.edges):
        body = f"[:{edge.type}@{edge.rank} {_map_text(edge.props)}]"
        parts += f"-{body}->" if path.is_forward(step) else f"<-{body}-", _vertex_text(path.vertices[step + 1])
    return f"<{''.join(parts)}>"


_TEXT: dict[type, Write] = {
    type(None): lambda _: "__NULL__",
    Special: lambda special: "" if special is EMPTY else special.name,
    bool: lambda flag: "true" if flag else "false",
    float: _float_text,
    str: lambda text: f'"{text}"',
    list: lambda items: f"[{', '.join(map(to_text, items))}]",
    ValueSet: lambda items: f"{{{', '.join(map(to_text, items))}}}",
    dict: _map_text,
    Vertex: _vertex_text,
    Edge: lambda e: f"[:{e.type} {to_text(e.src)}->{to_text(e.dst)} @{e.rank} {_map_text(e.props)}]",
    Path: _path_text,
}


def to_text(value: Value) -> str:
    """What the console shows. Nothing is escaped."""
    return _TEXT.get(type(value), str)(value)


_ESCAPES = {code: f"\\u{code:04x}" for code in (*range(32), *range(0x7F, 0xA1), 0x2028, 0x2029, 0xFEFF)}
_ESCAPES |= str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\t": r"\t", "\r": r"\r"})


def _escaped(text: str) -> str:
    text = text.translate(_ESCAPES)
    return text if text.isascii() else re.sub("([\udc80-\udcff])([0-9]?)", _stray_byte, text)


def _stray_byte(found: re.Match[str]) -> str:
    """Only an octal escape gives one byte. A digit after it would be read as part of it, so that is escaped too."""
    byte, digit = found.groups()
    octal = f"\\{to_bytes(byte)[0]:o}"
    return f"{octal}\\u{ord(digit):04x}" if digit else octal


def _float_literal(number: float) -> str:
    if not math.isfinite(number):
        return {math.inf: "(1.0/0.0)", -math.inf: "(-1.0/0.0)"}.get(number, "(0.0/0.0)")
    return repr(number)


def _date_literal(date: Date) -> str:
    """NebulaGraph reads no year before 1 from a string."""
    if date.year > 0:
        return f'date("{date}")'
    return f"date({{year: {date.year}, month: {date.month}, day: {date.day}}})"


def _datetime_literal(moment: DateTime) -> str:
    """The offset makes it the same moment in every time zone. A map has none, so early years count back from 1970."""
    if moment.year > 0:
        return f'datetime("{moment}+00:00")'
    seconds, microseconds = divmod(moment.to_microseconds(), MICROSECONDS_PER_SECOND)
    return f'(datetime("1970-01-01T00:00:00.{microseconds:06}+00:00") - duration({{seconds: {-seconds}}}))'


def _map_literal(entries: dict[str, Value]) -> str:
    if any(not name or "." in name for name in entries):
        raise UnsupportedError("nGQL has no literal for a map whose key is empty or holds a dot.")
    keys = [_escaped(name).replace("`", "\\`") for name in entries]
    body = ", ".join([f"`{key}`: {to_literal(item)}" for key, item in zip(keys, entries.values(), strict=True)])
    return f"{{{body}}}" if entries else "MAP{}"


_LITERALS: dict[type, Write] = {
    type(None): lambda _: "NULL",
    bool: to_text,
    int: str,
    float: _float_literal,
    str: lambda text: f'"{_escaped(text)}"',
    list: lambda items: f"[{', '.join(map(to_literal, items))}]" if items else "LIST[]",
    ValueSet: lambda items: f"{{{', '.join(map(to_literal, items))}}}" if items else "SET{}",
    dict: _map_literal,
    Date: _date_literal,
    DateTime: _datetime_literal,
    Time: lambda time: f'time("{time}+00:00")',
    Duration: lambda d: f"duration({{months: {d.months}, seconds: {d.seconds}, microseconds: {d.microseconds}}})",
    Geography: lambda geography: f'ST_GeogFromText("{geography.wkt()}")',
}


def to_literal(value: Value) -> str:
    """An expression that gives exactly this value. Vertices, edges, paths, EMPTY and the bad nulls have none."""
    write = _LITERALS.get(type(value))
    if write is None:
        name = value.name if type(value) is Special else type_of(value).name
        raise UnsupportedError(f"nGQL has no literal for a value of type {name}.")
    return write(value)


def _float_string(number: float) -> str:
    """As JavaScript writes numbers, but with a capital E."""
    if not math.isfinite(number):
        return {math.inf: "Infinity", -math.inf: "-Infinity"}.get(number, "NaN")
    if 1e-4 <= abs(number) < 1e16 or number == 0:
        return repr(number).removesuffix(".0")
    sign, digits, power = _shortest_digits(number)
    if 0 < power < 21:
        return sign + digits.ljust(power + 1, "0")
    if -6 <= power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{digits}"
    return f"{sign}{_mantissa(digits)}E{power}"


def _quoted_string(value: Value) -> str:
    return f'"{value}"' if type(value) is str else to_string(value)


def _map_string(entries: dict[str, Value]) -> str:
    return "{" + join_text(",", (f"{name}:{_quoted_string(entries[name])}" for name in sorted(entries))) + "}"


_STRINGS: dict[type, Write] = {
    Special: lambda special: "__EMPTY__" if special is EMPTY else f"__NULL_{special.name.removeprefix('ERR_')}__",
    float: _float_string,
    str: str,
    list: lambda items: f"[{join_text(',', map(_quoted_string, items))}]",
    ValueSet: lambda items: f"{{{join_text(',', map(_quoted_string, items))}}}",
    dict: _map_string,
}


def to_string(value: Value) -> str:
    """What a value becomes inside a string, by `+`, `concat()` or a cast. A whole float loses its `.0`."""
    return _STRINGS.get(type(value), to_text)(value)
