"""The operators of the language as functions of values, and their static types."""

from ngqlite.values.operators.access import attribute, slice_of, subscript
from ngqlite.values.operators.casts import cast
from ngqlite.values.operators.table import (
    BINARY,
    LOGICAL,
    UNARY,
    logical_and,
    logical_not,
    logical_or,
    logical_xor,
    truth,
)

__all__ = [
    "BINARY",
    "LOGICAL",
    "UNARY",
    "attribute",
    "cast",
    "logical_and",
    "logical_not",
    "logical_or",
    "logical_xor",
    "slice_of",
    "subscript",
    "truth",
]
