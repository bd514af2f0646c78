"""Reads one sheet of an Excel workbook, through openpyxl."""

import datetime
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import Any

from ngqlite.errors import Error, needing_extra, suggestion
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.files import InputFile
from ngqlite.transfer.reading.first_row import (
    LINES_SEARCHED,
    IsKnown,
    SampleRow,
    first_row_by_shape,
    known_count,
    starts_with_header,
)
from ngqlite.transfer.reading.spool import Spool
from ngqlite.transfer.reading.table import Cell, Chunk, Fault, Progress, Table

_ROWS_PER_CHUNK = 2048
_Row = tuple[int, list[Cell]]


class WorkbookTable(Table):
    """openpyxl is slow, so the sheet is read once, into `spool`."""

    unit = "row"

    def __init__(self, file: InputFile, options: LoadOptions, is_known: IsKnown, spool: Spool) -> None:
        super().__init__(file.name, 0)
        self._options = options
        self._spool = spool
        with needing_extra("xlsx", "Reading a workbook"):
            import openpyxl  # noqa: F401
        # openpyxl warns of styles and extensions that it drops, which do not concern the values.
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            try:
                rows = _Sheet(file, options.sheet, stack).rows()
                self._keep(self._below_header((row for row in rows if row[0] > options.skip), is_known))
            except (Error, MemoryError):
                raise
            except Exception as error:  # A damaged workbook fails in openpyxl with errors of every class.
                raise Error(f"{file.name} is damaged, or is no Excel workbook: {error}.") from None
        self.size = spool.count(self.name)

    def _below_header(self, rows: Iterator[_Row], is_known: IsKnown) -> Iterator[_Row]:
        """Sets the header, and gives the rows of data."""
        top = list(islice(rows, LINES_SEARCHED))
        if not top:
            raise Error(f"{self.name} is empty.")
        width = max(len(cells) for _, cells in top)
        sample = [SampleRow(number, _texts(_widened(cells, width))) for number, cells in top]
        if self._options.header is False:
            start, self.has_header = 0, False
        elif self._options.create:
            start = sample.index(first_row_by_shape(sample, is_known))
            self.has_header = starts_with_header(sample[start:], self.name, self._options, is_known)
        else:
            start = sample.index(max(sample, key=lambda row: known_count(row, is_known)))
        self.header = [cell.strip() if self.has_header else "" for cell in sample[start].cells]
        if start:
            self.note(f"The table starts on row {sample[start].number}.")
        if not self.has_header and self._options.header is None:
            self.note(f"There is no header, so row {sample[start].number} was loaded too; --header says otherwise.")
        return chain(top[start + 1 if self.has_header else start :], rows)

    def _keep(self, rows: Iterator[_Row]) -> None:
        width = len(self.header)
        while some := list(islice(rows, _ROWS_PER_CHUNK)):
            numbers, records, faults = [], [], []
            for number, cells in some:
                if len(cells) > width:
                    faults.append(Fault(number, f"there is a value in column {len(cells)}, past the header.", cells))
                elif self.has_header and _texts(_widened(cells, width)) == self.header:
                    faults.append(Fault(number, "the header is repeated here.", cells))
                else:
                    numbers.append(number)
                    records.append(_widened(cells, width))
            columns = [[record[index] for record in records] for index in range(width)]
            self._spool.add(self.name, Chunk(numbers, columns, faults))

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        for chunk in self._spool.chunks(self.name, progress):
            indexes = range(len(self.header))
            yield chunk._replace(columns=[self._clean(chunk, index, index in trimmed) for index in indexes])

    def _clean(self, chunk: Chunk, index: int, is_vid: bool) -> list[Cell]:
        cleaned = []
        for line, cell in zip(chunk.lines, chunk.columns[index], strict=True):
            if isinstance(cell, str) and cell != cell.strip():
                if is_vid or self._options.trim:
                    cell = cell.strip()
                else:
                    self.padded.setdefault(index, line)
            cleaned.append(None if cell in ("", self._options.null) else cell)
        return cleaned


class _Sheet:
    def __init__(self, file: InputFile, title: str | None, stack: ExitStack) -> None:
        self._file = file
        self._stack = stack
        self._sheet = self._chosen(self._open(data_only=False), title)
        self._results: Iterator[tuple[int, Any]] | None = None

    def _open(self, *, data_only: bool) -> Any:
        import openpyxl

        stream = self._stack.enter_context(open(self._file.path, "rb"))  # noqa: SIM115
        book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
        return self._stack.enter_context(closing(book))

    def _chosen(self, book: Any, title: str | None) -> Any:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if title in sheets:
            return sheets[title]
        if title is not None:
            hint = suggestion(title, sheets) or f" It has {', '.join(sheets)}."
            raise Error(f"{self._file.name} has no sheet `{title}'.{hint}")
        filled = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible" and _has_values(sheet)]
        if len(filled) > 1:
            raise Error(f"{self._file.name} has the sheets {', '.join(filled)}. Choose one with --sheet NAME.")
        return sheets[filled[0]] if filled else book.worksheets[0]

    def rows(self) -> Iterator[_Row]:
        """Those that are not blank, each up to its last value. A merged cell's value stands in all of its rows."""
        merged = self._merged_downwards()
        carried: dict[int, tuple[int, Cell]] = {}
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            if any(cell.data_type == "f" for cell in row):
                row = self._computed(number, row)
            cells = [_value(cell) for cell in row]
            for column, (last, value) in carried.items():
                if number <= last:
                    cells = _widened(cells, column + 1)
                    cells[column] = value
            for column, last in merged.get(number, ()):
                carried[column] = last, _widened(cells, column + 1)[column]
            while cells and (cells[-1] is None or not str(cells[-1]).strip()):
                cells.pop()
            if cells:
                yield number, cells

    def _computed(self, number: int, row: Any) -> Any:
        """The row with the results that its formulas last had, from a second reader that keeps pace with the first."""
        if self._results is None:
            self._results = enumerate(self._open(data_only=True)[self._sheet.title].iter_rows(), 1)
        results = next(cells for other, cells in self._results if other == number)
        for formula, result in zip(row, results, strict=True):
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                raise Error(
                    f"{self._file.name}: the formula in {formula.coordinate} has never been computed. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        return results

    def _merged_downwards(self) -> dict[int, list[tuple[int, int]]]:
        """For each row on which merged cells start, their column and their last row.

        openpyxl leaves these out when it streams, and they come last in the sheet, so its XML is searched for them.
        """
        from openpyxl.utils import column_index_from_string

        merged: dict[int, list[tuple[int, int]]] = {}
        with self._sheet._get_source() as xml:
            overlap = b""
            while block := xml.read(1 << 18):
                for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', overlap + block):
                    merged.setdefault(int(first), []).append(
                        (column_index_from_string(letters.decode()) - 1, int(last))
                    )
                overlap = block[-64:]
        return merged


def _has_values(sheet: Any) -> bool:
    return any(value is not None for row in sheet.iter_rows(values_only=True) for value in row)


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        padded = str(value).zfill(len(cell.number_format))  # A postcode that shows as 00501.
        return padded if padded != str(value) else value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return value


def _widened(cells: list[Cell], width: int) -> list[Cell]:
    return cells + [None] * (width - len(cells))


def _texts(cells: list[Cell]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]
