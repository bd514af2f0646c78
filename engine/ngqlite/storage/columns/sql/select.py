"""One SELECT. It has only inner joins, whose order is DuckDB's to choose, and the left joins that look things up.

A field is read when somebody first asks for it. So a subquery gets its columns while the SELECT around it grows.
"""

from collections.abc import Callable, Sequence
from functools import partial

from ngqlite.catalog.model import Schema
from ngqlite.plan.expressions import Anchor, Field
from ngqlite.plan.fields import Column, EdgeVariable, HasTag, OfEdge, TagProperty
from ngqlite.storage.columns.needs import SQL_TYPES
from ngqlite.storage.columns.sql.edges import Edges
from ngqlite.storage.columns.sql.scalars import ColumnScalars
from ngqlite.storage.columns.sql.statement import Slot, Statement
from ngqlite.storage.file.layout import column_name
from ngqlite.storage.sql.scalars import Untranslatable, require
from ngqlite.storage.sql.terms import Term
from ngqlite.values import Type

# SQL that is written last, when all of its columns are known.
Text = Callable[[], str]
# Where the fields of some anchors come from.
Source = tuple[frozenset[Anchor], Callable[[Field], Slot]]


class Select(ColumnScalars):
    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)
        self.named: list[Text] = []
        self.tables: list[Text] = []
        self.left_joins: list[Text] = []
        self.conditions: list[str] = []
        self.group_by: list[str] | None = None
        self.sources: list[Source] = []
        self.edges: dict[EdgeVariable, Edges] = {}
        self._columns: dict[str, str] = {}
        self._required: list[tuple[Column, tuple[Schema, ...]]] = []
        self._tags: dict[tuple[Column, Schema], str] = {}
        self._scanned: set[tuple[Column, Schema]] = set()
        self._looked_up: dict[str, str] = {}

    # Fields

    def slot(self, field: Field) -> Slot:
        if field not in self.slots:
            self.slots[field] = self._read(field)
        return self.slots[field]

    def _read(self, field: Field) -> Slot:
        match field:
            case TagProperty():
                return self._property(field)
            case HasTag():
                return Slot(Type.BOOL, self._has_tag(field))
            case OfEdge() if field.edge in self.edges:
                return self.edges[field.edge].slot(field)
            case Column() | OfEdge():
                for anchors, read in self.sources:
                    if field.anchors <= anchors:
                        return read(field)
        raise Untranslatable

    def value_of(self, slot: Slot) -> str:
        if slot.value is not None:
            return slot.value
        require(slot.code)
        return f"{self._in_dictionary(f'code = {slot.code}')}.vid"

    def code_of(self, field: Field) -> str:
        slot = self.slot(field)
        if slot.code is not None:
            return slot.code
        require(slot.type is Type.STRING and slot.value)
        alias = self._in_dictionary(f"vid = {slot.value}")
        code = f"CASE WHEN {slot.value} IS NOT NULL THEN coalesce({alias}.code, 0) END"
        self.slots[field] = slot._replace(code=code)
        return code

    def key_of(self, vid: Column) -> str:
        """The VID as the copies hold it."""
        if self.statement.has_codes:
            return self.code_of(vid)
        require(self.slot(vid).type is Type.INT)
        return self.value_of(self.slot(vid))

    def _in_dictionary(self, condition: str) -> str:
        if condition not in self._looked_up:
            alias = self._looked_up[condition] = self.statement.alias()
            self.left_joins.append(lambda: f"{self.statement.tables.dictionary()} AS {alias} ON {alias}.{condition}")
        return self._looked_up[condition]

    # Vertices

    def bind(self, vid: Column, slot: Slot, is_bound: bool) -> None:
        """Gives `vid` the VID of `slot`. If it has one already, the two must be equal."""
        if is_bound:
            self.conditions.append(f"{self.key_of(vid)} = {slot.code or slot.value}")
            slot = slot._replace(origins=self.slot(vid).origins + slot.origins)
        self.slots[vid] = slot

    def scan(self, vid: Column, tags: tuple[Schema, ...]) -> None:
        require(tags)
        alias = self.statement.alias()
        self.slots[vid] = self.statement.vid_slot(f"{alias}.vid", frozenset((tag, "vid") for tag in tags))
        if len(tags) == 1:
            self._tags[vid, tags[0]] = alias
            self._scanned.add((vid, tags[0]))
        table = self._table(tags[0]) if len(tags) == 1 else f"({self.statement.vertices(tags, 'UNION')})"
        self.tables.append(lambda: f"{table} AS {alias}")

    def require_tag(self, test: HasTag) -> None:
        """How that is tested is decided last, since an edge that is joined later may imply it."""
        require(test.tags)
        self.key_of(test.vid)
        self._required.append((test.vid, test.tags))

    def _is_required(self, vid: Column, tag: Schema) -> bool:
        return (vid, (tag,)) in self._required or (vid, tag) in self._scanned

    def _table(self, tag: Schema) -> str:
        rows = self.statement.rows(tag)
        return f"(FROM {rows})" if tag.expires else rows

    def _property(self, field: TagProperty) -> Slot:
        vid, tag, kind = field.vid, field.tag, field.property.type.value_type
        require(kind in SQL_TYPES)
        self.key_of(vid)
        alias = self._tags.setdefault((vid, tag), self.statement.alias())
        sql = f"{alias}.{self.statement.column(tag, column_name(field.property))}"
        return Slot(kind, sql, is_exact=field.absent is None or self._is_required(vid, tag))

    def _has_tag(self, test: HasTag) -> str:
        require(test.tags)
        key = self.key_of(test.vid)
        if self.statement.has_tag(self.slot(test.vid), test.tags):
            return f"({key} IS NOT NULL)"
        return f"coalesce({key} IN ({self.statement.vertices(test.tags, 'UNION ALL')}), false)"

    # The text

    def export(self, field: Field, alias: str) -> Slot:
        """The field, as a SELECT sees it that reads this one under `alias`."""
        slot = self.slot(field)
        value, code = (sql and self.exported(sql, alias) for sql in (slot.value, slot.code))
        term = slot.term and Term(tuple(self.exported(sql, alias) for sql in slot.term.sql), slot.term.decode)
        return slot._replace(value=value, code=code, term=term)

    def exported(self, sql: str, alias: str) -> str:
        return f"{alias}.{self._columns.setdefault(sql, f'v{len(self._columns)}')}"

    def read_from(self, inner: "Select", anchors: frozenset[Anchor], name: str | None = None) -> None:
        """Joins the rows of another SELECT. With a `name`, they are a table that is defined elsewhere."""
        alias = self.statement.alias()
        self.tables.append(lambda: f"{name or f'({inner.text()})'} AS {alias}")
        self.sources.append((anchors, partial(inner.export, alias=alias)))

    def text(self, columns: Sequence[str] = ()) -> str:
        """With the columns that were exported, unless others are given."""
        columns = columns or [f"{sql} AS {name}" for sql, name in self._columns.items()]
        tables, left_joins, conditions = self._with_tags()
        sql = f"SELECT {', '.join(columns) or ('1' if self.group_by is None else 'count(*)')}"
        sql += f" FROM {' CROSS JOIN '.join(tables) or '(SELECT 1)'}{''.join(f' LEFT JOIN {j}' for j in left_joins)}"
        if conditions:
            sql += f" WHERE {' AND '.join(conditions)}"
        if self.group_by:
            sql += f" GROUP BY {', '.join(self.group_by)}"
        return f"WITH RECURSIVE {', '.join(text() for text in self.named)} {sql}" if self.named else sql

    def _with_tags(self) -> tuple[list[str], list[str], list[str]]:
        """The tables, left joins and conditions, with those that read properties and test tags."""
        # From the last to the first, since a subquery may ask an earlier one for columns.
        left_joins = [text() for text in self.left_joins[::-1]][::-1]
        tables = [text() for text in self.tables[::-1]][::-1]
        conditions, tag_joins = list(self.conditions), []
        for (vid, tag), alias in self._tags.items():
            table, condition = f"{self._table(tag)} AS {alias}", f"{alias}.vid = {self.key_of(vid)}"
            if (vid, tag) in self._scanned:
                continue
            if self._is_required(vid, tag):
                tables.append(table)
                conditions.append(condition)
            else:
                tag_joins.append(f"{table} ON {condition}")
        for vid, tags in dict.fromkeys(self._required):
            if len(tags) == 1 and (vid, tags[0]) in self._tags:
                continue
            is_sure = self.statement.has_tag(self.slot(vid), tags)
            test = "IS NOT NULL" if is_sure else f"IN ({self.statement.vertices(tags, 'UNION ALL')})"
            conditions.append(f"{self.key_of(vid)} {test}")
        return tables, left_joins + tag_joins, conditions
