"""What every source of rows looks like to an import: a header, and chunks of cells that can be read many times."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from ngqlite.errors import Error
from ngqlite.values import PropertyType

# Text, or None for NULL. JSON, workbooks and frames also have numbers, dates, lists and so on.
Cell = Any
# Is told how much of a table's `size` has been read.
Progress = Callable[[int], object]
# Shows a title and the progress towards a size, for the length of a `with` block.
ProgressBar = Callable[[str, int], AbstractContextManager[Progress | None]]


class Numeral(str):
    """A number in JSON's spelling. It stays text until the schema decides what it becomes, so no digit is lost."""

    __slots__ = ()


class Fault(NamedTuple):
    """A row that cannot be loaded. `column` is the label of the one at fault, if one is."""

    line: int
    reason: str
    cells: Sequence[Cell]
    column: str | None = None


class Chunk(NamedTuple):
    """Some rows, column by column, with the line that each row starts on. The rows in `faults` are not among them."""

    lines: Sequence[int]
    columns: Sequence[Sequence[Cell]]
    faults: Sequence[Fault] = ()


class Table(ABC):
    """`header` names the columns, with empty names if there is none. `notes` tell the user what reading leaves out."""

    # What messages call the numbers in `Chunk.lines`.
    unit = "line"
    # Whether the source itself tells text from numbers, and NULL from the empty string.
    is_typed = False
    # Whether it has dates of its own, so that text which looks like one is meant as text.
    has_dates = False
    # Whether `1.234` is a fraction unless the file shows otherwise.
    usually_has_decimal_points = True
    # Whether the form of the file is one that only lists of edges have.
    is_edge_list = False

    def __init__(self, name: str, size: int) -> None:
        self.name = name
        self.size = size
        self.header: list[str] = []
        self.has_header = True
        self.notes: list[str] = []
        # The columns whose type the source declares.
        self.types: dict[int, PropertyType] = {}
        # The first line, so far, on which each column kept spaces around unquoted text.
        self.padded: dict[int, int] = {}

    @abstractmethod
    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        """The rows from the start, each time. The columns numbered in `trimmed` lose their unquoted spaces."""

    def note(self, text: str) -> None:
        """Each note is kept once, however often the rows are read."""
        if text not in self.notes:
            self.notes.append(text)

    def label(self, column: int) -> str:
        """How messages name a column."""
        return f"{column + 1} ({self.header[column]})" if self.header[column] else str(column + 1)

    def error(self, line: int, message: str, column: str | None = None) -> Error:
        return Error(f"{self.name}, {self.unit} {line}{f', column {column}' if column else ''}: {message}")


def shortened(text: str) -> str:
    """A cell as a message quotes it."""
    return text if len(text) <= 60 else f"{text[:57]}..."
