"""Turns the cells of a file into values of the schema's types, a column at a time."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ngqlite.errors import Error
from ngqlite.transfer.formulas import looks_like_formula
from ngqlite.transfer.loading import spellings
from ngqlite.transfer.loading.columns import Binding
from ngqlite.transfer.reading.json_lines import parse_json
from ngqlite.transfer.reading.source import Cell, Chunk, Table, TextFile
from ngqlite.transfer.request import Request
from ngqlite.transfer.schema import Field
from ngqlite.values import CoercionError, Geography, PropertyType, Type, Value, ValueSet, coercer, from_python
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND

_NUMBERS = (Type.INT, Type.FLOAT)
_NULLS = ("", "null", "\\n", "__null__")
_MARKS_OF_ABSENCE = ("na", "n/a", "none", "-", "?", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?")
_BOOLEANS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)
_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NOT_FINITE = ("nan", "inf", "infinity")


class Converter:
    def __init__(self, file: TextFile, table: Table, bindings: list[Binding], request: Request) -> None:
        self._file = file
        self._table = table
        self._bindings = bindings
        self._request = request
        numbers = partial(self._texts, lambda declared: declared.value_type in _NUMBERS)
        dates = partial(self._texts, lambda declared: declared.name in ("date", "datetime", "timestamp"))
        self._mark = spellings.Convention(spellings.number_readings, "--decimal", request.decimal, numbers)
        self._order = spellings.Convention(spellings.date_readings, "--dates", request.dates, dates)
        self._point_is_decimal = request.decimal == "." or (request.decimal is None and self._starts_with_points())
        self._readers: dict[Type, Callable[[str], Value]] = {
            Type.BOOL: _read_bool,
            Type.INT: self._read_int,
            Type.FLOAT: self._read_float,
            Type.DATE: partial(spellings.read_date, order=self._order),
            Type.DATETIME: partial(spellings.read_datetime, order=self._order),
            Type.TIME: spellings.read_time,
            Type.DURATION: spellings.read_duration,
            Type.GEOGRAPHY: _read_geography,
        }

    def columns(self, chunk: Chunk) -> list[Sequence[Value]]:
        """The values of each binding."""
        return [
            self._all_at_once(binding.field, chunk.columns[binding.column]) or self._one_by_one(binding, chunk)
            for binding in self._bindings
        ]

    def _all_at_once(self, field: Field, cells: Sequence[Cell]) -> Sequence[Value] | None:
        """A shortcut for a column whose every cell is plain. It gives None rather than explain what is not."""
        has_nulls = field.nullable and not all(cells)
        present = [cell for cell in cells if cell is not None] if has_nulls else cells
        try:
            values = self._plain_values(field.type, present)
        except (TypeError, ValueError, CoercionError):
            return None
        if values and has_nulls:
            remaining = iter(values)
            return [None if cell is None else next(remaining) for cell in cells]
        return values

    def _plain_values(self, declared: PropertyType, cells: Sequence[str]) -> Sequence[Value] | None:
        text = "".join(cells)
        if declared.value_type is Type.STRING and not self._request.safe_csv:
            sizes = map(len, cells) if text.isascii() else [len(cell.encode()) for cell in cells]
            return cells if declared.length is None or max(sizes) <= declared.length else None
        if "_" in text:  # Python would read `1_000`, which no other program writes.
            return None
        if declared.value_type is Type.INT:
            integers = list(map(int, cells))
            for extreme in (min(integers), max(integers)):
                coercer(declared, False)(extreme)
            return integers
        if declared.name == "double" and self._point_is_decimal:
            floats = list(map(float, cells))
            return floats if math.isfinite(sum(floats)) else None
        if declared.name == "date" and text.count("-") == 2 * len(cells) and "W" not in text:
            return list(map(from_python, map(datetime.date.fromisoformat, cells)))
        return None

    def _one_by_one(self, binding: Binding, chunk: Chunk) -> list[Value]:
        field = binding.field
        coerce = coercer(field.type, True)
        values = []
        for line, cell in zip(chunk.lines, chunk.columns[binding.column], strict=True):
            try:
                value = coerce(self._read(field.type, cell))
            except (ValueError, CoercionError) as error:
                raise self._refusal(line, binding, cell, error) from None
            if value is None and not field.nullable and (value := self._instead_of_null(field)) is None:
                raise self._file.error(line, f"`{field.name}' needs a value.", binding.label)
            values.append(value)
        return values

    def _instead_of_null(self, field: Field) -> Value:
        if field.is_key:
            return None if field.is_vid else 0
        # A spreadsheet has no other way to write the empty string.
        return "" if field.type.value_type is Type.STRING and not self._request.is_json else None

    def _refusal(self, line: int, binding: Binding, cell: Cell, error: Exception) -> Error:
        text = str(cell)
        shown = text if len(text) <= 60 else f"{text[:57]}..."
        reason = error.reason if isinstance(error, CoercionError) else f"`{shown}' {error}"
        if text.strip().lower() in _MARKS_OF_ABSENCE and not self._request.is_json:
            reason += f". If it stands for NULL, add --null {text.strip()}"
        return self._file.error(line, f"{reason}.", binding.label)

    def _read(self, declared: PropertyType, cell: Cell) -> Value:
        kind = declared.value_type
        if cell is None:
            return None
        if isinstance(cell, bool):
            cell = "true" if cell else "false"
        if isinstance(cell, str) and kind is not Type.STRING and (cell := cell.strip()).lower() in _NULLS:
            return None
        if declared.of and kind in (Type.LIST, Type.SET):
            items = [self._read_item(declared.of, item) for item in _read_list(cell)]
            return items if kind is Type.LIST else ValueSet(items)
        if not isinstance(cell, str):
            raise ValueError(f"is a JSON {'array' if isinstance(cell, list) else 'object'}, not a {declared}")
        if kind is Type.STRING:
            return self._read_string(declared, cell)
        if not cell.isascii():
            cell = cell.translate(_HALF_WIDTH)
        return self._read_timestamp(cell) if declared.name == "timestamp" else self._readers[kind](cell)

    def _read_item(self, declared: PropertyType, item: Cell) -> Value:
        """Inside a list the spelling is JSON's, whatever the rest of the file does."""
        if isinstance(item, str) and declared.value_type is Type.STRING:
            return item
        if isinstance(item, str) and declared.value_type is Type.FLOAT and re.fullmatch(r"-?\d+\.\d+", item):
            return float(item)
        return self._read(declared, item)

    def _read_string(self, declared: PropertyType, text: str) -> str:
        if self._request.safe_csv and text.startswith("'") and looks_like_formula(text):
            text = text[1:]
        if declared.length is not None and (size := len(text.encode(errors="replace"))) > declared.length:
            raise ValueError(f"has {size} bytes, which is too long for {declared}")
        return text

    def _read_int(self, text: str) -> int:
        if not (text.isdecimal() and len(text) < 30):
            number = self._read_number(text)
            text, _, fraction = number.partition(".")
            if "e" in number.lower():
                raise ValueError("has an exponent, so a spreadsheet may have dropped digits. Write the integer in full")
            if fraction.strip("0"):
                raise ValueError("is not a whole number")
            if len(text) >= 30:
                raise ValueError("is out of range")
        return int(text)

    def _read_float(self, text: str) -> float:
        if re.sub("^[-+]", "", text).lower() in _NOT_FINITE:
            return float(text)
        is_plain = self._point_is_decimal and re.fullmatch(r"[-+]?[0-9]+\.?[0-9]*", text)
        number = float(text if is_plain else self._read_number(text))
        if math.isinf(number):
            raise ValueError("is out of range")
        return number

    def _read_number(self, text: str) -> str:
        if self._point_is_decimal and not self._mark.given and _has_decimal_comma(text):
            raise ValueError(
                "is not a number"
                if self._request.is_json
                else "has a decimal comma, unlike the rows at the start. If the whole file does, add --decimal ,"
            )
        number = self._mark.read(text)
        if number is None:
            raise ValueError("is not a number")
        return number

    def _read_timestamp(self, text: str) -> int:
        if text.isdecimal() or spellings.number_readings(text):
            return self._read_int(text)
        microseconds = spellings.read_datetime(text, self._order).to_microseconds()
        if microseconds % MICROSECONDS_PER_SECOND:
            raise ValueError("has a fraction of a second, which a timestamp cannot hold")
        return microseconds // MICROSECONDS_PER_SECOND

    def _starts_with_points(self) -> bool:
        """Whether `1.234` is a fraction without asking: not after semicolons, and not beside decimal commas."""
        if self._request.is_json or not self._table.usually_has_decimal_points:
            return self._request.is_json
        first = next((chunk for chunk in self._table.chunks() if chunk.lines), None)
        texts = self._texts_in(first, lambda declared: declared.value_type in _NUMBERS) if first else ()
        return not any(map(_has_decimal_comma, texts))

    def _texts(self, wanted: Callable[[PropertyType], bool]) -> Iterator[str]:
        for chunk in self._table.chunks():
            yield from self._texts_in(chunk, wanted)

    def _texts_in(self, chunk: Chunk, wanted: Callable[[PropertyType], bool]) -> Iterator[str]:
        """Leaves out bare digits, which show no convention."""
        for binding in self._bindings:
            if wanted(binding.field.type):
                texts = (cell for cell in chunk.columns[binding.column] if isinstance(cell, str))
                yield from (text.translate(_HALF_WIDTH) for text in texts if not text.isdecimal())


def _has_decimal_comma(text: str) -> bool:
    return "," in text and list(spellings.number_readings(text)) == [","]


def _read_bool(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError("is not true or false")
    return _BOOLEANS[text.lower()]


def _read_geography(text: str) -> Geography:
    try:
        return Geography.from_wkt(text)
    except ValueError as error:
        raise ValueError(f"is not well-known text: {error}") from None


def _read_list(cell: Cell) -> list[Cell]:
    try:
        items = parse_json(cell) if isinstance(cell, str) else cell
    except ValueError:
        items = None
    if not isinstance(items, list):
        raise ValueError('is not a JSON array such as [1, 2] or ["a", "b"]')
    return items
