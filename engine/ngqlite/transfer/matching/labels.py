"""Sorts the rows of a table by their label column, in one pass however many labels there are."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count

from ngqlite.errors import Error
from ngqlite.transfer.matching.headings import is_for_importer, parse_header
from ngqlite.transfer.reading.spool import Spool
from ngqlite.transfer.reading.table import Cell, Chunk, Fault, Progress, Table

# More than this, and the column is more likely a name than a label.
MOST_LABELS = 5000
_CELLS_HELD = 1 << 17
_serial_numbers = count()


class LabelledRows(Table):
    """The rows of `whole` that have one label."""

    def __init__(self, whole: Table, spool: Spool) -> None:
        super().__init__(whole.name, 0)
        self.unit, self.is_typed, self.has_dates = whole.unit, whole.is_typed, whole.has_dates
        self.usually_has_decimal_points = whole.usually_has_decimal_points
        self.header, self.has_header, self.types = whole.header, whole.has_header, whole.types
        self.notes, self.padded = whole.notes, whole.padded
        self.count = 0
        # The columns that have a value in some row. The others belong to other labels.
        self.filled: set[int] = set()
        self._spool = spool
        self._key = f"\0{next(_serial_numbers)}"
        self._lines: list[int] = []
        self._rows: list[Sequence[Cell]] = []

    def add(self, line: int, row: Sequence[Cell]) -> None:
        self._lines.append(line)
        self._rows.append(row)

    def flush(self) -> None:
        if self._rows:
            columns = list(zip(*self._rows, strict=True))
            self.filled.update(at for at, cells in enumerate(columns) if any(cell is not None for cell in cells))
            self._spool.add(self._key, Chunk(self._lines, columns))
            self.count += len(self._rows)
            self.size += 1
            self._lines, self._rows = [], []

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        """They were trimmed when they were sorted."""
        return self._spool.chunks(self._key, progress)


class LabelSorter:
    """A row without a label has the label `""`. With `wanted`, only the rows of that label are kept, in any case."""

    def __init__(self, table: Table, column: int, spool: Spool, wanted: str | None) -> None:
        self._table = table
        self._column = column
        self._wanted = wanted
        headings = parse_header(table.header)
        self._is_for_importer = is_for_importer(headings) and headings[column].mark == "LABEL"
        # Neo4j and Gremlin give a vertex several labels as `Person;Actor`.
        self._has_lists = headings[column].mark in ("LABEL", "~label")
        self.groups: defaultdict[str, LabelledRows] = defaultdict(lambda: LabelledRows(table, spool))
        # The number of rows of each combination of labels.
        self.counts: Counter[tuple[str, ...]] = Counter()

    def sort(self, chunks: Iterator[Chunk], on_fault: Callable[[Table, Fault], None]) -> None:
        held = 0
        for chunk in chunks:
            for fault in chunk.faults:
                on_fault(self._table, fault)
            for line, row in zip(chunk.lines, zip(*chunk.columns, strict=True), strict=True):
                labels = self._labels_in(row[self._column])
                if self._is_for_importer and labels == ("-",):
                    on_fault(self._table, Fault(line, "`-' asks to delete the row, which an import does not do.", row))
                    continue
                self.counts[labels] += 1
                for label in labels:
                    if self._wanted is None or label.casefold() in ("", self._wanted.casefold()):
                        self.groups[label].add(line, row)
            if max(len(self.counts), len(self.groups)) > MOST_LABELS:
                column = self._table.label(self._column)
                raise Error(f"{self._table.name} has more than {MOST_LABELS:,} different labels in column {column}.")
            held += len(chunk.lines) * len(chunk.columns)
            if held > _CELLS_HELD:
                self._flush()
                held = 0
        self._flush()

    def _labels_in(self, cell: Cell) -> tuple[str, ...]:
        if isinstance(cell, list):
            labels = list(map(str, cell))
        else:
            text = "" if cell is None else str(cell)
            labels = text.split(";") if self._has_lists else [text]
        if self._is_for_importer and labels == ["+"]:  # There it means "insert", and is no label.
            return ("",)
        return tuple(dict.fromkeys(filter(None, map(str.strip, labels)))) or ("",)

    def _flush(self) -> None:
        for group in self.groups.values():
            group.flush()
