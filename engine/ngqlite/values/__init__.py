"""The value model: types, equality and order, operators, coercion to property types, and text forms."""

from ngqlite.values.coercion import CoercionError, coercer
from ngqlite.values.comparison import ValueSet, equal, identity_key, less, row_key, same, sort_key
from ngqlite.values.geography import Geography
from ngqlite.values.hashing import murmur_hash
from ngqlite.values.model import (
    BAD_DATA,
    BAD_TYPE,
    DIV_BY_ZERO,
    EMPTY,
    ERR_OVERFLOW,
    INT64_MAX,
    INT64_MIN,
    OUT_OF_RANGE,
    UNKNOWN_PROP,
    Edge,
    NaN,
    Path,
    Special,
    Value,
    Vertex,
    checked_int,
    is_bad,
    is_missing,
    is_null,
)
from ngqlite.values.parameters import from_python
from ngqlite.values.temporal import Date, DateTime, Duration, Time
from ngqlite.values.text import from_bytes, to_bytes, to_literal, to_string, to_text
from ngqlite.values.types import UNKNOWN_TYPES, PropertyType, Type, type_of

__all__ = [
    "BAD_DATA",
    "BAD_TYPE",
    "CoercionError",
    "DIV_BY_ZERO",
    "Date",
    "DateTime",
    "Duration",
    "EMPTY",
    "ERR_OVERFLOW",
    "Edge",
    "Geography",
    "INT64_MAX",
    "INT64_MIN",
    "NaN",
    "OUT_OF_RANGE",
    "Path",
    "PropertyType",
    "Special",
    "Time",
    "Type",
    "UNKNOWN_PROP",
    "UNKNOWN_TYPES",
    "Value",
    "ValueSet",
    "Vertex",
    "checked_int",
    "coercer",
    "equal",
    "from_bytes",
    "from_python",
    "identity_key",
    "is_bad",
    "is_missing",
    "is_null",
    "less",
    "murmur_hash",
    "row_key",
    "same",
    "sort_key",
    "to_bytes",
    "to_literal",
    "to_string",
    "to_text",
    "type_of",
]
