"""Finds the type that holds every cell of a column. Where a number or a date would lose something, that is a string."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal

from ngqlite.transfer.converting import spellings
from ngqlite.transfer.converting.cells import plain, text_of
from ngqlite.transfer.converting.shortcuts import ISO_DATE, ISO_DATETIME, all_match
from ngqlite.transfer.reading.table import Cell, Numeral, Table
from ngqlite.values import INT64_MAX, INT64_MIN, PropertyType, type_of

_STRING, _INT64, _DOUBLE = PropertyType("string"), PropertyType("int64"), PropertyType("double")
_SHORT_INTEGER = r"0|-?[1-9]\d{0,14}"
_PLAIN_INTEGER = r"0|-?[1-9]\d{0,18}"
_PLAIN_FRACTION = r"-?(?:0|[1-9]\d{0,14})(?:\.\d+(?:e[-+]?\d\d?)?)?"
# Postcodes, telephone numbers, product codes such as 12E3, and IP addresses.
_CODE = r"[-+]?0\d.*|\+\d{7,}|\+?\d+(?: \d+)+|\d+E\d+|\d+(?:\.\d+){3}|.*[.,]"
_WITH_UNIT = r"[$€£¥] ?-?[\d.,]+|-?[\d.,]+ ?[%$€£¥]|-?[\d.,]+\s[^\W\d]{1,3}"
# With more different words than this, a column is plainly text and its other cells need no look.
_MOST_STRAYS = 3
_SHORTEST_VID_TYPE = 64


class ColumnSurvey:
    """Collects the kinds of a column's cells.

    A kind is the name of a type, or one of these: `long` for an integer that a double would round, `written` for a
    number whose type depends on the decimal mark, and `nan` for a word such as `NaN`.
    """

    def __init__(self) -> None:
        self.kinds: set[str] = set()
        # The decimal marks that some number cannot do without.
        self.marks_shown: set[str] = set()
        # The first few cells that are text, each with where it is.
        self.strays: dict[str, str] = {}
        self._marks_with_fractions: set[str] = set()
        self._items: ColumnSurvey | None = None
        self._first: list[Cell] = []

    def add(self, table: Table, lines: Sequence[int], cells: Sequence[Cell]) -> None:
        self._first = self._first or [cell for cell in cells[:100] if cell is not None]
        if len(self.strays) > _MOST_STRAYS or self._add_all([cell for cell in cells if cell is not None], table):
            return
        seen = set()
        for line, cell in zip(lines, cells, strict=True):
            if type(cell) is str:
                if cell in seen:
                    continue
                seen.add(cell)
            kind = self._kind_of(cell, table)
            if kind == "string":
                self.strays.setdefault(str(cell), f"{table.unit} {line} of {table.name}")
            if kind:
                self.kinds.add(kind)
            if len(self.strays) > _MOST_STRAYS:
                return

    def _add_all(self, cells: Sequence[Cell], table: Table) -> bool:
        """A shortcut for cells that are all plainly of one kind."""
        classes = set(map(type, cells))
        could_be_numbers = classes == {Numeral} or (classes == {str} and not table.is_typed)
        could_be_dates = classes == {str} and not table.has_dates
        if could_be_numbers and all_match(_SHORT_INTEGER, cells):
            self.kinds.add("int64")
        elif classes == {float} or (classes == {Numeral} and all_match(_PLAIN_FRACTION, cells)):
            self.kinds.add("double")
        elif could_be_numbers and all_match(_PLAIN_FRACTION, cells) and re.search(r"\.(?!\d{3}\b)", "\n".join(cells)):
            self.kinds.add("double")
            self.marks_shown.add(".")
        elif could_be_dates and all_match(ISO_DATE, cells) and _are_real_moments(cells):
            self.kinds.add("date")
        elif could_be_dates and all_match(ISO_DATETIME, cells) and _are_real_moments(cells):
            self.kinds.add("datetime")
        else:
            return not cells
        return True

    def _kind_of(self, cell: Cell, table: Table) -> str | None:
        """None for NULL."""
        if isinstance(cell, Decimal) and cell.is_finite() and Decimal(repr(float(cell))) != cell:
            return "string"
        try:
            cell = plain(cell)
        except ValueError:
            return "string"  # Conversion will say what is wrong with it.
        if cell is None:
            return None
        if isinstance(cell, Numeral):
            return _integer_kind(cell) if cell.lstrip("-").isdecimal() else "double"
        if isinstance(cell, str):
            if table.is_typed:
                return "string" if table.has_dates else _iso_kind(cell)
            return self._kind_of_text(cell)
        if isinstance(cell, list | Set):
            return self._kind_of_collection(cell)
        return (
            "string" if isinstance(cell, Mapping) else "double" if type(cell) is float else type_of(cell).name.lower()
        )

    def _kind_of_text(self, text: str) -> str | None:
        text = spellings.with_ascii_digits(text.strip())
        if spellings.is_null(text):
            return None
        if text.lower() in ("true", "false"):
            return "bool"
        if spellings.is_not_finite(text):
            return "nan"
        if re.fullmatch(_PLAIN_INTEGER, text):
            return _integer_kind(text)
        if readings := spellings.number_readings(text):
            return "string" if re.fullmatch(_CODE, text) else self._kind_of_number(readings)
        return _moment_kind(text)

    def _kind_of_number(self, readings: dict[str, str]) -> str:
        for mark, number in readings.items():
            if not number.lstrip("+-").isdecimal():
                self._marks_with_fractions.add(mark)
            elif _integer_kind(number) == "string":
                return "string"
            if float(number) in (float("inf"), float("-inf")):
                return "string"
        if len(readings) == 1:
            self.marks_shown.update(readings)
        return "written"

    def _kind_of_collection(self, cells: list[Cell] | Set[Cell]) -> str:
        """A list holds values of one simple type, and no NULL. Any other becomes JSON in a string."""
        self._items = self._items or ColumnSurvey()
        for cell in cells:
            try:
                item = plain(cell)
            except ValueError:
                return "string"
            if item is None or isinstance(item, list | Set | Mapping):
                return "string"
            if isinstance(item, Numeral):
                self._items.kinds.add(_integer_kind(item) if item.lstrip("-").isdecimal() else "double")
            else:
                self._items.kinds.add("double" if type(item) is float else type_of(item).name.lower())
        return "list" if isinstance(cells, list) else "set"

    def type(self, mark: str | None) -> PropertyType:
        """`mark` is the file's decimal mark. If it is unknown, conversion asks about a number that depends on it."""
        kinds = set(self.kinds)
        if "written" in kinds or self.marks_shown:
            if mark and self.marks_shown - {mark}:
                return _STRING
            has_fractions = mark in self._marks_with_fractions if mark else bool(self._marks_with_fractions)
            kinds = kinds - {"written"} | {"double" if has_fractions else "int64"}
        if kinds and kinds <= {"int64", "long"}:
            return _INT64
        if kinds - {"nan"} and kinds <= {"int64", "double", "nan"}:
            return _DOUBLE
        if kinds == {"date", "datetime"}:
            return PropertyType("datetime")
        if self._items and kinds in ({"list"}, {"set"}):
            item = self._items.type(".")
            is_simple = item.name != "geography" and (item != _STRING or self._items.kinds <= {"string"})
            return PropertyType(kinds.pop(), of=item) if is_simple else _STRING
        return PropertyType(kinds.pop()) if len(kinds) == 1 and kinds != {"nan"} else _STRING

    def stray(self) -> tuple[str, str] | None:
        """The first of a few words that keep a column of numbers or dates from being one, and where it is."""
        is_nearly_typed = self.kinds - {"string", "nan", "list", "set"} and len(self.strays) <= _MOST_STRAYS
        have_units = all(re.fullmatch(_WITH_UNIT, text.strip()) for text in self.strays)
        return next(iter(self.strays.items())) if self.strays and (is_nearly_typed or have_units) else None

    def type_of_its_text(self) -> str | None:
        """What the first texts would be if their source did not declare them text, as JSON's quotes do."""
        kinds = {ColumnSurvey()._kind_of_text(text) for text in self.strays}
        if kinds and kinds <= {"int64", "long", "written"}:
            return "double" if "written" in kinds else "int"
        return str(kinds.pop()) if kinds in ({"date"}, {"datetime"}, {"time"}) else None

    def may_be_day_numbers(self) -> bool:
        """Whether the first numbers are those that a spreadsheet has for the years 1927 to 2064."""
        return bool(self._first) and all(re.fullmatch(r"[1-5]\d{4}(?:\.\d+)?", str(cell)) for cell in self._first)


def decimal_mark(surveys: Iterable[ColumnSurvey], given: str | None, tables: Iterable[Table]) -> str | None:
    """The mark that the numbers show; if they show both or neither, the point where that is usual."""
    shown = {mark for survey in surveys if "string" not in survey.kinds for mark in survey.marks_shown}
    if given or len(shown) == 1:
        return given or shown.pop()
    return "." if all(table.usually_has_decimal_points for table in tables) else None


class VidSurvey:
    """Chooses the VID type of a new space."""

    def __init__(self) -> None:
        self._are_integers = True
        self._longest = 0

    def declare(self, declared: PropertyType) -> None:
        self._are_integers &= declared.name != "string"

    def add(self, table: Table, cells: Sequence[Cell]) -> None:
        classes = set(map(type, cells))
        if classes == {int} and min(cells) >= INT64_MIN and max(cells) <= INT64_MAX:
            return
        texts = cells if classes <= {str, Numeral} else [_vid_text(cell) for cell in cells if cell is not None]
        if not texts:
            return
        if self._are_integers:
            is_declared_text = table.is_typed and str in classes
            self._are_integers = not is_declared_text and all_match(_PLAIN_INTEGER, texts) and _fit_int64(texts)
        sizes = map(len, texts) if "".join(texts).isascii() else (len(text.encode(errors="replace")) for text in texts)
        self._longest = max(self._longest, max(sizes))

    def type(self) -> PropertyType:
        """A space's VID type can never change, so strings get room for later files: at least twice the longest."""
        if self._are_integers:
            return _INT64
        length = _SHORTEST_VID_TYPE
        while length < 2 * self._longest:
            length *= 2
        return PropertyType("fixed_string", min(length, 2**15 - 1))


def _vid_text(cell: Cell) -> str:
    with suppress(ValueError):
        cell = plain(cell)
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else text_of(cell)
    return str(cell)


def _fit_int64(texts: Sequence[str]) -> bool:
    return max(map(len, texts)) < 19 or all(INT64_MIN <= number <= INT64_MAX for number in map(int, texts))


def _integer_kind(digits: str) -> str:
    if len(digits) > 20 or not INT64_MIN <= int(digits) <= INT64_MAX:
        return "string"
    return "int64" if abs(int(digits)) <= 2**53 else "long"


def _are_real_moments(texts: Iterable[str]) -> bool:
    try:
        return all(map(datetime.datetime.fromisoformat, texts))
    except ValueError:
        return False


def _iso_kind(text: str) -> str:
    """JSON tells text from numbers but has no dates, so only those are looked for in its strings."""
    return _moment_kind(text) if re.match(ISO_DATE, text) else "string"


def _moment_kind(text: str) -> str:
    # `1:20` alone is as likely a score or a scale as a time of day.
    if re.match(r"(?i)\d\d:\d\d|\d:\d\d(?::| ?[ap])", text):
        return "time" if _is_time(text) else "string"
    day, clock = spellings.split_moment(text)
    if len(text) > 60 or not re.search(r"\d{4}", day) or not spellings.date_readings(text):
        return "string"
    return "date" if not clock else "datetime" if _is_time(clock) else "string"


def _is_time(text: str) -> bool:
    try:
        spellings.read_time(text)
    except ValueError:
        return False
    return True
