"""Turns the cells of a table into values of the schema's types, a column at a time."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import partial
from typing import NamedTuple

from ngqlite.transfer.converting import shortcuts, spellings
from ngqlite.transfer.converting.cells import plain, text_of
from ngqlite.transfer.formulas import looks_like_formula
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.readers.json_objects import parse_json
from ngqlite.transfer.reading.table import Cell, Chunk, Fault, Numeral, Table, shortened
from ngqlite.transfer.schema import Field
from ngqlite.values import CoercionError, Geography, PropertyType, Type, Value, ValueSet, coercer, type_of
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND

_NUMBERS = (Type.INT, Type.FLOAT)
_BOOLEANS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)
_LEADING_ZERO = re.compile(r"(?m)^-?0\d")


class Binding(NamedTuple):
    """A field and the column that feeds it. With `is_separated`, a list is written as `a;b` and not as JSON."""

    field: Field
    column: int
    is_separated: bool = False


class Converter:
    def __init__(self, table: Table, bindings: list[Binding], options: LoadOptions) -> None:
        self._table = table
        self._bindings = bindings
        self._options = options
        numbers = partial(self._texts, lambda declared: declared.value_type in _NUMBERS)
        dates = partial(self._texts, lambda declared: declared.name in ("date", "datetime", "timestamp"))
        self._mark = spellings.Convention(spellings.number_readings, "--decimal", options.decimal, numbers)
        self._order = spellings.Convention(spellings.date_readings, "--dates", options.dates, dates)
        self._point_is_decimal = options.decimal == "." or (options.decimal is None and self._starts_with_points())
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

    def convert(self, chunk: Chunk) -> Chunk:
        """A column of values for each binding. A row with a cell that does not fit joins the faults."""
        faults: dict[int, Fault] = {}
        columns = [
            self._all_at_once(binding.field, chunk.columns[binding.column]) or self._one_by_one(binding, chunk, faults)
            for binding in self._bindings
        ]
        if not faults:
            return Chunk(chunk.lines, columns, chunk.faults)
        good = [row for row in range(len(chunk.lines)) if row not in faults]
        return Chunk(
            [chunk.lines[row] for row in good],
            [[values[row] for row in good] for values in columns],
            sorted([*chunk.faults, *faults.values()], key=lambda fault: fault.line),
        )

    def _all_at_once(self, field: Field, cells: Sequence[Cell]) -> Sequence[Value] | None:
        try:
            present = [cell for cell in cells if cell is not None] if field.nullable and not all(cells) else cells
            values = self._plain_values(field, present) if present else None
        except shortcuts.NOT_PLAIN:
            return None
        if values is None or len(present) == len(cells):
            return values
        if values is present:
            return cells
        remaining = iter(values)
        return [None if cell is None else next(remaining) for cell in cells]

    def _plain_values(self, field: Field, cells: Sequence[Cell]) -> Sequence[Value] | None:
        if not isinstance(cells[0], str):
            return shortcuts.from_objects(field.type, cells)
        if self._options.safe_csv and field.type.value_type is Type.STRING:
            return None
        if self._keeps_zeros(field) and _LEADING_ZERO.search("\n".join(cells)):
            return None
        return shortcuts.from_texts(field.type, cells, point_is_decimal=self._point_is_decimal)

    def _keeps_zeros(self, field: Field) -> bool:
        """With `--create` the user has not chosen integers for this file, so `007` must not become the vertex 7."""
        return self._options.create and field.is_vid and field.type.value_type is Type.INT

    def _one_by_one(self, binding: Binding, chunk: Chunk, faults: dict[int, Fault]) -> list[Value]:
        values = []
        label = self._table.label(binding.column)
        for row, cell in enumerate(chunk.columns[binding.column]):
            try:
                values.append(self._value(binding, cell))
            except spellings.AmbiguityError as error:
                raise self._table.error(chunk.lines[row], self._reason(binding.field, cell, error), label) from None
            except (ValueError, CoercionError, RecursionError) as error:
                values.append(None)
                cells = [column[row] for column in chunk.columns]
                faults.setdefault(row, Fault(chunk.lines[row], self._reason(binding.field, cell, error), cells, label))
        return values

    def _value(self, binding: Binding, cell: Cell) -> Value:
        field = binding.field
        if binding.is_separated and isinstance(cell, str) and not cell.startswith("["):
            cell = cell.split(";")
        if field.is_vid:
            cell = self._as_vid(field, cell)
        value = coercer(field.type, True)(self._read(field.type, cell))
        if value is not None or field.nullable:
            return value
        if field.is_key and not field.is_vid:
            return 0
        # A spreadsheet has no other way to write the empty string.
        if not field.is_key and field.type.value_type is Type.STRING and not self._table.is_typed:
            return ""
        raise CoercionError("null", f"`{field.name}' needs a value")

    def _as_vid(self, field: Field, cell: Cell) -> Cell:
        # One missing value makes pandas hold a column of integers as floats.
        if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53:
            return int(cell)
        if isinstance(cell, str) and "\0" in cell:
            raise ValueError("holds a NUL character, which a VID cannot")
        if isinstance(cell, str) and self._keeps_zeros(field) and _LEADING_ZERO.match(cell):
            raise ValueError("would lose its leading zero")
        return cell

    def _reason(self, field: Field, cell: Cell, error: Exception) -> str:
        if isinstance(error, RecursionError):
            return "the value is nested too deeply."
        text = str(cell)
        reason = error.reason if isinstance(error, CoercionError) else f"`{shortened(text)}' {error}"
        if text.strip().lower() in spellings.MARKS_OF_ABSENCE and cell is not None and not self._table.is_typed:
            return f"{reason}. If it stands for NULL, add --null {text.strip()}."
        if field.is_vid and self._options.create and not isinstance(error, CoercionError) and "\0" not in text:
            return f"{reason}. The VIDs of this space are {str(field.type).upper()}; for others, create another space."
        if field.is_key and not field.is_vid and self._options.create:
            return f"{reason}. If the column is a property and not the edge's rank, give it a type with --type."
        return f"{reason}."

    def _read(self, declared: PropertyType, cell: Cell) -> Value:
        kind, cell = declared.value_type, plain(cell)
        if cell is None or (kind is not Type.STRING and isinstance(cell, str) and spellings.is_null(cell)):
            return None
        if declared.of and kind in (Type.LIST, Type.SET):
            items = [self._read_item(declared.of, item) for item in _read_list(cell)]
            return items if kind is Type.LIST else ValueSet(items)
        if isinstance(cell, list | Set | Mapping):
            # `--create` keeps what no type fits as JSON in a string.
            if kind is not Type.STRING or not self._options.create:
                raise ValueError(f"is a JSON {'object' if isinstance(cell, Mapping) else 'array'}, not a {declared}")
        elif not isinstance(cell, str) and type_of(cell) is kind:
            return cell
        text = text_of(cell)
        if kind is Type.STRING:
            return self._read_string(declared, str(text))
        if not isinstance(text, Numeral):
            text = spellings.with_ascii_digits(text.strip())
        return self._read_timestamp(text) if declared.name == "timestamp" else self._readers[kind](text)

    def _read_item(self, declared: PropertyType, item: Cell) -> Value:
        """Inside a list the spelling is JSON's, whatever the rest of the file does."""
        if isinstance(item, str) and declared.value_type is Type.STRING:
            return str(item)
        if isinstance(item, str) and re.fullmatch(r"-?\d+\.\d+", item):
            item = Numeral(item)
        return self._read(declared, item)

    def _read_string(self, declared: PropertyType, text: str) -> str:
        if self._options.safe_csv and text.startswith("'") and looks_like_formula(text):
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
        if spellings.is_not_finite(text):
            return float(text)
        is_plain = self._point_is_decimal and re.fullmatch(r"[-+]?[0-9]+\.?[0-9]*", text)
        number = float(text if is_plain else self._read_number(text))
        if math.isinf(number):
            raise ValueError("is out of range")
        return number

    def _read_number(self, text: str) -> str:
        if isinstance(text, Numeral) and not spellings.is_not_finite(text):
            return text
        if self._point_is_decimal and not self._mark.given and _has_decimal_comma(text):
            if self._table.is_typed:
                raise ValueError("is not a number")
            raise spellings.AmbiguityError(
                "has a decimal comma, unlike the rows at the start. If the whole file does, add --decimal ,"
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
        if self._table.is_typed or not self._table.usually_has_decimal_points:
            return self._table.is_typed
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
                texts = (cell for cell in chunk.columns[binding.column] if type(cell) is str)
                yield from (spellings.with_ascii_digits(text) for text in texts if not text.isdecimal())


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
    if not isinstance(items, list | Set):
        raise ValueError('is not a JSON array such as [1, 2] or ["a", "b"]')
    return list(items)
