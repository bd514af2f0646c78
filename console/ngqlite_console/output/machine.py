"""The formats that programs read: CSV, TSV, JSON and JSON Lines. Each writes rows as they come."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TextIO

from ngqlite.display.controls import printable, printable_json
from ngqlite.frames.plain import distinct_names, to_json
from ngqlite.result import Row
from ngqlite.transfer.formulas import looks_like_formula
from ngqlite.values import to_text

_ROWS_AT_ONCE = 256


def write_csv(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    return _write_delimited(columns, rows, out, ",")


def write_tsv(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    return _write_delimited(columns, rows, out, "\t")


def write_json(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    count = 0
    for count, line in enumerate(_json_objects(columns, rows), 1):
        out.write(("[\n  " if count == 1 else ",\n  ") + line)
    out.write("\n]\n" if count else "[]\n")
    return count


def write_json_lines(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> int:
    count = 0
    for line in _json_objects(columns, rows):
        out.write(line + "\n")
        count += 1
    return count


def without_formulas(values: Sequence[Any]) -> Row:
    """Put an apostrophe before each string that a spreadsheet would run."""
    return tuple([f"'{value}" if type(value) is str and looks_like_formula(value) else value for value in values])


def _json_encoder() -> Callable[[Any], str]:
    from json import JSONEncoder

    return JSONEncoder(ensure_ascii=False, check_circular=False).encode


def _json_objects(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    encode = _json_encoder()
    keys = distinct_names(columns)
    for row in rows:
        values = [to_json(value, names_bad_nulls=True) for value in row]
        yield printable_json(encode(dict(zip(keys, values, strict=True))))


def _write_delimited(columns: Sequence[str], rows: Iterable[Row], out: TextIO, delimiter: str) -> int:
    field = _field_writer(delimiter)
    at_terminal = out.isatty()

    def write(lines: str) -> None:
        out.write(printable(lines) if at_terminal else lines)

    write(delimiter.join(map(field, columns)) + "\n")
    count = 0
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        # A column's values are mostly of one type, so they are converted together and then put back into rows.
        by_column = [_plain_fields(values, delimiter) or map(field, values) for values in zip(*batch, strict=True)]
        by_row = zip(*by_column, strict=True)
        write("\n".join(map(delimiter.join, by_row)) + "\n")
        count += len(batch)
    return count


def _plain_fields(values: Row, delimiter: str) -> Iterable[str] | None:
    """A shortcut for a column in which nothing needs quotes."""
    types = set(map(type, values))
    if types == {int}:
        return map(str, values)
    if types == {float}:
        return map(to_text, values)
    if types == {str} and all(values) and values == tuple(map(str.strip, values)):
        text = "".join(values)
        if delimiter not in text and '"' not in text and text.isprintable():
            return values
    return None


def _field_writer(delimiter: str) -> Callable[[Any], str]:
    """NULL is nothing and the empty string is `""`. Before Python 3.12 the csv module cannot tell them apart."""
    encode = _json_encoder()

    def field(value: Any) -> str:
        if type(value) is int:
            return str(value)
        if type(value) is not str:
            value = to_json(value, names_bad_nulls=True)
            if value is None:
                return ""
            if not isinstance(value, str):
                value = encode(value) if isinstance(value, list | dict) else to_text(value)
        text: str = value
        if text and delimiter not in text and '"' not in text and text.isprintable() and text == text.strip():
            return text
        return '"' + text.replace('"', '""') + '"'

    return field
