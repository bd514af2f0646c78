"""What a read asks of the column engine, and how the engine says no."""

from typing import NamedTuple

from ngqlite.catalog.model import Schema, Space
from ngqlite.storage.file.layout import column_name
from ngqlite.values import Type

# DuckDB can do next to nothing in fewer bytes.
LEAST_MEMORY = 2**23
VID_COLUMNS = frozenset({"vid", "src", "dst"})
# How DuckDB holds the stored form of each type that is copied.
SQL_TYPES = {
    **dict.fromkeys((Type.INT, Type.DATE, Type.TIME, Type.DATETIME), "BIGINT"),
    Type.BOOL: "BOOLEAN",
    Type.FLOAT: "DOUBLE",
    Type.STRING: "VARCHAR",
}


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
