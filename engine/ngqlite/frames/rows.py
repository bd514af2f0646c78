"""The rows that `execute_many` is given, each as a sequence in the order of its parameters."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from ngqlite.errors import RowError, SemanticError, suggestion
from ngqlite.values.array_libraries import counterpart, frame_columns

# A frame becomes Python objects this many rows at a time.
_SLICE_ROWS = 8192


def rows_in_order(rows: Any, names: Sequence[str]) -> Iterator[Sequence[Any]]:
    if (columns := frame_columns(rows)) is not None:
        return _frame_rows([_named(columns, name) for name in names])
    if isinstance(rows, Mapping | str) or not isinstance(rows, Iterable):
        raise SemanticError(f"`rows' must be an iterable of rows, which this {type(rows).__name__} is not.")
    return _each_in_order(rows, names)


def checked_chunks(chunks: Iterable[Sequence[Sequence[Any]]], names: Sequence[str]) -> Iterator[list[Any]]:
    def checked(chunk: Sequence[Sequence[Any]]) -> list[Any]:
        columns = [counterpart(column) for column in chunk] if isinstance(chunk, list | tuple) else []
        are_sequences = all(isinstance(column, Sequence) and not isinstance(column, str | bytes) for column in columns)
        if len(columns) != len(names) or not are_sequences or len(set(map(len, columns))) > 1:
            raise SemanticError(f"A chunk must be a list of {len(names)} equally long sequences, one for each name.")
        return columns

    if not isinstance(chunks, Iterable):
        raise SemanticError(f"`chunks' must be an iterable, which this {type(chunks).__name__} is not.")
    return map(checked, chunks)


def _each_in_order(rows: Iterable[Any], names: Sequence[str]) -> Iterator[Sequence[Any]]:
    for number, row in enumerate(rows):
        if type(row) is tuple or type(row) is list:
            yield row
        elif isinstance(row, Mapping) or _has_labels(row, names):
            try:
                yield [row[name] for name in names]
            except KeyError as missing:
                name = str(missing.args[0])
                raise _refusal(number, f"The row has no `{name}'.{suggestion(name, map(str, row))}") from None
        elif isinstance(row, tuple) and set(names) <= set(getattr(row, "_fields", ())):
            yield _from_named_tuple(row, names, is_first=number == 0)
        elif isinstance(row, str | bytes | bytearray | Set) or frame_columns(row) is not None:
            raise _refusal(number, f"A row must be a sequence or a mapping of values, not a {type(row).__name__}.")
        else:
            yield row


def _from_named_tuple(row: Any, names: Sequence[str], *, is_first: bool) -> Sequence[Any]:
    """With a field to spare, as from pandas' `itertuples`, it is read by name. Otherwise it is a sequence like any."""
    if len(row) > len(names):
        return [getattr(row, name) for name in names]
    if is_first and row._fields != tuple(names):
        order = f"The rows' fields {row._fields} are read in that order, as the parameters {tuple(names)}."
        warnings.warn(f"{order} Pass `row._asdict()' to match them by name.", stacklevel=1)
    return tuple(row)


def _has_labels(row: Any, names: Sequence[str]) -> bool:
    """Whether it is something like a pandas Series, whose labels include every name."""
    return hasattr(row, "keys") and set(names) <= set(row.keys())


def _refusal(number: int, message: str) -> RowError:
    error = RowError(message)
    error.row = number
    return error


def _named(columns: list[tuple[object, Any]], name: str) -> Any:
    found = [values for label, values in columns if label == name]
    if not found:
        labels = (str(label) for label, _ in columns)
        raise SemanticError(f"The table has no column `{name}'.{suggestion(name, labels)}")
    if len(found) > 1:
        raise SemanticError(f"The table has {len(found)} columns named `{name}'.")
    return found[0]


def _frame_rows(columns: list[Any]) -> Iterator[Sequence[Any]]:
    for start in range(0, len(columns[0]) if columns else 0, _SLICE_ROWS):
        yield from zip(*[counterpart(column[start : start + _SLICE_ROWS]) for column in columns], strict=True)
