"""What a read asks of the column engine, and how the engine says no."""

from typing import NamedTuple

from ngqlite.catalog.model import Schema, Space
from ngqlite.storage.file.codec import Convert, decoder, encoder
from ngqlite.storage.file.layout import column_name
from ngqlite.values import PropertyType, Type

# DuckDB can do next to nothing in fewer bytes.
LEAST_MEMORY = 2**23
VID_COLUMNS = frozenset({"vid", "src", "dst"})
_MOMENTS = (Type.DATE, Type.TIME, Type.DATETIME)
# How DuckDB holds the stored form of each type that is copied.
SQL_TYPES = {
    **dict.fromkeys((Type.INT, *_MOMENTS), "BIGINT"),
    Type.BOOL: "BOOLEAN",
    Type.FLOAT: "DOUBLE",
    Type.STRING: "VARCHAR",
}


def encoder_of(kind: Type) -> Convert | None:
    """From a value or NULL to what DuckDB holds; None if they are the same."""
    return encoder(PropertyType(kind.name.lower())) if kind in _MOMENTS else None


def decoder_of(kind: Type) -> Convert | None:
    return decoder(PropertyType(kind.name.lower())) if kind in _MOMENTS else None


class Declined(Exception):
    """The rows must be read the ordinary way. An overflow, a lack of memory or half a character can be why."""


class Mistranslated(Declined):
    """DuckDB does not understand our SQL. A user still gets an answer, but a test should fail."""


class Need(NamedTuple):
    """Some columns of one table, under the names that they have in SQLite."""

    space: Space
    schema: Schema
    columns: frozenset[str]

    def type_of(self, column: str) -> Type:
        if column in VID_COLUMNS:
            return self.space.vid_type.value_type
        if column == "rank":
            return Type.INT
        return next(prop.type.value_type for prop in self.schema.properties if column_name(prop) == column)
