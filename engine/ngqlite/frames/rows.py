"""The rows that `execute_many` is given, each as a sequence in the order of its parameters."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain
from typing import Any

from ngqlite.errors import RowError, SemanticError, suggestion
from ngqlite.values.array_libraries import counterpart, library_of

# A frame becomes Python objects this many rows at a time.
_SLICE_ROWS = 8192


def rows_in_order(rows: Any, names: Sequence[str]) -> Iterator[Sequence[Any]]:
    if (columns := _frame_columns(rows)) is not None:
        return _frame_rows([_named(columns, name) for name in names])
    if isinstance(rows, Mapping | str) or not isinstance(rows, Iterable):
        raise SemanticError(f"`rows' must be an iterable of rows, which this {type(rows).__name__} is not.")
    return _each_in_order(rows, names)


def rows_of_chunks(chunks: Iterable[Sequence[Sequence[Any]]], names: Sequence[str]) -> Iterator[Sequence[Any]]:
    def rows_of(chunk: Sequence[Sequence[Any]]) -> Iterator[Sequence[Any]]:
        columns = [counterpart(column) for column in chunk] if isinstance(chunk, list | tuple) else []
        are_sequences = all(isinstance(column, Sequence) and not isinstance(column, str | bytes) for column in columns)
        if len(columns) != len(names) or not are_sequences or len(set(map(len, columns))) > 1:
            raise SemanticError(f"A chunk must be a list of {len(names)} equally long sequences, one for each name.")
        return zip(*columns, strict=True)

    if not isinstance(chunks, Iterable):
        raise SemanticError(f"`chunks' must be an iterable, which this {type(chunks).__name__} is not.")
    return chain.from_iterable(map(rows_of, chunks))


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
        elif isinstance(row, str | bytes | bytearray | Set) or _frame_columns(row) is not None:
            raise _refusal(number, f"A row must be a sequence or a mapping of values, not a {type(row).__name__}.")
        else:
            yield row


def _has_labels(row: Any, names: Sequence[str]) -> bool:
    """Whether it is something like a pandas Series, whose labels include every name."""
    return hasattr(row, "keys") and set(names) <= set(row.keys())


def _refusal(number: int, message: str) -> RowError:
    error = RowError(message)
    error.row = number
    return error


def _frame_columns(frame: Any) -> list[tuple[object, Any]] | None:
    """The name and values of each column; None if it is no frame. The named levels of a pandas index count."""
    match library_of(frame.__class__):
        case "pandas" if hasattr(frame, "columns"):
            levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
            index = [(name, frame.index.get_level_values(name).array) for name in levels]
            return [(name, column.array) for name, column in frame.items()] + index
        case "polars" if hasattr(frame, "collect_schema"):
            return [(column.name, column) for column in frame.lazy().collect().get_columns()]
        case "pyarrow" if hasattr(frame, "schema"):
            table = frame.read_all() if hasattr(frame, "read_all") else frame
            return list(zip(table.schema.names, table.columns, strict=True))
    return None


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
