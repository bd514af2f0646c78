"""Things that are loaded as they stand and pointed out, because they may be meant and may be a mistake."""

from ngqlite.transfer.converting.conversion import Binding
from ngqlite.transfer.reading.table import Chunk, Table
from ngqlite.values import Type

_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "合计", "总计", "合計")
_NULLS = frozenset(("\\N", "NULL", "null", "__NULL__"))


class Remarks:
    def __init__(self, table: Table, bindings: list[Binding]) -> None:
        self._table = table
        self._vid_column = min(binding.column for binding in bindings if binding.field.is_vid)
        self._text_columns = sorted({each.column for each in bindings if each.field.type.value_type is Type.STRING})
        self._last_row: tuple[int, object] = (0, None)
        self._first_nulls: dict[int, tuple[int, str]] = {}

    def watch(self, chunk: Chunk) -> None:
        if self._table.is_typed or not chunk.lines:
            return
        self._last_row = chunk.lines[-1], chunk.columns[self._vid_column][-1]
        for column in self._text_columns:
            cells = chunk.columns[column]
            if column not in self._first_nulls and not _NULLS.isdisjoint(cells):
                rows = zip(chunk.lines, cells, strict=True)
                self._first_nulls[column] = next((line, cell) for line, cell in rows if cell in _NULLS)

    def notes(self) -> list[str]:
        table, (last_line, last_vid) = self._table, self._last_row
        notes = []
        if str(last_vid).rstrip(":：").casefold() in _TOTALS:
            notes.append(
                f"The last row, `{last_vid}' on {table.unit} {last_line}, may be a row of totals rather than data."
            )
        for column in self._text_columns:
            if line := table.padded.get(column):
                where = f"column {table.label(column)}, first on {table.unit} {line}"
                notes.append(f"Kept the spaces around text in {where}; --trim drops them.")
        for column, (line, text) in self._first_nulls.items():
            where = f"column {table.label(column)}, first on {table.unit} {line}"
            notes.append(f"Stored `{text}' as text in {where}; --null {text} makes it NULL.")
        return notes
