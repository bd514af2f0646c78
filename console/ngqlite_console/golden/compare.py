"""Decides whether the output that a document shows agrees with the output of its statement."""

from collections.abc import Callable, Sequence

from ngqlite_console.golden.cells import VARIES, canonical, text_matches
from ngqlite_console.golden.ordering import Ordering
from ngqlite_console.golden.output import EMPTY_SET, Cells, Table, is_error, is_note, read_output
from ngqlite_console.golden.rows import cells_match, find_ties, rows_fit
from ngqlite_console.golden.transcript import COMMENT_LINE

# Runs a read-only query, and gives its result as the lines of a table, or no lines if it fails.
Ask = Callable[[str], list[str]]


def same_notes(shown: list[str], actual: list[str]) -> bool:
    return cells_match(_notes(shown), _notes(actual))


def same_output(statement: str, shown: list[str], actual: list[str], ask: Ask) -> bool:
    """A statement that shows no output is only expected to succeed. Notes are not compared here."""
    found = read_output(actual)
    if found and (isinstance(found[0], Table) or is_error(found[0])):
        # Other output may hold lines that look like comments.
        shown = [line for line in shown if not COMMENT_LINE.match(line)]
        found = read_output([line for line in actual if not COMMENT_LINE.match(line)])
    wanted = read_output(shown)
    if wanted in ([], ["..."]):
        return not any(isinstance(part, str) and is_error(part) for part in found)
    if wanted == [EMPTY_SET] and found and isinstance(found[-1], Table):
        return not found[-1].rows
    return len(wanted) == len(found) and all(
        _same_part(statement, one, other, ask) for one, other in zip(wanted, found, strict=True)
    )


def _notes(output: list[str]) -> Cells:
    return tuple(line.strip() for line in output if is_note(line))


def _same_part(statement: str, shown: Table | str, actual: Table | str, ask: Ask) -> bool:
    if isinstance(shown, Table) and isinstance(actual, Table):
        return _same_table(Ordering(statement), shown, actual, ask)
    if isinstance(shown, str) and isinstance(actual, str):
        # Our messages add hints to NebulaGraph's.
        return text_matches(shown + VARIES if is_error(shown) else shown, actual)
    return False


def _same_table(ordering: Ordering, shown: Table, actual: Table, ask: Ask) -> bool:
    headers = _canonical(shown.header, set()), _canonical(actual.header, set())
    if len(shown.header) != len(actual.header) or not all(map(cells_match, *headers)):
        return False
    names = actual.header[0] if actual.header else ()
    lists = ordering.unordered_lists(names)
    wanted, count = _canonical(shown.rows, lists), len(actual.rows)
    ties = find_ties(_canonical(actual.rows, lists), ordering.key_columns(names), range(count), None)
    if rows_fit(wanted, ties, is_excerpt=shown.is_excerpt):
        return True

    # The result does not show whether a LIMIT chose among equals, or which rows tie in a key that is not returned.
    if (candidates := ordering.candidates_query()) is None:
        return False
    query, skipped = candidates
    match read_output(ask(query)):
        case [Table(header=[all_names], rows=rows)] if len(rows) >= skipped + count:
            keys, result = Ordering(query).key_columns(all_names), range(skipped, skipped + count)
            ties = find_ties(_canonical(rows, lists), keys, result, len(names))
            return rows_fit(wanted, ties, is_excerpt=shown.is_excerpt)
    return False


def _canonical(rows: Sequence[Cells], unordered_lists: set[int]) -> list[Cells]:
    return [
        tuple(canonical(cell, is_unordered_list=column in unordered_lists) for column, cell in enumerate(row))
        for row in rows
    ]
