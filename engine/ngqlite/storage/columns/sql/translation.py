"""Goes up a chain of operators. Each either adds to the SELECT so far, or starts a new one around it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import takewhile

from ngqlite.plan import graph, operators
from ngqlite.plan.conditions import conjuncts
from ngqlite.plan.expressions import Anchor, Argument, Binary, Constant, Expr, Field, Logical
from ngqlite.plan.fields import Column, EdgeField, HasTag, edges_differ, key_column, new_column
from ngqlite.plan.operators import Operator, Subquery, chain_of
from ngqlite.storage.columns.needs import SQL_TYPES
from ngqlite.storage.columns.sql.aggregates import aggregate_slot
from ngqlite.storage.columns.sql.edges import Edges, identity_of
from ngqlite.storage.columns.sql.paths import path_tables
from ngqlite.storage.columns.sql.select import Select
from ngqlite.storage.columns.sql.statement import Slot, Statement
from ngqlite.storage.sql.scalars import Untranslatable, require
from ngqlite.values import Type


class Rows(Select):
    """The rows of the operators that were added. If `position` is given, groups keep the least of theirs."""

    def __init__(self, statement: Statement, position: Column | None = None) -> None:
        super().__init__(statement)
        self.position = position

    def after(self, plan: Operator) -> "Rows":
        """These rows, taken through the chain of `plan`."""
        rows = self
        for node in unfolded(plan):
            rows = rows.then(node)
        return rows

    def then(self, node: Operator) -> "Rows":
        match node:
            case operators.Output():
                pass
            case graph.Scan():
                self.scan(node.vid, node.tags)
            case graph.Expand(is_probe=True) if len(self.tables) > 1:
                # DuckDB knows nothing of hubs, and might start a cycle where the most rows are. So it is closed
                # where the planner has chosen to, in a SELECT of its own.
                return self._around(node.input.bound).then(node)
            case graph.ScanEdges() | graph.Expand():
                self._follow(node.step, node.input.bound)
            case operators.Filter():
                self._filter(node.condition)
            case operators.Project():
                self.slots.update([(column, self.computed(value)) for column, value in node.values])
            case operators.Seek():
                self._seek(node)
            case operators.Join():
                self._join(node)
            case operators.OuterJoin():
                return self._outer_joined(node)
            case operators.Aggregate():
                return self._grouped(node)
            case graph.Reach() | graph.ExpandPaths():
                return self._with_paths(node)
            case _:
                raise Untranslatable
        return self

    def exists(self, subquery: Subquery) -> str:
        require(subquery.test)
        inner = Rows(self.statement)
        for parameter, argument in zip(subquery.parameters, subquery.arguments, strict=True):
            if isinstance(argument, Column) and argument.is_vid:
                self.key_of(argument)
            inner.slots[parameter] = self.computed(argument)
        return f"EXISTS ({inner.after(subquery.plan).text()})"

    def _follow(self, step: graph.Step, bound: frozenset[Anchor]) -> None:
        edges = Edges(self.statement, step, lambda text: self.constant(Constant(text), Type.STRING))
        self.edges[step.edge] = edges
        self.tables.append(edges.text)
        self.bind(step.near, edges.near, step.near in bound)
        self.bind(step.far, edges.far, step.far in bound or step.far == step.near)

    def _filter(self, condition: Expr) -> None:
        parts = conjuncts(condition)
        for part in parts:
            if isinstance(part, HasTag):
                self.require_tag(part)
        self.conditions += [self._edges_differ(part) or self.test(part) for part in parts if type(part) is not HasTag]

    def _edges_differ(self, condition: Expr) -> str | None:
        match condition:
            case Logical("OR", (Binary("!=", EdgeField(first), EdgeField(second)), *_)):
                with suppress(Untranslatable):  # An edge from the rows that are fed has no such number.
                    require(condition == edges_differ(first, second))
                    return f"{self.field(identity_of(first))} != {self.field(identity_of(second))}"
        return None

    def _seek(self, node: operators.Seek) -> None:
        kind = node.column.type
        match node.values, node.lists:
            case (value,), ():
                slot = self.slots[node.column] = self.computed(value)._replace(is_exact=True)
                require(slot.type is kind and slot.term is None)
                self.conditions.append(f"{slot.code or slot.value} IS NOT NULL")
            case (), (Argument() as items,) if items.item_type is kind:
                alias, listed = self.statement.alias(), f"CAST({self.argument(items, None)} AS {SQL_TYPES[kind]}[])"
                self.tables.append(lambda: f"(SELECT unnest(list_distinct({listed})) AS item) AS {alias}")
                self.slots[node.column] = Slot(kind, f"{alias}.item")
            case _:
                raise Untranslatable

    def _join(self, node: operators.Join) -> None:
        require(not node.nulls_match and operators.is_unit(chain_of(node.right)[0]))
        self.read_from(Rows(self.statement).after(node.right), node.right.bound)
        self.conditions += [self.test(Binary("==", *pair)) for pair in node.keys]

    def _around(self, anchors: frozenset[Anchor], name: str | None = None) -> "Rows":
        """A new SELECT of these rows. With a `name`, they are a table that is defined already."""
        outer = Rows(self.statement, self.position)
        outer.read_from(self, anchors | {self.position} if self.position else anchors, name)
        return outer

    def _kept(self, anchors: frozenset[Anchor]) -> tuple["Rows", str]:
        """A new SELECT of these rows, and the name under which it keeps them for a second reader."""
        name = self.statement.alias()
        outer = self._around(anchors, name)
        outer.named.append(lambda: f"{name} AS MATERIALIZED ({self.text()})")
        return outer, name

    def _outer_joined(self, node: operators.OuterJoin) -> "Rows":
        self.slots[node.number] = Slot(Type.INT, "row_number() OVER ()")
        given = node.input.bound | {node.number}
        outer, name = self._kept(given)
        fed = Rows(self.statement)
        fed.read_from(self, given, name)
        right, alias = fed.after(node.right), self.statement.alias()
        condition = f"{outer.field(node.number)} = {right.export(node.number, alias).value}"
        outer.left_joins.append(lambda: f"({right.text()}) AS {alias} ON {condition}")
        outer.sources.append((node.right.bound, partial(right.export, alias=alias)))
        return outer

    def _grouped(self, node: operators.Aggregate) -> "Rows":
        """Its expressions are computed one SELECT below, since GROUP BY could not repeat one with a subquery."""
        inputs = [key for _, key in node.keys]
        inputs += [each for _, call in node.aggregates for each in (call.argument, call.weight) if each]
        columns = {expr: new_column("_") for expr in inputs}
        self.slots.update([(column, self.computed(expr)) for expr, column in columns.items()])
        groups = self._around(frozenset(columns.values()))

        def given(expr: Expr | None) -> Slot | None:
            return None if expr is None else groups.slot(columns[expr])

        results: dict[Field, Slot] = {column: groups.slot(columns[key]) for column, key in node.keys}
        require(all(slot.is_exact and slot.term is None for slot in results.values()))
        groups.group_by = [sql for slot in results.values() for sql in (slot.code, slot.value) if sql]
        for column, call in node.aggregates:
            results[column] = aggregate_slot(call, given(call.argument), given(call.weight), groups)
        if self.position:
            results[self.position] = Slot(Type.INT, f"min({groups.field(self.position)})")
        groups.slots = results
        return groups._around(node.bound)

    def _with_paths(self, node: graph.Reach | graph.ExpandPaths) -> "Rows":
        """Finds the ends for each distinct start, and joins them back."""
        step, start = node.neighbors.step, key_column("start", Type.INT)
        self.slots[start] = Slot(
            Type.INT, self._known_key(node.start) if node.shortest == 0 else self.key_of(node.start)
        )
        outer, rows = self._kept(node.input.bound | {start})
        starts = f"(SELECT DISTINCT {self.export(start, rows).value} AS start FROM {rows})"

        edges = Rows(self.statement)
        for each in unfolded(node.neighbors.input):
            is_step = isinstance(each, graph.Expand)
            edges.then(graph.ScanEdges(operators.Start(), step) if is_step else each)
        ends = [f"{edges.key_of(step.near)} AS near", f"{edges.key_of(step.far)} AS far"]
        table = f"({edges.text([*ends, f'{edges.field(identity_of(step.edge))} AS edge'])})"

        name = self.statement.alias()
        definitions = ", ".join(path_tables(node, name, starts, table))
        outer.named.append(lambda: definitions)
        outer.tables.append(lambda: name)
        outer.conditions.append(f"{outer.field(start)} = {name}.start")
        origins = edges.slot(step.far).origins if node.shortest else ()
        outer.bind(node.end, self.statement.vid_slot(f"{name}.vid", *origins), isinstance(node, graph.ReachTo))
        if isinstance(node, graph.Reach) and node.length:
            outer.slots[node.length] = Slot(Type.INT, f"{name}.steps")
        return outer

    def _known_key(self, vid: Column) -> str:
        """For a VID that has to be told by its key alone. All that are in no copy share one code."""
        key = self.key_of(vid)
        is_doubtful = self.statement.has_codes and self.slot(vid).value
        return f"CASE WHEN {key} = 0 THEN error('An unknown VID.') ELSE {key} END" if is_doubtful else key


def unfolded(plan: Operator) -> Iterator[Operator]:
    """The chain above its `Start`, with the query of each `Read` in its place."""
    start, *chain = chain_of(plan)
    require(isinstance(start, operators.Start))
    for node in chain:
        yield from unfolded_operator(node)


def unfolded_operator(node: Operator) -> Iterator[Operator]:
    if not isinstance(node, operators.Read):
        yield node
        return
    query = node.query
    # These two only repeat the Sort above the read.
    if isinstance(query, operators.Limit) and isinstance(query.input, operators.Sort):
        query = query.input.input
    yield from _edges_first(list(unfolded(query)))


def _edges_first(chain: list[Operator]) -> list[Operator]:
    """Scans the edges of a first step in place of their vertices, whose table may then turn out to be needless."""
    filters = list(takewhile(lambda node: isinstance(node, operators.Filter), chain[1:]))
    match chain[:1], chain[1 + len(filters) :]:
        case [graph.Scan(source, vid, tags)], [graph.Expand(step=step), *later] if step.near == vid:
            edges = graph.ScanEdges(source, step)
            return [edges, operators.Filter(edges, HasTag(vid, tags)), *filters, *later]
    return chain
