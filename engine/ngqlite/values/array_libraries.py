"""The scalars, arrays and missing values of NumPy, pandas, Polars and Arrow, as ordinary Python objects.

No library is imported here: whoever has one of its objects has imported it already.
"""

import sys
from functools import cache
from typing import Any

from ngqlite.errors import SemanticError
from ngqlite.values.temporal import MICROSECONDS_PER_DAY, Date, DateTime, Duration
from ngqlite.values.temporal.reading import duration_of

_LIBRARIES = ("numpy", "pandas", "polars", "pyarrow")
_MONTHS_IN = {"Y": 12, "M": 1}
_DAYS_IN = {"W": 7, "D": 1}
_MICROSECONDS_IN = {"h": 3600 * 10**6, "m": 60 * 10**6, "s": 10**6, "ms": 1000, "us": 1}
_MICROSECONDS_IN |= {unit: days * MICROSECONDS_PER_DAY for unit, days in _DAYS_IN.items()}
_IN_ONE_MICROSECOND = {"ns": 10**3, "ps": 10**6, "fs": 10**9, "as": 10**12}


@cache
def library_of(kind: type) -> str | None:
    """The library that defines this class or one of its bases."""
    packages = (str(base.__module__).partition(".")[0] for base in kind.__mro__)
    return next((package for package in packages if package in _LIBRARIES), None)


def counterpart(obj: Any) -> Any:
    """The ordinary object for `obj`, whose items may need the same step; `obj` itself if there is none."""
    match library_of(obj.__class__):
        case "numpy":
            return _from_numpy(obj, sys.modules["numpy"])
        case "pandas":
            return _from_pandas(obj, sys.modules["pandas"])
        case "polars" if isinstance(obj, sys.modules["polars"].Series):
            return _from_polars(obj, sys.modules["polars"])
        case "pyarrow":
            return _from_arrow(obj, sys.modules["pyarrow"])
    return obj


def frame_columns(frame: Any) -> list[tuple[object, Any]] | None:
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


def _from_numpy(obj: Any, numpy: Any) -> Any:
    if isinstance(obj, numpy.datetime64 | numpy.timedelta64):
        return None if numpy.isnat(obj) else _temporal(obj, numpy)
    if isinstance(obj, numpy.bool_):
        return bool(obj)
    if not isinstance(obj, numpy.ndarray) or obj.dtype.names:
        return obj
    if obj.dtype.kind not in "mM":
        return obj.tolist()
    # For these, `tolist` would give bare numbers of nanoseconds.
    array = obj if numpy.ma.isMaskedArray(obj) else numpy.asarray(obj)
    return list(array) if array.ndim else counterpart(array[()])


def _temporal(obj: Any, numpy: Any) -> Date | DateTime | Duration:
    """Python's integers do the arithmetic, because NumPy's changes of unit overflow silently."""
    unit, step = numpy.datetime_data(obj.dtype)
    count = int(obj.astype("int64")) * step
    if isinstance(obj, numpy.timedelta64):
        months, microseconds = (count * _MONTHS_IN[unit], 0) if unit in _MONTHS_IN else (0, _microseconds(count, unit))
        if not isinstance(duration := duration_of(months, microseconds), Duration):
            raise SemanticError(f"The parameter {obj!r} is out of range.")
        return duration
    if unit in _MONTHS_IN:
        years, month = divmod(count * _MONTHS_IN[unit], 12)
        return Date(1970 + years, month + 1, 1)
    if unit in _DAYS_IN:
        return Date.from_days(count * _DAYS_IN[unit])
    return DateTime.from_microseconds(_microseconds(count, unit))


def _microseconds(count: int, unit: str) -> int:
    if unit in _MICROSECONDS_IN:
        return count * _MICROSECONDS_IN[unit]
    if unit not in _IN_ONE_MICROSECOND:
        raise SemanticError("A timedelta64 parameter needs a unit.")
    microseconds, rest = divmod(count, _IN_ONE_MICROSECOND[unit])
    if rest:
        raise _too_fine()
    return microseconds


def _too_fine() -> SemanticError:
    return SemanticError("A time is finer than the microsecond, which is nGQL's smallest unit. Round it first.")


def _from_pandas(obj: Any, pandas: Any) -> Any:
    if obj is pandas.NA or obj is pandas.NaT:
        return None
    if isinstance(obj, pandas.Timestamp | pandas.Timedelta):
        return obj.to_numpy()  # in UTC, and with its nanoseconds
    if isinstance(obj, pandas.MultiIndex):
        return obj.tolist()
    if isinstance(obj, pandas.Series | pandas.Index | pandas.api.extensions.ExtensionArray):
        # In a column, pandas takes NaN for a missing value.
        items, missing = obj.tolist(), pandas.isna(obj)
        if missing.any():
            return [None if is_missing else item for item, is_missing in zip(items, missing.tolist(), strict=True)]
        return items
    return obj


def _from_polars(series: Any, polars: Any) -> list[Any]:
    """`to_list` would drop nanoseconds, and panic at a year that `datetime` lacks."""
    dtype = series.dtype
    if dtype == polars.Date:
        return [None if days is None else Date.from_days(days) for days in series.to_physical()]
    if dtype == polars.Datetime:
        counts, unit = series.to_physical(), dtype.time_unit
        return [None if n is None else DateTime.from_microseconds(_microseconds(n, unit)) for n in counts]
    if (dtype == polars.Time or dtype == polars.Duration("ns")) and (series.to_physical() % 1000 != 0).any():
        raise _too_fine()
    items: list[Any] = series.to_list()
    return items


def _from_arrow(obj: Any, arrow: Any) -> Any:
    if not isinstance(obj, arrow.Scalar | arrow.Array | arrow.ChunkedArray):
        return obj
    try:
        if obj.type == arrow.time64("ns"):
            obj = obj.cast(arrow.time64("us"))  # raises rather than drop nanoseconds
        return obj.as_py() if isinstance(obj, arrow.Scalar) else obj.to_pylist()
    except (ValueError, OverflowError) as error:
        raise SemanticError(f"An Arrow value of type {obj.type} has no counterpart in nGQL: {error}") from None
