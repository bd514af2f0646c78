"""One SELECT: a chain of operators, with one edge type and direction chosen for each step.

Tables are joined with CROSS JOIN, which fixes their order: the planner has chosen it already.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

from ngqlite.catalog.model import Schema, Space
from ngqlite.plan.conditions import conjuncts
from ngqlite.plan.expressions import Constant, Expr, Field
from ngqlite.plan.fields import Column, EdgeField, EdgeProperty, EdgeVariable, HasTag, OfEdge, TagProperty
from ngqlite.plan.graph import Adjacency, Expand, Scan, ScanEdges
from ngqlite.plan.operators import Filter, Limit, Operator, Read, Sort, Subquery, chain_of
from ngqlite.storage.file.layout import alive, column_name, reverse_index_name, table_name
from ngqlite.storage.sql.scalars import Encode, Scalars
from ngqlite.storage.sql.terms import EdgeTable, Term, edge_term, property_term
from ngqlite.values import EMPTY, Type

# SQLite joins at most 64 tables. Past this many, a tag is read by subqueries.
_MAX_JOINS = 40
_MAX_UNIONS = 400


class Statement:
    """What the SELECTs of one SQL statement share: the names of their tables and of their arguments."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.arguments: dict[tuple[Expr, Encode | None], str] = {}
        self._aliases = count(1)

    def alias(self) -> str:
        return f"x{next(self._aliases)}"


class Origin(NamedTuple):
    """What a SELECT starts from: a table or none, its columns, and the partitions of those VIDs that it knows."""

    table: str | None
    columns: dict[Column, Term]
    parts: dict[Column, str]


class _Location(NamedTuple):
    """Where a table holds a vertex."""

    vid: str
    part: str


class _TagTable(NamedTuple):
    alias: str
    required: bool


def selects(statement: Statement, origin: Origin, operators: Sequence[Operator]) -> list["Select"]:
    """A SELECT for each choice of adjacencies. Together they give the rows of `operators`, which do not aggregate."""
    choices = [node.step.adjacencies for node in operators if isinstance(node, Expand | ScanEdges)]
    return [Select(statement, origin, operators, iter(chosen)) for chosen in product(*choices)]


def union_all(queries: Sequence[str]) -> str:
    if len(queries) > _MAX_UNIONS:
        starts = range(0, len(queries), _MAX_UNIONS)
        queries = [f"SELECT * FROM ({union_all(queries[start : start + _MAX_UNIONS])})" for start in starts]
    return " UNION ALL ".join(queries)


def partition_sql(vid: str, space: Space) -> str:
    partitions = space.partition_num
    if partitions == 1:
        return "1"
    if space.vid_type.value_type is Type.STRING:
        # As bytes, since the driver cannot hand a function text that is not UTF-8.
        return f"ngq_part(CAST({vid} AS BLOB), {partitions})"
    # Arithmetic is much cheaper than a call into Python.
    return f"CASE WHEN {vid} < 0 THEN ngq_part({vid}, {partitions}) ELSE {vid} % {partitions} + 1 END"


class Select(Scalars):
    def __init__(
        self, statement: Statement, origin: Origin, operators: Sequence[Operator], adjacencies: Iterator[Adjacency]
    ) -> None:
        self.parts = dict(origin.parts)
        self._statement = statement
        self._tables = [origin.table] if origin.table else []
        self._columns = dict(origin.columns)
        self._conditions: list[str] = []
        # These are written last, when the tags that properties are read from have been joined and can answer them.
        self._tag_tests: list[HasTag] = []
        self._tags: dict[tuple[Column, int], _TagTable] = {}
        self._edges: dict[EdgeVariable, EdgeTable] = {}
        self._scanned: set[str] = set()
        self._own_vids: set[Column] = set()
        self._tail = ""
        for node in operators:
            match node:
                case Scan():
                    self._scan(node)
                case Expand() | ScanEdges():
                    self._join_edges(node, next(adjacencies))
                case Filter():
                    self._filter(node)
                case Sort():
                    self._sort(node)
                case Limit(skip=None, count=Expr() as most):
                    self._tail += f" LIMIT {self.argument(most, _as_limit)}"

    def text(self, columns: Sequence[str]) -> str:
        sql = f"SELECT {', '.join(columns) or '1'}"
        if self._tables:
            sql += f" FROM {' '.join(self._tables)}"
        if conditions := [*self._conditions, *map(self._has_tag, self._tag_tests)]:
            sql += f" WHERE {' AND '.join(conditions)}"
        return sql + self._tail

    def term(self, field: Field) -> Term:
        match field:
            case Column():
                return self._columns[field]
            case TagProperty():
                return self._tag_property(field)
            case HasTag():
                return Term((self._has_tag(field),), bool)
        assert isinstance(field, OfEdge)
        return edge_term(field, self._edges[field.edge])

    def is_never_null(self, expr: Expr) -> bool:
        is_rank = isinstance(expr, EdgeField) and expr.name == "rank" and expr.only is None and expr.edge in self._edges
        return is_rank or expr in self._own_vids

    def is_scanned(self, vid: Expr) -> bool:
        return isinstance(vid, Column) and self.parts.get(vid, "").partition(".")[0] in self._scanned

    def field(self, field: Field) -> str:
        term = self.term(field)
        if not term.sql:
            assert term.decode is not None
            value = term.decode()
            return "NULL" if value is EMPTY or value is None else self.argument(Constant(value), None)
        sql = term.sql[0]
        table = self._tags.get((field.vid, field.tag.id)) if isinstance(field, TagProperty) else None
        if table and not table.required:
            # A call keeps SQLite from making the LEFT JOIN an inner one, which it would be free to reorder.
            return f"ifnull({sql}, NULL)"
        if isinstance(field, TagProperty | EdgeProperty) and sql.partition(".")[0] not in self._scanned:
            # The plus keeps SQLite from preferring a property's index to the key that the table is joined by.
            return f"+{sql}"
        return sql

    def argument(self, expr: Expr, encode: Encode | None) -> str:
        arguments = self._statement.arguments
        return ":" + arguments.setdefault((expr, encode), f"a{len(arguments)}")

    def exists(self, subquery: Subquery) -> str:
        assert isinstance(subquery.plan, Read)
        origin = Origin(None, {}, {})
        for parameter, argument in zip(subquery.parameters, subquery.arguments, strict=True):
            assert isinstance(argument, Column)
            origin.columns[parameter] = self._columns[argument]
            if argument in self.parts:
                origin.parts[parameter] = self.parts[argument]
        branches = selects(self._statement, origin, chain_of(subquery.plan.query))
        return f"({' OR '.join(f'EXISTS ({branch.text(())})' for branch in branches) or 0})"

    def _add_table(self, table: str) -> None:
        self._tables.append(f"CROSS JOIN {table}" if self._tables else table)

    def _join(self, schema: Schema, alias: str, conditions: list[str], hint: str = "") -> None:
        self._add_table(f"{table_name(schema)} AS {alias}{hint}")
        self._conditions += _with_ttl(conditions, schema, alias)

    def _bind(self, column: Column, location: _Location) -> None:
        self._columns[column] = Term((location.vid,))
        self._own_vids.add(column)
        self.parts[column] = location.part

    def _located(self, column: Column, location: _Location) -> list[str]:
        """The conditions that find a vertex's rows."""
        vid = self._columns[column].sql[0]
        part = self.parts.get(column) or partition_sql(vid, self._statement.space)
        return [f"{location.part} = {part}", f"{location.vid} = {vid}"]

    def _scan(self, scan: Scan) -> None:
        alias = self._statement.alias()
        self._bind(scan.vid, _in_tag(alias))
        if len(scan.tags) == 1:
            self._scanned.add(alias)
            self._join(scan.tags[0], alias, [])
            self._tags[scan.vid, scan.tags[0].id] = _TagTable(alias, True)
            return
        each = [f"SELECT part, vid FROM {table_name(tag)} AS one WHERE {alive(tag, 'one') or 1}" for tag in scan.tags]
        vertices = union_all(each) or "SELECT 0 AS part, 0 AS vid WHERE 0"
        self._add_table(f"(SELECT DISTINCT part, vid FROM ({vertices})) AS {alias}")

    def _join_edges(self, node: Expand | ScanEdges, adjacency: Adjacency) -> None:
        step, (schema, backwards), alias = node.step, adjacency, self._statement.alias()
        source, target = _Location(f"{alias}.src", f"{alias}.part"), _Location(f"{alias}.dst", f"{alias}.dst_part")
        near, far = (target, source) if backwards else (source, target)
        by_destination = f" INDEXED BY {reverse_index_name(schema)}"
        if isinstance(node, ScanEdges):
            self._scanned.add(alias)
            self._join(schema, alias, [])
            self._bind(step.near, near)
            self._bind(step.far, far)
        elif node.is_probe:
            # The table's own key has the rank between the two ends. That of the index has them side by side.
            self._join(schema, alias, self._located(step.near, near) + self._located(step.far, far), by_destination)
        else:
            self._join(schema, alias, self._located(step.near, near), by_destination if backwards else "")
            self._bind(step.far, far)
        self.parts.setdefault(step.near, near.part)
        against = backwards != step.mirrored
        if against and adjacency in step.both_ways:
            # A loop is one edge of its vertex, although it both leaves and enters it.
            self._conditions.append(f"{alias}.src != {alias}.dst")
        self._edges[step.edge] = EdgeTable(alias, schema, against)

    def _filter(self, node: Filter) -> None:
        for condition in conjuncts(node.condition):
            if isinstance(condition, HasTag) and len(condition.tags) == 1:
                self._require_tag(condition.vid, condition.tags[0])
            elif isinstance(condition, HasTag):
                self._tag_tests.append(condition)
            else:
                self._conditions.append(self.condition(condition))

    def _sort(self, node: Sort) -> None:
        # NULL is nGQL's largest value and SQL's smallest.
        order = [f"{self.value(key).sql} {'DESC NULLS FIRST' if down else 'NULLS LAST'}" for key, down in node.keys]
        self._tail = f" ORDER BY {', '.join(order)}"

    def _require_tag(self, vid: Column, tag: Schema) -> None:
        known = self._tags.get((vid, tag.id))
        if known and known.required:
            return
        if known or len(self._tables) > _MAX_JOINS:
            self._conditions.append(self._has_tag(HasTag(vid, (tag,))))
            return
        alias = self._statement.alias()
        self._join(tag, alias, self._located(vid, _in_tag(alias)))
        self.parts.setdefault(vid, f"{alias}.part")
        self._tags[vid, tag.id] = _TagTable(alias, True)

    def _tag_subquery(self, vid: Column, tag: Schema, column: str) -> str:
        conditions = _with_ttl(self._located(vid, _in_tag("one")), tag, "one")
        return f"(SELECT {column} FROM {table_name(tag)} AS one WHERE {' AND '.join(conditions)})"

    def _has_tag(self, field: HasTag) -> str:
        tests = []
        for tag in sorted(field.tags, key=lambda tag: (field.vid, tag.id) not in self._tags):
            table = self._tags.get((field.vid, tag.id))
            if table and table.required:
                return "(0 + 1)"
            tests.append(
                f"{table.alias}.vid IS NOT NULL" if table else f"EXISTS {self._tag_subquery(field.vid, tag, '1')}"
            )
        return f"CASE {''.join(f'WHEN {test} THEN 1 ' for test in tests)}ELSE 0 END" if tests else "(0 + 0)"

    def _tag_property(self, field: TagProperty) -> Term:
        vid, tag, column = field.vid, field.tag, column_name(field.property)
        table = self._tags.get((vid, tag.id))
        if table is None and len(self._tables) > _MAX_JOINS:
            return property_term(field, self._tag_subquery(vid, tag, column), self._tag_subquery(vid, tag, "part"))
        if table is None:
            table = self._tags[vid, tag.id] = _TagTable(self._statement.alias(), False)
            conditions = _with_ttl(self._located(vid, _in_tag(table.alias)), tag, table.alias)
            self._tables = self._tables or ["(SELECT 1)"]
            self._tables.append(f"LEFT JOIN {table_name(tag)} AS {table.alias} ON {' AND '.join(conditions)}")
        return property_term(field, f"{table.alias}.{column}", None if table.required else f"{table.alias}.part")


def _in_tag(alias: str) -> _Location:
    return _Location(f"{alias}.vid", f"{alias}.part")


def _with_ttl(conditions: list[str], schema: Schema, alias: str) -> list[str]:
    unexpired = alive(schema, alias)
    return conditions if unexpired is None else [*conditions, unexpired]


def _as_limit(count: object) -> int:
    """SKIP and LIMIT may add up to an overflow, which is as good as no limit."""
    return count if type(count) is int else -1
