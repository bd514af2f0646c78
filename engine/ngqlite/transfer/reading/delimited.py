"""Reads CSV and TSV: finds the header and the delimiter, and tells NULL from the empty string."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, islice, repeat
from typing import NamedTuple

from ngqlite.errors import Error
from ngqlite.transfer.reading.source import Cell, Chunk, Progress, TextFile
from ngqlite.transfer.request import Request

_DELIMITERS = ",\t;|"
_LINES_SEARCHED_FOR_HEADER = 30
# Past this length a value is more likely a quote that was never closed.
_LONGEST_VALUE = 1 << 24


class _Record(NamedTuple):
    line: int
    fields: list[str]
    text: str


class DelimitedTable:
    """`is_known` says whether a header cell names something to import, which tells the header from a title."""

    def __init__(self, file: TextFile, request: Request, is_known: Callable[[str], bool]) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_VALUE))
        self._file = file
        self._null = request.null
        self._has_header = request.has_header
        lines = list(islice(self._lines(), request.skip, request.skip + _LINES_SEARCHED_FOR_HEADER))
        if not any(map(str.strip, lines)):
            raise Error(f"{file.name} is empty.")
        file.refuse_fence(request.skip + 1, lines[0])
        if re.match(r'\s*\{\s*".*\}\s*$', lines[0]):
            raise file.error(request.skip + 1, "this looks like JSON Lines. Add --format jsonl.")
        start, self._delimiter = _find_header(lines, request, is_known)
        reader = csv.reader(lines[start:], delimiter=self._delimiter, skipinitialspace=True)
        cells = self._first_record(reader, request.skip + start + 1)
        # Whoever pads the header pads the values too.
        self._is_padded = request.trim or (request.has_header and _is_padded(lines[start], self._delimiter))
        self.header = _without_empty_tail([cell.strip() for cell in cells]) if request.has_header else [""] * len(cells)
        self._lines_above = request.skip + start + (reader.line_num if request.has_header else 0)
        self.notes = [f"The header is on line {request.skip + start + 1}."] if "".join(lines[:start]).strip() else []
        self.padded: dict[int, int] = {}
        self.usually_has_decimal_points = self._delimiter != ";"

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        line = self._lines_above + 1
        unfinished = ""
        retry_length = 0
        for block in _drop_lines(self._file.blocks(progress), self._lines_above):
            unfinished += block
            # Waiting for twice the text keeps a very long value from being parsed over and over.
            if len(unfinished) >= retry_length:
                chunk, line, unfinished = self._parse(unfinished, line, trimmed)
                retry_length = 2 * len(unfinished)
                yield chunk
        if unfinished:
            chunk, line, unfinished = self._parse(unfinished, line, trimmed)
            yield chunk
        if unfinished:
            raise self._file.error(line, "a quote opens in this row and is never closed.")

    def _lines(self) -> Iterator[str]:
        return chain.from_iterable(map(_split_lines, self._file.blocks()))

    def _first_record(self, reader: Iterator[list[str]], line: int) -> list[str]:
        try:
            return next(reader)
        except csv.Error as error:
            raise self._file.error(line, f"{error}.") from None

    def _parse(self, text: str, line: int, trimmed: Collection[int]) -> tuple[Chunk, int, str]:
        """The whole records in `text`, the line after them, and the text of a last one that is still open."""
        rest = ""
        columns, texts = self._split_quoted(text) if '"' in text else (self._split_unquoted(text), [])
        # Blank rows and a repeated header show in the first column.
        if columns and all(map(str.strip, columns[0])) and self.header[0] not in columns[0]:
            lines: Sequence[int] = range(line, line + len(columns[0]))
            line += len(lines)
        else:
            records, line, rest = self._split_carefully(text, line)
            lines, texts = [record.line for record in records], [record.text for record in records]
            columns = [[record.fields[index] for record in records] for index in range(len(self.header))]
        cleaned = []
        for index in range(len(columns)):
            trim = self._is_padded or index in trimmed
            cleaned.append(self._clean(columns, index, texts, trim=trim))
            if not trim and index not in self.padded and (row := _first_padded(columns, index, texts)) is not None:
                self.padded[index] = lines[row]
        return Chunk(lines, cleaned), line, rest

    def _split_unquoted(self, text: str) -> list[list[str]]:
        """The columns, without a Python step for each row; none unless each line is one whole row."""
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        width = len(self.header)
        lines = text[:-1].split("\n")
        if set(map(str.count, lines, repeat(self._delimiter))) != {width - 1}:
            return []
        cells = self._delimiter.join(lines).split(self._delimiter)
        return [cells[index::width] for index in range(width)]

    def _split_quoted(self, text: str) -> tuple[list[list[str]], list[str]]:
        """The same for text with quotes, and its lines too."""
        lines = _split_lines(text)
        try:
            rows = list(csv.reader(lines, delimiter=self._delimiter, skipinitialspace=self._is_padded, strict=True))
        except csv.Error:
            return [], []
        if len(rows) != len(lines) or set(map(len, rows)) != {len(self.header)}:
            return [], []
        return list(map(list, zip(*rows, strict=True))), lines

    def _split_carefully(self, text: str, line: int) -> tuple[list[_Record], int, str]:
        lines = _split_lines(text)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=self._is_padded, strict=True)
        records = []
        done = 0
        try:
            for fields in reader:
                record = _Record(line + done, fields, "".join(lines[done : reader.line_num]))
                done = reader.line_num
                # A quoted space is a value, but a row of nothing except `""` is how some programs write a blank one.
                if "".join(fields).strip() or ('"' in record.text and any(fields)):
                    records.append(self._checked(record))
        except csv.Error as error:
            if "end of data" not in str(error):
                raise self._file.error(line + done, _explain(error)) from None
        return records, line + done, "".join(lines[done:])

    def _checked(self, record: _Record) -> _Record:
        width = len(self.header)
        count = len(record.fields)
        if count < width or (count > width and "".join(record.fields[width:]).strip()):
            hint = f" A value that holds {self._delimiter!r} needs double quotes." if count > width else ""
            raise self._file.error(record.line, f"expected {width} values, but found {count}.{hint}")
        if self._has_header and width > 1 and record.fields[:width] == self.header:
            raise self._file.error(record.line, "the header is repeated here.")
        return record

    def _clean(self, columns: list[list[str]], index: int, texts: list[str], *, trim: bool) -> Sequence[Cell]:
        """Trims a column's cells and turns the empty ones into NULL, except those that `texts` show in quotes."""
        cells = columns[index]
        bare = list(map(str.strip, cells)) if trim else cells
        if all(bare) and not (self._null and self._null in bare) and bare == cells:
            return cells
        cleaned: list[Cell] = [None if not cell or cell == self._null else cell for cell in bare]
        for row, text in enumerate(texts):
            if cleaned[row] != cells[row]:
                fields = [column[row] for column in columns[: index + 1]]
                if _last_is_quoted(fields, text, self._is_padded):
                    cleaned[row] = cells[row]
        return cleaned


def _find_header(lines: list[str], request: Request, is_known: Callable[[str], bool]) -> tuple[int, str]:
    """The line and the delimiter that give the most known names; failing that, the first line in the most pieces."""
    filled = [number for number, line in enumerate(lines) if line.strip()]

    def merit(candidate: tuple[int, str]) -> tuple[int, int, int]:
        number, delimiter = candidate
        try:
            cells = next(csv.reader(lines[number:], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = []
        return sum(map(is_known, set(cells))) if request.has_header else 0, -number, len(cells)

    return max(((number, each) for number in filled for each in request.delimiter or _DELIMITERS), key=merit)


def _is_padded(header_line: str, delimiter: str) -> bool:
    outside_quotes = "x".join(header_line.rstrip("\r\n").split('"')[::2])
    return any(cell != cell.strip() for cell in outside_quotes.split(delimiter))


def _first_padded(columns: list[list[str]], index: int, texts: list[str]) -> int | None:
    """The first row in which a column has spaces around unquoted text."""
    cells = columns[index]
    if (bare := list(map(str.strip, cells))) == cells:
        return None
    for row, cell in enumerate(cells):
        if cell != bare[row]:
            fields = [column[row] for column in columns[: index + 1]]
            if not (texts and _last_is_quoted(fields, texts[row], skip_spaces=False)):
                return row
    return None


def _last_is_quoted(fields: list[str], text: str, skip_spaces: bool) -> bool:
    """The csv module does not say, but the lengths of the fields tell where each one starts."""
    position = 0
    for field in fields:
        while skip_spaces and text.startswith(" ", position):
            position += 1
        quoted = text.startswith('"', position)
        position += len(field) + 1 + (field.count('"') + 2 if quoted else 0)
    return quoted


def _explain(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a value is longer than {_LONGEST_VALUE} characters, or a quote is never closed."
    return 'text follows a closing quote. Inside quotes, write a quote twice: "a ""b"" c".'


def _split_lines(text: str) -> list[str]:
    # `str.splitlines` would also split at form feeds and the like.
    return StringIO(text, newline="").readlines()


def _drop_lines(blocks: Iterable[str], count: int) -> Iterator[str]:
    for block in blocks:
        if count:
            lines = _split_lines(block)
            block = "".join(lines[count:])
            count = max(count - len(lines), 0)
        if block:
            yield block


def _without_empty_tail(cells: list[str]) -> list[str]:
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells
