"""Turns the steps of a read, with one way chosen for each, into a SELECT.

Tables are joined with CROSS JOIN, which fixes their order: the planner has chosen it already.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ngqlite.catalog.model import Schema, Space
from ngqlite.storage.fields import Column, Constant, EdgeField, EdgeProperty, EdgeVariable, HasTag, TagProperty
from ngqlite.storage.file.layout import alive, column_name, reverse_index_name, table_name
from ngqlite.storage.query import EdgeStep, Expand, Group, ScanTag, Step, Top, Way, Where
from ngqlite.storage.sql.conditions import condition_sql, stored_type
from ngqlite.storage.sql.seeds import json_items
from ngqlite.storage.sql.terms import EdgeTable, Term, aggregate_term, edge_term, property_term
from ngqlite.values import EMPTY, Type, Value
from ngqlite_grammar.syntax import Expr

# SQLite joins at most 64 tables. Past this many, a tag is read by subqueries.
_MAX_JOINS = 40


class SqlArgument(NamedTuple):
    name: str
    expr: Expr
    encode: Callable[[Value], Value] | None


class _TagTable(NamedTuple):
    alias: str
    required: bool


class Select:
    """A SELECT under construction.

    `seeds` are the columns that come from Python: as the arguments `s0`, `s1`, ... or, when there are
    `many` rows of them, as the JSON array `seeds`.
    """

    def __init__(self, space: Space, seeds: Sequence[Column], many: bool) -> None:
        self.arguments: list[SqlArgument] = []
        self._space = space
        self._aliases = 0
        self._tail = ""
        self._start_from("json_each(:seeds) AS seed" if many else None)
        for number, seed in enumerate(seeds):
            if many:
                item = "seed.value" if len(seeds) == 1 else f"json_extract(seed.value, '$[{number}]')"
                sql = json_items(item, seed.type)
            else:
                sql = f"CAST(:s{number} AS TEXT)" if seed.type is Type.STRING else f":s{number}"
            self._columns[seed] = Term((sql,))

    def _start_from(self, table: str | None) -> None:
        self._tables = [table] if table else []
        self._conditions: list[str] = []
        self._columns: dict[Column, Term] = {}
        self._parts: dict[Expr, str] = {}
        self._tags: dict[tuple[Column, int], _TagTable] = {}
        self._edges: dict[EdgeVariable, EdgeTable] = {}
        self._scanned: str | None = None

    def add(self, steps: Sequence[Step], ways: Sequence[Way]) -> None:
        chosen = iter(ways)
        for step in steps:
            match step:
                case ScanTag():
                    self._scan_tag(step, next(chosen).schema)
                case EdgeStep():
                    self._join_edges(step, next(chosen))
                case Where(condition=HasTag(vid=vid, tags=(tag,))):
                    self._require_tag(vid, tag)
                case Where():
                    self._conditions.append(condition_sql(step.condition, self))
                case Group():
                    self._group(step)
                case Top():
                    self._top(step)

    def text(self, columns: Sequence[str], distinct: bool = False) -> str:
        sql = f"SELECT {'DISTINCT ' * distinct}{', '.join(columns) or '1'}"
        if self._tables:
            sql += f" FROM {' '.join(self._tables)}"
        if self._conditions:
            sql += f" WHERE {' AND '.join(self._conditions)}"
        return sql + self._tail

    def term(self, field: Expr) -> Term:
        match field:
            case Column():
                return self._columns[field]
            case TagProperty():
                return self._tag_property(field)
            case HasTag():
                return Term((self._has_tag(field),), bool)
        assert isinstance(field, EdgeField | EdgeProperty)
        return edge_term(field, self._edges[field.edge])

    def operand(self, field: Expr) -> str:
        term = self.term(field)
        if not term.sql:
            assert term.decode is not None
            value = term.decode()
            return "NULL" if value is EMPTY or value is None else self.argument(Constant(value), None)
        sql = term.sql[0]
        if (
            isinstance(field, TagProperty)
            and (table := self._tags.get((field.vid, field.tag.id)))
            and not table.required
        ):
            # A call keeps SQLite from making the LEFT JOIN an inner one, which it would be free to reorder.
            return f"ifnull({sql}, NULL)"
        if isinstance(field, TagProperty | EdgeProperty) and not sql.startswith(f"{self._scanned}."):
            # The plus keeps SQLite from preferring a property's index to the key that the table is joined by.
            return f"+{sql}"
        return sql

    def argument(self, expr: Expr, encode: Callable[[Value], Value] | None) -> str:
        self.arguments.append(SqlArgument(f"a{len(self.arguments)}", expr, encode))
        return f":{self.arguments[-1].name}"

    def _alias(self) -> str:
        self._aliases += 1
        return f"x{self._aliases}"

    def _join(self, schema: Schema, alias: str, conditions: list[str], hint: str = "") -> None:
        self._tables.append(f"{'CROSS JOIN ' * bool(self._tables)}{table_name(schema)} AS {alias}{hint}")
        self._conditions += _with_ttl(conditions, schema, alias)

    def _bind_vid(self, column: Column, vid: str, part: str) -> None:
        self._columns[column] = Term((vid,))
        self._parts[column] = part

    def _located(self, column: Column, vid: str, part: str) -> list[str]:
        """The conditions that find a vertex's rows in the columns `vid` and `part`."""
        value, count = self._columns[column].sql[0], self._space.partition_num
        if column in self._parts:
            partition = self._parts[column]
        elif count == 1:
            partition = "1"
        elif column.type is Type.STRING:
            # As bytes, since sqlite3 cannot hand a function text that is not UTF-8.
            partition = f"ngq_part(CAST({value} AS BLOB), {count})"
        else:
            # Arithmetic is much cheaper than a call into Python.
            partition = f"CASE WHEN {value} < 0 THEN ngq_part({value}, {count}) ELSE {value} % {count} + 1 END"
        return [f"{part} = {partition}", f"{vid} = {value}"]

    def _scan_tag(self, step: ScanTag, tag: Schema) -> None:
        alias = self._scanned = self._alias()
        self._join(tag, alias, [])
        self._bind_vid(step.vid, f"{alias}.vid", f"{alias}.part")
        self._tags[step.vid, tag.id] = _TagTable(alias, True)

    def _join_edges(self, step: EdgeStep, way: Way) -> None:
        alias = self._alias()
        ends = [(f"{alias}.src", f"{alias}.part"), (f"{alias}.dst", f"{alias}.dst_part")]
        near, far = reversed(ends) if way.backwards else ends
        if isinstance(step, Expand):
            hint = f" INDEXED BY {reverse_index_name(way.schema)}" if way.backwards else ""
            self._join(way.schema, alias, self._located(step.near, *near), hint)
            self._parts.setdefault(step.near, near[1])
        else:
            self._scanned = alias
            self._join(way.schema, alias, [])
            self._bind_vid(step.near, *near)
        if way.backwards != step.mirrored and Way(way.schema, not way.backwards) in step.ways:
            # A loop is one edge of its vertex, although it both leaves and enters it.
            self._conditions.append(f"{alias}.src != {alias}.dst")
        self._bind_vid(step.far, *far)
        self._edges[step.edge] = EdgeTable(alias, way.schema, way.backwards, step.mirrored)

    def _tag_conditions(self, vid: Column, alias: str) -> list[str]:
        return self._located(vid, f"{alias}.vid", f"{alias}.part")

    def _require_tag(self, vid: Column, tag: Schema) -> None:
        if (vid, tag.id) in self._tags or len(self._tables) > _MAX_JOINS:
            self._conditions.append(self._has_tag(HasTag(vid, (tag,))))
            return
        alias = self._alias()
        self._join(tag, alias, self._tag_conditions(vid, alias))
        self._parts.setdefault(vid, f"{alias}.part")
        self._tags[vid, tag.id] = _TagTable(alias, True)

    def _tag_subquery(self, vid: Column, tag: Schema, column: str) -> str:
        conditions = _with_ttl(self._tag_conditions(vid, "one"), tag, "one")
        return f"(SELECT {column} FROM {table_name(tag)} AS one WHERE {' AND '.join(conditions)})"

    def _has_tag(self, field: HasTag) -> str:
        tests = []
        for tag in field.tags:
            table = self._tags.get((field.vid, tag.id))
            if table and table.required:
                return "1"
            tests.append(
                f"{table.alias}.vid IS NOT NULL" if table else f"EXISTS {self._tag_subquery(field.vid, tag, '1')}"
            )
        return f"CASE {''.join(f'WHEN {test} THEN 1 ' for test in tests)}ELSE 0 END" if tests else "0"

    def _tag_property(self, field: TagProperty) -> Term:
        vid, tag, column = field.vid, field.tag, column_name(field.property)
        table = self._tags.get((vid, tag.id))
        if table is None and len(self._tables) > _MAX_JOINS:
            return property_term(field, self._tag_subquery(vid, tag, column), self._tag_subquery(vid, tag, "part"))
        if table is None:
            table = self._tags[vid, tag.id] = _TagTable(self._alias(), False)
            conditions = _with_ttl(self._tag_conditions(vid, table.alias), tag, table.alias)
            self._tables = self._tables or ["(SELECT 1)"]
            self._tables.append(f"LEFT JOIN {table_name(tag)} AS {table.alias} ON {' AND '.join(conditions)}")
        return property_term(field, f"{table.alias}.{column}", None if table.required else f"{table.alias}.part")

    def _stored_term(self, field: Expr) -> Term:
        """A field as one SQL value, in which NULL stands for EMPTY too."""
        plain = field.replace(absent=None) if isinstance(field, TagProperty) else field
        term = self.term(plain)
        return term if term.sql else Term((self.operand(field),))

    def _group(self, step: Group) -> None:
        terms = {column: self._stored_term(expr) for column, expr in step.keys}
        keys = [str(number) for number in range(1, len(terms) + 1)]
        for column, call in step.aggregates:
            if call.argument is None:
                terms[column] = Term(("count(*)",))
            else:
                terms[column] = aggregate_term(call, self._stored_term(call.argument), stored_type(call.argument))
        alias = self._alias()
        # Hashing a string again to find its partition would take a call into Python.
        hashed = [(column, key) for column, key in step.keys if key in self._parts and column.type is Type.STRING]
        parts = {column: (self._parts[key], f"p{number}") for number, (column, key) in enumerate(hashed)}
        selected: list[str] = []
        outer: dict[Column, Term] = {}
        for column, term in terms.items():
            names = [f"g{len(selected) + number}" for number in range(len(term.sql))]
            selected += [f"{sql} AS {name}" for sql, name in zip(term.sql, names, strict=True)]
            outer[column] = Term(tuple(f"{alias}.{name}" for name in names), term.decode)
        selected += [f"{sql} AS {name}" for sql, name in parts.values()]
        inner = self.text(selected, distinct=not step.aggregates)
        if keys and step.aggregates:
            inner += f" GROUP BY {', '.join(keys)}"
        self._start_from(f"({inner}) AS {alias}")
        self._columns = outer
        self._parts = {column: f"{alias}.{name}" for column, (_, name) in parts.items()}

    def _top(self, step: Top) -> None:
        # NULL is nGQL's largest value and SQL's smallest.
        keys = [
            f"{self.operand(key)} {'DESC NULLS FIRST' if descending else 'NULLS LAST'}"
            for key, descending in step.order
        ]
        self._tail = f"{' ORDER BY ' * bool(keys)}{', '.join(keys)} LIMIT {min(step.count, 2**63 - 1)}"


def _with_ttl(conditions: list[str], schema: Schema, alias: str) -> list[str]:
    unexpired = alive(schema, alias)
    return conditions if unexpired is None else [*conditions, unexpired]
