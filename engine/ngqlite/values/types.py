"""The types of values, and the narrower types that properties are declared with."""

from enum import Enum

from ngqlite.values.comparison import ValueSet
from ngqlite.values.geography import Geography
from ngqlite.values.model import EMPTY, Edge, Path, Special, Value, Vertex
from ngqlite.values.temporal import Date, DateTime, Duration, Time
from ngqlite_grammar.record import Record


class Type(Enum):
    """The type of a value. `ANY` is what the binder says when only the run can tell."""

    ANY = "ANY"
    EMPTY = "EMPTY"
    NULL = "NULL"
    BOOL = "BOOL"
    INT = "INT"
    FLOAT = "FLOAT"
    STRING = "STRING"
    DATE = "DATE"
    TIME = "TIME"
    DATETIME = "DATETIME"
    VERTEX = "VERTEX"
    EDGE = "EDGE"
    PATH = "PATH"
    LIST = "LIST"
    MAP = "MAP"
    SET = "SET"
    GEOGRAPHY = "GEOGRAPHY"
    DURATION = "DURATION"


_VALUE_TYPES = {
    **dict.fromkeys(("int8", "int16", "int32", "int64", "timestamp"), Type.INT),
    **dict.fromkeys(("float", "double"), Type.FLOAT),
    **dict.fromkeys(("string", "fixed_string"), Type.STRING),
}


class PropertyType(Record):
    """A declared type, with the fields of `syntax.TypeName`."""

    name: str
    length: int | None = None
    of: "PropertyType | None" = None

    @property
    def value_type(self) -> Type:
        return _VALUE_TYPES.get(self.name) or Type[self.name.upper()]

    def __str__(self) -> str:
        if self.length is not None:
            return f"{self.name}({self.length})"
        if self.of is None:
            return self.name
        return f"geography({self.of})" if self.name == "geography" else f"{self.name}<{self.of}>"


# What the binder accepts wherever it expects a type, because it says nothing about the value at run time.
UNKNOWN_TYPES = frozenset((Type.ANY, Type.EMPTY, Type.NULL))

_TYPES: dict[type, Type] = {
    type(None): Type.NULL,
    Special: Type.NULL,
    bool: Type.BOOL,
    int: Type.INT,
    float: Type.FLOAT,
    str: Type.STRING,
    Date: Type.DATE,
    Time: Type.TIME,
    DateTime: Type.DATETIME,
    Vertex: Type.VERTEX,
    Edge: Type.EDGE,
    Path: Type.PATH,
    list: Type.LIST,
    dict: Type.MAP,
    ValueSet: Type.SET,
    Geography: Type.GEOGRAPHY,
    Duration: Type.DURATION,
}


def type_of(value: Value) -> Type:
    return Type.EMPTY if value is EMPTY else _TYPES[type(value)]
