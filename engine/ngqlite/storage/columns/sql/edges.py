"""The edges of one step, of all its types and directions, as one table."""

from collections.abc import Callable

from ngqlite.catalog.model import Schema
from ngqlite.plan.fields import EdgeField, EdgeProperty, EdgeVariable, OfEdge
from ngqlite.plan.graph import Adjacency, Step
from ngqlite.storage.columns.needs import SQL_TYPES
from ngqlite.storage.columns.sql.statement import Slot, Statement
from ngqlite.storage.file.layout import column_name
from ngqlite.storage.sql.scalars import require
from ngqlite.values import Type

# No copy has more rows.
_MAX_ROWS = 2**36


def identity_of(edge: EdgeVariable) -> EdgeField:
    """A number that no other edge has in this query. It is one column, where an edge's key is four."""
    return EdgeField(edge, "identity")


class Edges:
    def __init__(self, statement: Statement, step: Step, constant: Callable[[str], str]) -> None:
        require(step.adjacencies)
        self._statement, self._step, self._constant = statement, step, constant
        self._alias = statement.alias()
        # The name of each column, by its SQL for each adjacency.
        self._columns: dict[tuple[str, ...], str] = {}
        self.near = self._end(lambda each: "dst" if each.backwards else "src")
        self.far = self._end(lambda each: "src" if each.backwards else "dst")

    def slot(self, field: OfEdge) -> Slot:
        only, kind = field.only, field.sure_type
        is_exact = all(only in (None, each.schema) for each in self._step.adjacencies)
        if isinstance(field, EdgeField) and field.name in ("src", "dst", "near", "far"):
            slot = self._end(lambda each: self._end_name(field.name, each), only)
            return slot._replace(is_exact=is_exact)
        kind = Type.INT if field == identity_of(field.edge) else kind
        require(kind in SQL_TYPES)
        assert kind is not None
        return Slot(kind, self._column(lambda each: self._sql(field, each), only, kind), is_exact=is_exact)

    def text(self) -> str:
        selects = []
        for number, adjacency in enumerate(self._step.adjacencies):
            # A loop is one edge of its vertex, although it both leaves and enters it.
            is_second = self._is_against(adjacency) and adjacency.reversed() in self._step.adjacencies
            rows = self._statement.rows(adjacency.schema, *["src != dst"] * is_second)
            columns = ", ".join(f"{sql[number]} AS {name}" for sql, name in self._columns.items())
            selects.append(f"SELECT {columns} FROM {rows}")
        return f"({' UNION ALL '.join(selects)}) AS {self._alias}"

    def _is_against(self, adjacency: Adjacency) -> bool:
        """Whether the statement, as it was written, goes from destination to source."""
        return adjacency.backwards != self._step.mirrored

    def _end_name(self, name: str, adjacency: Adjacency) -> str:
        if name in ("src", "dst"):
            return name
        return "dst" if (name == "near") == self._is_against(adjacency) else "src"

    def _end(self, name_in: Callable[[Adjacency], str], only: Schema | None = None) -> Slot:
        origin = frozenset((each.schema, name_in(each)) for each in self._step.adjacencies)
        return self._statement.vid_slot(self._column(name_in, only, Type.INT), origin)

    def _sql(self, field: OfEdge, adjacency: Adjacency) -> str | None:
        schema = adjacency.schema
        if isinstance(field, EdgeProperty):
            prop = schema.by_name.get(field.name)
            return self._statement.column(schema, column_name(prop)) if prop else None
        match field.name:
            case "rank":
                return self._statement.column(schema, "rank")
            case "type":
                return self._constant(schema.name)
            case "type_id":
                return f"CAST({-schema.id if self._is_against(adjacency) else schema.id} AS BIGINT)"
        return f"rowid + {schema.id * _MAX_ROWS}"

    def _column(self, sql_in: Callable[[Adjacency], str | None], only: Schema | None, kind: Type) -> str:
        null = f"CAST(NULL AS {SQL_TYPES[kind]})"
        sql = tuple((only in (None, each.schema) and sql_in(each)) or null for each in self._step.adjacencies)
        return f"{self._alias}.{self._columns.setdefault(sql, f'e{len(self._columns)}')}"
