"""Finds the row that a table starts on, below any title, and judges whether it is a header or data.

`is_known` says whether a cell is a name that a header is likely to have.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ngqlite.errors import Error
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.reading.table import shortened

IsKnown = Callable[[str], bool]

LINES_SEARCHED = 30
# Numbers, dates, times and truth values, loosely.
_TYPED = re.compile(r"(?i)[-+]?[.,]?\d[-+\d.,:/ etz]*|true|false")


class SampleRow(NamedTuple):
    """One of the first rows that are not blank. `number` counts lines from 0."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]


def usual_width(rows: Sequence[SampleRow]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(counts.items(), key=lambda entry: (entry[1], entry[0]), default=(1, 0))


def known_count(row: SampleRow, is_known: IsKnown) -> int:
    return sum(map(is_known, set(row.cells)))


def first_row_by_shape(rows: Sequence[SampleRow], is_known: IsKnown) -> SampleRow:
    """Without a schema to compare with, a title shows by being narrow, or by the blank line below it.

    The search ends at the first full row that has another right below, so a known word in the data is never chosen.
    """
    width = usual_width(rows)[0]
    candidates = []
    for row, below in zip(rows, [*rows[1:], None], strict=True):
        # pandas leaves its first column without a name.
        if len(row.filled) > 1 or (len(row.cells) == 2 and row.cells[1].strip()):
            is_full = len(row.cells) >= width and 2 * len(row.filled) >= max(len(other.filled) for other in rows)
            candidates.append((known_count(row, is_known), is_full, -row.number, row))
            if is_full and (below is None or below.number == row.number + 1):
                break
    return max(candidates)[-1] if candidates else rows[0]


def starts_with_header(
    rows: Sequence[SampleRow], name: str, options: LoadOptions, is_known: IsKnown, *, is_edge_list: bool = False
) -> bool:
    """For `--create`, where no schema can confirm a header. Raises `Error` if the first row could be either."""
    if options.header is not None:
        return options.header
    first, below = rows[0], rows[1:]
    if _is_header(first, below, is_known):
        return True
    starts_with_two_integers = len(first.cells) > 1 and all(cell.strip().isdecimal() for cell in first.cells[:2])
    if options.kind != "tag" and (is_edge_list or starts_with_two_integers):
        return False
    raise Error(
        f"The first row of {name}, `{shortened(', '.join(first.filled))}', could be a header or data. "
        "Add --header if it names the columns, or --no-header if it is data."
    )


def _is_header(first: SampleRow, below: Sequence[SampleRow], is_known: IsKnown) -> bool:
    names = first.filled
    if all(map(is_known, names)):
        return True
    if any(map(_TYPED.fullmatch, names)):
        return is_known(names[0]) and _stands_over_typed_cells(first, below)  # as in `id,2023,2024`
    keys_below = {cell.strip() for row in below if row.cells != first.cells for cell in row.cells[:2]}
    if keys_below.intersection(names[:2]):
        return False
    return any(map(is_known, names)) or _stands_over_typed_cells(first, below)


def _stands_over_typed_cells(first: SampleRow, below: Sequence[SampleRow]) -> bool:
    """Whether some column has a word in the first row, and mostly numbers or dates in the rest."""
    for index, name in enumerate(first.cells):
        cells = [row.cells[index].strip() for row in below if index < len(row.cells) and row.cells[index].strip()]
        is_word = name.strip().upper() not in ("", "NA", "N/A", "NULL", "\\N") and not _TYPED.fullmatch(name.strip())
        if is_word and 2 * sum(bool(_TYPED.fullmatch(cell)) for cell in cells) > len(cells):
            return True
    return False
