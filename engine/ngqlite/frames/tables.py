"""A result as a pandas, Polars or Arrow table. Each conversion needs its own library and neither of the others."""

from collections.abc import Iterator, Sequence
from typing import Any

from ngqlite.errors import needing_extra
from ngqlite.frames.columns import (
    ColumnType,
    ListOf,
    Scalar,
    StructOf,
    scalar_column,
    typed_column,
    without_specials,
)
from ngqlite.frames.plain import distinct_names, to_native
from ngqlite.values import Date, Value, to_bytes

Rows = Sequence[Sequence[Value]]


def _named_columns(columns: Sequence[str], rows: Rows) -> Iterator[tuple[str, list[Value]]]:
    names = [to_bytes(name).decode(errors="backslashreplace") for name in columns]
    for position, name in enumerate(distinct_names(names)):
        yield name, [row[position] for row in rows]


def to_pandas(columns: Sequence[str], rows: Rows) -> Any:
    with needing_extra("pandas", "to_pandas()"):
        import pandas

    return pandas.DataFrame({name: _series(values) for name, values in _named_columns(columns, rows)}, copy=False)


def _series(values: list[Value]) -> Any:
    """pandas has no type for dates, times, lists or mixtures, but holds them as Python's objects."""
    import numpy
    import pandas

    values, classes = without_specials(values)
    match None if classes == {Date} else scalar_column(values, classes):
        case (Scalar.BOOL, cells):
            return pandas.Series(pandas.arrays.BooleanArray(*_filled_and_mask(cells, "bool")))
        case (Scalar.INT, cells):
            return pandas.Series(pandas.arrays.IntegerArray(*_filled_and_mask(cells, "int64")))
        case (Scalar.FLOAT, cells):
            return pandas.Series(numpy.array(cells, "float64"))
        case (Scalar.STRING, cells):
            return _text_series(cells)
        case (Scalar.DATETIME, cells):
            return pandas.Series(numpy.array(cells, "datetime64[us]"))
        case (Scalar.DURATION, cells):
            return pandas.Series(numpy.array(cells, "timedelta64[us]"))
        case (Scalar.TIME, cells):
            return pandas.Series(cells, dtype=object)
    return pandas.Series(numpy.fromiter(map(to_native, values), object, len(values)), dtype=object)


def _text_series(cells: list[Any]) -> Any:
    """In the type that this pandas gives to text. Where Arrow holds that, it is twice as quick to go straight there."""
    import pandas

    dtype = pandas.Series(["text"]).dtype
    if getattr(dtype, "storage", None) != "pyarrow":
        return pandas.Series(cells, dtype=dtype)
    import pyarrow

    return pandas.Series(pandas.array(pyarrow.array(cells, pyarrow.large_string()), dtype=dtype))


def _filled_and_mask(cells: list[Any], dtype: str) -> tuple[Any, Any]:
    """The cells with zero for a missing one, and which those are. They never pass through a float."""
    import numpy

    try:
        filled, mask = numpy.fromiter(cells, "int64", len(cells)), numpy.zeros(len(cells), bool)
    except TypeError:  # One is None.
        filled = numpy.fromiter([cell or 0 for cell in cells], "int64", len(cells))
        mask = numpy.frombuffer(bytearray([cell is None for cell in cells]), bool)
    return filled.astype(dtype, copy=False), mask


def to_arrow(columns: Sequence[str], rows: Rows) -> Any:
    with needing_extra("arrow", "to_arrow()"):
        import pyarrow

    arrays = {}
    for name, values in _named_columns(columns, rows):
        column = typed_column(values)
        arrays[name] = pyarrow.array(column.cells, _arrow_type(column.type))
    return pyarrow.table(arrays)


def _arrow_type(column_type: ColumnType) -> Any:
    import pyarrow

    match column_type:
        case ListOf(item):
            return pyarrow.list_(_arrow_type(item))
        case StructOf(fields):
            return pyarrow.struct({name: _arrow_type(field) for name, field in fields.items()})
    return {
        Scalar.NULL: pyarrow.null(),
        Scalar.BOOL: pyarrow.bool_(),
        Scalar.INT: pyarrow.int64(),
        Scalar.FLOAT: pyarrow.float64(),
        Scalar.STRING: pyarrow.string(),
        Scalar.BYTES: pyarrow.binary(),
        Scalar.DATE: pyarrow.date32(),
        Scalar.TIME: pyarrow.time64("us"),
        Scalar.DATETIME: pyarrow.timestamp("us"),
        Scalar.DURATION: pyarrow.duration("us"),
    }[column_type]


def to_polars(columns: Sequence[str], rows: Rows) -> Any:
    with needing_extra("polars", "to_polars()"):
        import polars

    series = {}
    for name, values in _named_columns(columns, rows):
        column = typed_column(values)
        series[name] = polars.Series(column.cells, dtype=_polars_type(column.type))
    return polars.DataFrame(series)


def _polars_type(column_type: ColumnType) -> Any:
    import polars

    match column_type:
        case ListOf(item):
            return polars.List(_polars_type(item))
        case StructOf(fields):
            return polars.Struct({name: _polars_type(field) for name, field in fields.items()})
    return {
        Scalar.NULL: polars.Null,
        Scalar.BOOL: polars.Boolean,
        Scalar.INT: polars.Int64,
        Scalar.FLOAT: polars.Float64,
        Scalar.STRING: polars.String,
        Scalar.BYTES: polars.Binary,
        Scalar.DATE: polars.Date,
        Scalar.TIME: polars.Time,
        Scalar.DATETIME: polars.Datetime("us"),
        Scalar.DURATION: polars.Duration("us"),
    }[column_type]
