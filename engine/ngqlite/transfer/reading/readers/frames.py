"""Reads pandas, Polars and Arrow tables, and Parquet files through Arrow, a slice at a time.

A frame's library is already imported, since the caller has one of its objects.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, overload

from ngqlite.errors import Error, needing_extra
from ngqlite.transfer.reading.archives import check_unpacked_size
from ngqlite.transfer.reading.files import InputFile
from ngqlite.transfer.reading.table import Cell, Chunk, Progress, Table
from ngqlite.values import PropertyType
from ngqlite.values.array_libraries import counterpart, library_of

_SLICE_ROWS = 8192
# By the start of a type's name, in any of the three libraries. Other columns get a type from their values.
_TYPES = {
    ("bool",): "bool",
    ("int8", "int16", "int32", "int64", "uint"): "int64",
    ("float", "double", "halffloat"): "double",
    ("str", "large_string"): "string",
    ("datetime", "timestamp"): "datetime",
    ("date",): "date",
    ("timedelta", "duration"): "duration",
    ("time",): "time",
}


def frame_table(frame: Any) -> Table | None:
    """None if it is no frame."""
    match library_of(frame.__class__):
        case "pandas" if hasattr(frame, "columns"):
            columns = _pandas_index(frame) + [(name, column.array) for name, column in frame.items()]
            return _FrameTable([(name, array.dtype, array) for name, array in columns], _pandas_cells)
        case "polars" if hasattr(frame, "collect_schema"):
            series = frame.lazy().collect().get_columns()
            return _FrameTable([(column.name, column.dtype, column) for column in series], _polars_cells)
        case "pyarrow" if hasattr(frame, "schema"):
            table = frame.read_all() if hasattr(frame, "read_all") else frame
            fields = zip(table.schema.names, table.schema.types, table.columns, strict=True)
            return _FrameTable(list(fields), _arrow_cells)
    return None


def _pandas_index(frame: Any) -> list[tuple[object, Any]]:
    """The levels that are data: those with a name, and one without that is more than the numbers of the rows."""
    index = frame.index
    if index.names == [None]:
        return [] if index.dtype.kind in "iu" or "index" in frame.columns else [("index", index.array)]
    names = [name for name in index.names if name is not None and name not in frame.columns]
    return [(name, index.get_level_values(name).array) for name in names]


class _SlicedTable(Table):
    unit = "row"
    is_typed = True
    has_dates = True

    def _describe(self, names: Iterable[object], types: Iterable[object]) -> None:
        self.header = [str(name) for name in names]
        for index, declared in enumerate(types):
            text = str(declared).lower()
            if name := next((name for starts, name in _TYPES.items() if text.startswith(starts)), None):
                self.types[index] = PropertyType(name)

    def _chunk(self, before: int, slices: list[Any], to_cells: Callable[[Any], list[Cell]]) -> Chunk:
        return Chunk(range(before + 1, before + 1 + len(slices[0])), _LazyColumns(self, slices, to_cells))


class _FrameTable(_SlicedTable):
    def __init__(self, columns: list[tuple[object, object, Any]], to_cells: Callable[[Any], list[Cell]]) -> None:
        """Each column is a name, a type and an array."""
        if not columns:
            raise Error("The table has no columns.")
        names, types, self._arrays = zip(*columns, strict=True)
        super().__init__("The table", len(self._arrays[0]))
        self._describe(names, types)
        self._to_cells = to_cells

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        for start in range(0, self.size, _SLICE_ROWS):
            yield self._chunk(start, [array[start : start + _SLICE_ROWS] for array in self._arrays], self._to_cells)
            if progress:
                progress(start)


class ParquetTable(_SlicedTable):
    def __init__(self, file: InputFile) -> None:
        super().__init__(file.name, 0)
        self._file = file
        with self._opened() as parquet:
            groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
            check_unpacked_size(file.name, file.size, sum(group.total_byte_size for group in groups))
            self.size = parquet.metadata.num_rows
            # pandas saves the numbers of its rows under this name. Without a name, a column is left out.
            names = ["" if name == "__index_level_0__" else name for name in parquet.schema_arrow.names]
            self._describe(names, parquet.schema_arrow.types)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with needing_extra("parquet", "Reading Parquet"):
            import pyarrow.parquet
        try:
            with self._file.opened() as stream:
                yield pyarrow.parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
        except (pyarrow.ArrowException, UnicodeDecodeError) as error:
            raise Error(f"{self.name} is damaged, or is no Parquet file: {error}") from None

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        before = 0
        with self._opened() as parquet:
            for batch in parquet.iter_batches(_SLICE_ROWS, use_threads=False):
                yield self._chunk(before, batch.columns, _arrow_cells)
                before += batch.num_rows
                if progress:
                    progress(before)


class _LazyColumns(Sequence[Sequence[Cell]]):
    """A column becomes Python objects only if it is read, so one that is left out costs nothing and cannot fail."""

    def __init__(self, table: Table, slices: list[Any], to_cells: Callable[[Any], list[Cell]]) -> None:
        self._table = table
        self._slices = slices
        self._to_cells = to_cells
        self._converted: dict[int, list[Cell]] = {}

    def __len__(self) -> int:
        return len(self._slices)

    @overload
    def __getitem__(self, index: int) -> Sequence[Cell]: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Sequence[Cell]]: ...
    def __getitem__(self, index: int | slice) -> Sequence[Cell]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if index not in self._converted:
            try:
                self._converted[index] = self._to_cells(self._slices[index])
            except Error as error:
                raise Error(f"{self._table.name}, column {self._table.label(index)}: {error.args[0]}") from None
        return self._converted[index]


# Each of these has shortcuts for the common types that `counterpart` converts one by one.


def _pandas_cells(array: Any) -> list[Cell]:
    if isinstance(array, sys.modules["pandas"].arrays.DatetimeArray):
        moments = (array if array.tz is None else array.tz_convert(None)).to_numpy()
        if (cells := _datetimes(moments)) is not None:
            return cells
    if array.dtype.kind in "biuf" or isinstance(array.dtype, sys.modules["pandas"].StringDtype):
        objects = array.to_numpy(dtype=object, copy=True)
        objects[array.isna()] = None
        return list(objects.tolist())
    return list(counterpart(array))


def _polars_cells(series: Any) -> list[Cell]:
    polars = sys.modules["polars"]
    is_common = series.dtype in (polars.Date, polars.Datetime("us")) and series.dt.year().is_between(1, 9999).all()
    return list(series.to_list() if is_common else counterpart(series))


def _arrow_cells(array: Any) -> list[Cell]:
    arrow = sys.modules["pyarrow"]
    is_moment = arrow.types.is_timestamp(array.type) or arrow.types.is_date32(array.type)
    if is_moment and "numpy" in sys.modules and (cells := _datetimes(array.to_numpy(zero_copy_only=False))) is not None:
        return cells
    if arrow.types.is_map(array.type):
        return [None if pairs is None else dict(pairs) for pairs in counterpart(array)]
    return list(counterpart(array))


def _datetimes(moments: Any) -> list[Cell] | None:
    """From NumPy's datetime64. None if the standard library's dates and datetimes cannot hold them all."""
    if moments.dtype == "datetime64[ns]":
        rounded = moments.astype("datetime64[us]")
        if not sys.modules["numpy"].array_equal(rounded, moments, equal_nan=True):
            return None
        moments = rounded
    cells: list[Cell] = moments.tolist()
    return None if int in set(map(type, cells)) else cells
