"""Decides whether the rows that a document shows are one of the right answers."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ngqlite_console.golden.cells import VARIES, text_matches
from ngqlite_console.golden.output import Cells


class Tie(NamedTuple):
    """Rows that may come in any order. The result has `taken` of them, which is fewer if a LIMIT cuts through."""

    rows: list[Cells]
    taken: int


def find_ties(rows: Sequence[Cells], key_columns: list[int] | None, result: range, width: int | None) -> list[Tie]:
    """Splits sorted rows where their keys change. `result` has the places of those that count, up to `width` cells."""

    def key(place: int) -> object:
        return place if key_columns is None else [rows[place][column : column + 1] for column in key_columns]

    runs = [list(places) for _, places in groupby(range(len(rows)), key)]
    ties = [Tie([rows[place][:width] for place in run], sum(place in result for place in run)) for run in runs]
    return [tie for tie in ties if tie.taken]


def rows_fit(shown: Sequence[Cells], ties: Sequence[Tie], *, is_excerpt: bool) -> bool:
    """Each tie accounts for the next of the shown rows. An excerpt may leave any rows out."""
    rest = list(shown)
    for tie in ties:
        count = _matched_prefix(rest[: tie.taken], tie.rows)
        if count < tie.taken and not is_excerpt:
            return False
        del rest[:count]
    return not rest


def cells_match(shown: Cells, actual: Cells) -> bool:
    return len(shown) == len(actual) and all(map(text_matches, shown, actual))


def _matched_prefix(shown: Sequence[Cells], rows: Sequence[Cells]) -> int:
    """How many of the first shown rows can each be given a row of their own.

    A row with a varying cell may fit several, so this is a bipartite matching, found by augmenting paths.
    """
    supply = Counter(rows)
    holders: dict[Cells, list[Cells]] = {row: [] for row in supply}

    def place(wanted: Cells, tried: set[Cells]) -> bool:
        options = supply if any(VARIES in cell for cell in wanted) else supply.keys() & {wanted}
        fitting = [row for row in options if row not in tried and cells_match(wanted, row)]
        for row in fitting:
            if len(holders[row]) < supply[row]:
                holders[row].append(wanted)
                return True
        tried.update(fitting)
        for row in fitting:
            for number, holder in enumerate(holders[row]):
                if place(holder, tried):
                    holders[row][number] = wanted
                    return True
        return False

    return next((count for count, wanted in enumerate(shown) if not place(wanted, set())), len(shown))
