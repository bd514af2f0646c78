"""What the SELECTs of one query share, and how they hold a value."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple, Protocol

from ngqlite.catalog.model import Schema, Space
from ngqlite.plan.expressions import Expr
from ngqlite.storage.columns.needs import Need
from ngqlite.storage.columns.sql.callbacks import Callback
from ngqlite.storage.file.layout import alive, column_name, table_name
from ngqlite.storage.sql.scalars import Encode
from ngqlite.storage.sql.terms import Term
from ngqlite.values import Type

# Columns of VIDs, each as its table and its name. A VID that was read from them is in one of them.
Origin = frozenset[tuple[Schema, str]]


class Slot(NamedTuple):
    """The SQL for one field. A string VID has a `value`, or its `code` in the dictionary, or both.

    A VID that no copy has gets the code 0. Unless `is_exact`, NULL may stand for EMPTY too. What only Python can
    finish, such as an average, has nothing but a `term`.
    """

    type: Type
    value: str | None
    code: str | None = None
    origins: tuple[Origin, ...] = ()
    is_exact: bool = True
    term: Term | None = None


class Tables(Protocol):
    """The copies that a query is for."""

    def table(self, schema: Schema) -> str: ...

    def dictionary(self) -> str: ...

    def ends_have_tag(self, edge_type: Schema, end: str, tags: Sequence[Schema]) -> bool: ...


class AnyTables:
    """Stands for copies of which nothing is known. A query for these names all that it could need of real ones."""

    def table(self, schema: Schema) -> str:
        return table_name(schema)

    def dictionary(self) -> str:
        return "vids"

    def ends_have_tag(self, edge_type: Schema, end: str, tags: Sequence[Schema]) -> bool:
        return False


class Statement:
    def __init__(self, space: Space, tables: Tables) -> None:
        self.space = space
        self.tables = tables
        self.has_codes = space.vid_type.value_type is Type.STRING
        self.arguments: dict[tuple[Expr, Encode | None], str] = {}
        self.callbacks: dict[Callback, str] = {}
        self._columns: dict[Schema, set[str]] = {}
        self._aliases = count(1)

    @property
    def needs(self) -> tuple[Need, ...]:
        return tuple(Need(self.space, schema, frozenset(names)) for schema, names in self._columns.items())

    def alias(self) -> str:
        return f"x{next(self._aliases)}"

    def column(self, schema: Schema, name: str) -> str:
        """Notes that the copy must have it."""
        self._columns.setdefault(schema, set()).add(name)
        return name

    def rows(self, schema: Schema, *conditions: str) -> str:
        """What follows FROM, to read the rows that have not expired."""
        for name in ("vid",) if schema.kind == "tag" else ("src", "dst"):
            self.column(schema, name)
        if schema.ttl_column and (unexpired := alive(schema, "one", "CAST($now AS HUGEINT)")):
            self.column(schema, column_name(schema.by_name[schema.ttl_column]))
            conditions += (unexpired,)
        table = self.tables.table(schema)
        return f"{table} AS one WHERE {' AND '.join(conditions)}" if conditions else table

    def vertices(self, tags: Sequence[Schema], union: str) -> str:
        """A query for the VIDs that have one of the tags."""
        return f" {union} ".join(f"SELECT vid FROM {self.rows(tag)}" for tag in tags)

    def vid_slot(self, sql: str, *origins: Origin) -> Slot:
        """For a VID as the copies hold it."""
        return Slot(Type.STRING, None, sql, origins) if self.has_codes else Slot(Type.INT, sql, None, origins)

    def has_tag(self, slot: Slot, tags: Sequence[Schema]) -> bool:
        """Whether the VID, unless it is NULL, is sure to have one of the tags."""
        for tag in tags:
            self.rows(tag)
        return any(
            all(
                schema in tags if name == "vid" else self.tables.ends_have_tag(schema, name, tags)
                for schema, name in origin
            )
            for origin in slot.origins
        )
