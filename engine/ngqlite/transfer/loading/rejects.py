"""What becomes of a row that cannot be loaded: it stops the import, or goes to the file of `--rejects`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from ngqlite.errors import Error
from ngqlite.transfer.converting.cells import plain, text_of
from ngqlite.transfer.formulas import looks_like_formula
from ngqlite.transfer.reading.table import Cell, Fault, Table

# With the mark, an import of the corrected file leaves these columns out.
_OWN_COLUMNS = ["file:IGNORE", "line:IGNORE", "reason:IGNORE"]


class Rejects:
    """The file is CSV: where each row was and why it was refused, and then its cells."""

    def __init__(self, file: TextIO | None = None) -> None:
        self.count = 0
        self._file = file
        self._header: list[str] | None = None

    def add(self, table: Table, fault: Fault) -> None:
        if self._file is None:
            raise table.error(fault.line, fault.reason, fault.column)
        header = table.header if table.has_header else [f"column{at + 1}" for at in range(len(table.header))]
        if header != self._header:
            self._header = header
            self._write(self._file, [*_OWN_COLUMNS, *header])
        reason = f"column {fault.column}: {fault.reason}" if fault.column else fault.reason
        self._write(self._file, [table.name, fault.line, reason, *fault.cells])
        self.count += 1

    def flush(self) -> None:
        """Called before the commit, so that a full disk cannot leave rows that are in neither place."""
        if self._file is not None:
            self._file.flush()

    def _write(self, file: TextIO, cells: Iterable[Cell]) -> None:
        line = ",".join(map(_csv_cell, cells)) + "\n"
        try:
            file.write(line.encode(errors="backslashreplace").decode())
        except OSError as error:
            raise Error(f"Cannot write the rejected rows: {error.strerror}.") from None


def _csv_cell(cell: Cell) -> str:
    if cell is None:
        return ""
    text = str(cell)
    with suppress(ValueError, RecursionError):
        text = text_of(plain(cell))
    if looks_like_formula(text) and not re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", text):
        text = f"'{text}"
    needs_quotes = not text or text != text.strip() or re.search(r'[",\r\n]|^#', text)
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text
