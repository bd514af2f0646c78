"""Reads CSV, TSV and lists of edges: cuts lines into cells, and tells NULL from the empty string."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, islice
from typing import NamedTuple

from ngqlite.errors import Error
from ngqlite.transfer.options import BLANKS, LoadOptions
from ngqlite.transfer.reading.files import InputFile
from ngqlite.transfer.reading.first_row import LINES_SEARCHED, IsKnown
from ngqlite.transfer.reading.readers.text_layout import find_layout, reads_as_comment, with_tabs
from ngqlite.transfer.reading.table import Cell, Chunk, Fault, Progress, Table

# Past this length a value is more likely a quote that was never closed.
_LONGEST_VALUE = 1 << 24
_ASCII_BLANKS = " \t\v\f\x1c\x1d\x1e\x1f"


class _Rows(NamedTuple):
    """Rows as they stand in the file. `texts` has the text of each if there are quotes; `rest` is an open last row."""

    lines: Sequence[int]
    columns: list[list[str]]
    texts: list[str]
    faults: list[Fault]
    next_line: int
    rest: str = ""


class DelimitedTable(Table):
    def __init__(self, file: InputFile, options: LoadOptions, is_known: IsKnown) -> None:
        super().__init__(file.name, file.size)
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_VALUE))
        self._file = file
        self._null = options.null
        self._comments = options.comments
        self._has_noted_hash = False
        skipped, lines = self._first_lines(options.skip)
        start, delimiter, self.has_header = find_layout(lines, file.name, options, is_known)
        self.is_edge_list = delimiter == BLANKS
        self.usually_has_decimal_points = delimiter != ";"
        self._delimiter = "\t" if self.is_edge_list else delimiter
        first = [with_tabs(lines[start])] if self.is_edge_list else lines[start:]
        reader = csv.reader(first, delimiter=self._delimiter, skipinitialspace=True)
        try:
            cells = [cell.strip() for cell in next(reader)]
        except csv.Error as error:
            raise self.error(skipped + start + 1, f"{error}.") from None
        self.header = _without_empty_tail(cells) if self.has_header else [""] * len(cells)
        # Whoever pads the header pads the values too.
        self._is_padded = options.trim or (self.has_header and _is_padded(first[0], self._delimiter))
        self._lines_above = skipped + start + (reader.line_num if self.has_header else 0)
        if not self.has_header and options.header is None:
            self.note(f"There is no header, so line {skipped + start + 1} was loaded too; --header says otherwise.")
        elif any(line.strip() and line[0] not in "#%" for line in lines[:start]):
            self.note(f"The header is on line {skipped + start + 1}.")

    def _first_lines(self, skip: int) -> tuple[int, list[str]]:
        """The lines to search for the header, and how many come before them. Comments may go on for long."""
        following = islice(chain.from_iterable(map(_split_lines, self._file.blocks())), skip, None)
        lines = list(islice(following, 2 * LINES_SEARCHED))
        if lines and lines[0].startswith("%%MatrixMarket"):
            raise Error(f"{self.name} is a Matrix Market file. Leave out its comments and its size with --skip N.")
        while lines[LINES_SEARCHED:] and all(line[0] in "#%" for line in lines[: LINES_SEARCHED + 1]):
            if self._comments is False or not (self._comments or reads_as_comment(lines[0]) or lines[0][:2] == "% "):
                break
            lines = lines[1:] + list(islice(following, 1))
            skip += 1
        if not any(map(str.strip, lines)):
            raise Error(f"{self.name} is empty.")
        self._file.refuse_fence(skip + 1, lines[0])
        if re.match(r'\s*\{\s*".*\}\s*$', lines[0]):
            raise self.error(skip + 1, "this looks like JSON Lines. Add --format jsonl.")
        if re.match(r'\s*\[\s*\{\s*"', "".join(lines[:4])):
            raise self.error(skip + 1, "this looks like JSON. Add --format json.")
        return skip, lines

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        line = self._lines_above + 1
        unfinished = ""
        retry_length = 0
        for block in chain(_drop_lines(self._file.blocks(progress), self._lines_above), [""]):
            unfinished += "".join(map(with_tabs, _split_lines(block))) if self.is_edge_list else block
            # Waiting for twice the text keeps a very long value from being parsed over and over.
            if unfinished and (len(unfinished) >= retry_length or not block):
                rows = self._split(unfinished, line)
                yield Chunk(rows.lines, self._cleaned(rows, trimmed, self._has_blanks(unfinished)), rows.faults)
                line, unfinished, retry_length = rows.next_line, rows.rest, 2 * len(rows.rest)
        if unfinished:
            raise self.error(line, "a quote opens in this row and is never closed.")

    def _split(self, text: str, line: int) -> _Rows:
        """Most blocks are one whole row to a line, and are split without a Python step for each row."""
        if not ("#" in text and re.search(r"(?:^|[\r\n])#", text)):
            columns, texts = self._split_quoted(text) if '"' in text else (self._split_unquoted(text), [])
            # Blank rows and a repeated header show in the first column.
            if columns and all(map(str.strip, columns[0])) and self.header[0] not in columns[0]:
                count = len(columns[0])
                return _Rows(range(line, line + count), columns, texts, [], line + count)
        return self._split_carefully(text, line)

    def _split_unquoted(self, text: str) -> list[list[str]]:
        """The columns; none unless each line is one whole row."""
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        # Each line end becomes a cell of its own, which must then turn up after every `width` others.
        width, count = len(self.header), text.count("\n")
        cells = text.replace("\n", f"{self._delimiter}\n{self._delimiter}").split(self._delimiter)
        cells.pop()
        if len(cells) != count * (width + 1) or cells[width :: width + 1].count("\n") != count:
            return []
        return [cells[index :: width + 1] for index in range(width)]

    def _split_quoted(self, text: str) -> tuple[list[list[str]], list[str]]:
        """The same for text with quotes, and its lines too."""
        lines = _split_lines(text)
        try:
            rows = list(self._reader(lines))
        except csv.Error:
            return [], []
        if len(rows) != len(lines) or set(map(len, rows)) != {len(self.header)}:
            return [], []
        return list(map(list, zip(*rows, strict=True))), lines

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._delimiter, skipinitialspace=self._is_padded, strict=True)

    def _split_carefully(self, text: str, first_line: int) -> _Rows:
        lines = _split_lines(text)
        numbers, records, texts, faults = [], [], [], []
        feed = _LineFeed(lines)
        reader = self._reader(feed)
        while (start := feed.position) < len(lines):
            number = first_line + start
            if lines[start].startswith("#") and self._is_comment(lines[start], number):
                feed.position += 1
                continue
            try:
                fields = next(reader)
            except csv.Error as error:
                if "end of data" in str(error):
                    break
                # If the row spans lines, there is no telling where the next one starts.
                if feed.position > start + 1 or "field limit" in str(error):
                    raise self.error(number, _explain(error)) from None
                faults.append(Fault(number, _explain(error), [lines[start].rstrip("\r\n")]))
                continue
            record = "".join(lines[start : feed.position])
            # A quoted space is a value, but a row of nothing except `""` is how some programs write a blank one.
            if not ("".join(fields).strip() or ('"' in record and any(fields))):
                continue
            if reason := self._fault_in(fields):
                faults.append(Fault(number, reason, [field or None for field in fields]))
            else:
                numbers.append(number)
                records.append(fields)
                texts.append(record)
        columns = [[fields[index] for fields in records] for index in range(len(self.header))]
        return _Rows(numbers, columns, texts, faults, first_line + start, "".join(lines[start:]))

    def _is_comment(self, text: str, line: int) -> bool:
        """For a line that starts with `#`. If it could be a row too, the first such choice is pointed out."""
        if self._comments is not None:
            return self._comments
        # With an odd number of quotes, the row may go on in the next line.
        could_be_row = text.count('"') % 2 == 1 or self._delimiter in text or len(self.header) == 1
        if text.strip() == "#" or not could_be_row:
            return True
        fits = self._fault_in(next(csv.reader([text], delimiter=self._delimiter))) is None
        if reads_as_comment(text) and not fits:
            return True
        is_comment = reads_as_comment(text) or not (fits or text.count('"') % 2 == 1)
        if not self._has_noted_hash:
            self._has_noted_hash = True
            taken_for, option = ("a comment", "--no-comments") if is_comment else ("a row", "--comments")
            self.note(f"Line {line} starts with # and was taken for {taken_for}; {option} says otherwise.")
        return is_comment

    def _fault_in(self, fields: list[str]) -> str | None:
        width, count = len(self.header), len(fields)
        if count < width or (count > width and "".join(fields[width:]).strip()):
            separator = "a space" if self.is_edge_list else repr(self._delimiter)
            hint = f" A value that holds {separator} needs double quotes." if count > width else ""
            return f"expected {width} values, but found {count}.{hint}"
        # Files that were joined with `cat` have byte-order marks in the middle.
        if self.has_header and width > 1 and [fields[0].lstrip("\ufeff"), *fields[1:width]] == self.header:
            return "the header is repeated here."
        return None

    def _has_blanks(self, text: str) -> bool:
        """Whether a cell might have spaces around it. Most files of numbers are spared the search for them."""
        return not text.isascii() or any(blank in text for blank in _ASCII_BLANKS if blank != self._delimiter)

    def _cleaned(self, rows: _Rows, trimmed: Collection[int], has_blanks: bool) -> list[Sequence[Cell]]:
        cleaned = []
        for index in range(len(rows.columns)):
            trim = self._is_padded or index in trimmed
            cleaned.append(self._clean(rows.columns, index, rows.texts, trim=trim and has_blanks))
            is_unseen = has_blanks and not trim and index not in self.padded
            if is_unseen and (row := _first_padded(rows.columns, index, rows.texts)) is not None:
                self.padded[index] = rows.lines[row]
        return cleaned

    def _clean(self, columns: list[list[str]], index: int, texts: list[str], *, trim: bool) -> Sequence[Cell]:
        """Trims a column's cells and turns the empty ones into NULL, except those that `texts` show in quotes."""
        cells = columns[index]
        bare = list(map(str.strip, cells)) if trim else cells
        if all(bare) and not (self._null and self._null in bare) and (bare is cells or bare == cells):
            return cells
        cleaned: list[Cell] = [None if not cell or cell == self._null else cell for cell in bare]
        for row, text in enumerate(texts):
            if cleaned[row] != cells[row] and '"' in text:
                fields = [column[row] for column in columns[: index + 1]]
                if _last_is_quoted(fields, text, self._is_padded):
                    cleaned[row] = cells[row]
        return cleaned


class _LineFeed:
    """Lines for a csv reader. Between two rows, `position` can be moved past a comment."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self.position = 0

    def __iter__(self) -> Iterator[str]:
        while self.position < len(self._lines):
            self.position += 1
            yield self._lines[self.position - 1]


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
