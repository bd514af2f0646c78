"""The whole query for a piece of plan: the rows that it is fed, those that it gives, and their order."""

import re

from ngqlite.catalog.model import Space
from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.fields import Column, key_column
from ngqlite.plan.operators import Aggregate, Layout, Operator, Sort, chain_of
from ngqlite.storage.columns.needs import SQL_TYPES, decoder_of
from ngqlite.storage.columns.sql.statement import AnyTables, Slot, Statement, Tables
from ngqlite.storage.columns.sql.translation import Rows, unfolded, unfolded_operator
from ngqlite.storage.sql.reading import batch_decoder
from ngqlite.storage.sql.scalars import Untranslatable, require
from ngqlite.storage.sql.terms import Term
from ngqlite.values import Type

# The number of the row that was fed.
POSITION = key_column("position", Type.INT)
_MAX_OPERATORS = 80
_ANY_TABLES = AnyTables()


class ColumnQuery:
    """`plan` is laid out, and ends at its first Sort if it has one. Raises `Untranslatable`.

    The query reads `seeds` of the rows that it is fed from the table `fed`, as `s0`, `s1` and so on. Its own rows
    hold the `fetched` fields. If some others are `carried` over from the fed rows, `POSITION` comes first.
    """

    def __init__(self, space: Space, plan: Operator, keeps_order: bool, tables: Tables = _ANY_TABLES) -> None:
        statement, start = Statement(space, tables), chain_of(plan)[0]
        self.is_fed = bool(start.bound or start.fields)
        self.seeds: dict[Field, Type] = {}
        body = plan.input if isinstance(plan, Sort) else plan
        operators = list(unfolded(body))
        require(len(operators) <= _MAX_OPERATORS)
        groupings = [node for node in operators if isinstance(node, Aggregate)]
        self.carried = () if groupings else tuple(field for field in plan.fields if field in start.fields)
        self.fetched: Layout = tuple(field for field in plan.fields if field not in self.carried)

        is_numbered = self.is_fed and (keeps_order or bool(self.carried))
        rows = self._fed_rows(statement, start, POSITION if is_numbered else None).after(body)
        terms = [_term(rows, field) for field in ((POSITION,) if self.carried else ()) + self.fetched]
        columns = [sql for term in terms for sql in term.sql]

        # Threads finish in no fixed order. The same rows must come in the same one each time, ties included.
        order = [_sort_key(rows, *key) for key in plan.keys] if isinstance(plan, Sort) else []
        order += [rows.field(POSITION)] if is_numbered else []
        order += [str(number + 1) for number in range(len(columns))]
        self.sql = rows.text(columns) + (f" ORDER BY {', '.join(order)}" if order else "")
        if isinstance(plan, Sort) and plan.count is not None:
            self.sql += f" LIMIT {rows.argument(plan.count, _as_limit)}"

        self.decode = batch_decoder(terms)
        # Tags come first, so that the VIDs of the edges are in the dictionary by the time that those are copied.
        self.needs = tuple(sorted(statement.needs, key=lambda need: need.schema.kind != "tag"))
        require(self.needs)
        # DuckDB refuses an argument that the text does not name.
        self.names = set(re.findall(r"\$(\w+)", self.sql))
        self.arguments = {key: name for key, name in statement.arguments.items() if name in self.names}
        self.callbacks = {callback: name for callback, name in statement.callbacks.items() if name in self.names}

    def fed_with(self, seeds: str) -> str:
        """The text, after that of a query for the table `fed`."""
        first, _, rest = self.sql.partition(" RECURSIVE ")
        return f"WITH RECURSIVE fed AS ({seeds}), {rest}" if first == "WITH" else f"WITH fed AS ({seeds}) {self.sql}"

    def _fed_rows(self, statement: Statement, start: Operator, position: Column | None) -> Rows:
        rows = Rows(statement, position)

        def seed(field: Field) -> Slot:
            kind = field.sure_type
            require(field in start.fields and kind in SQL_TYPES)
            assert kind is not None
            self.seeds.setdefault(field, kind)
            return Slot(kind, f"seeds.s{list(self.seeds).index(field)}", is_exact=not field.may_be_empty)

        if self.is_fed:
            rows.tables.append(lambda: "fed AS seeds")
            rows.sources.append((start.bound, seed))
            rows.slots[POSITION] = Slot(Type.INT, "seeds.position")
        return rows


def translatable_length(space: Space, chain: list[Operator]) -> int:
    """How many operators after the first of `chain` could be part of one query. A Sort would be its last."""
    statement = Statement(space, _ANY_TABLES)
    rows, chain = Rows(statement), chain[:_MAX_OPERATORS]
    rows.sources.append((chain[0].bound, _any_seed))
    for length, node in enumerate(chain[1:]):
        if isinstance(node, Sort):
            return length + 1
        try:
            for each in unfolded_operator(node):
                rows = rows.then(each)
        except Untranslatable:
            return length
    return len(chain) - 1


def _any_seed(field: Field) -> Slot:
    require(field.sure_type in SQL_TYPES)
    return Slot(field.sure_type or Type.ANY, "seed", is_exact=not field.may_be_empty)


def _term(rows: Rows, field: Field) -> Term:
    slot = rows.slot(field)
    require(slot.is_exact)
    return slot.term or Term((rows.value_of(slot),), decoder_of(slot.type))


def _sort_key(rows: Rows, key: Expr, descending: bool) -> str:
    slot = rows.computed(key)
    require(slot.is_exact and not key.is_constant)
    # NULL is nGQL's largest value.
    return f"{rows.value_of(slot)} {'DESC NULLS FIRST' if descending else 'NULLS LAST'}"


def _as_limit(count: object) -> int:
    """SKIP and LIMIT may add up to an overflow, which is as good as no limit. DuckDB takes none beyond 2**62."""
    return min(count, 2**62 - 1) if type(count) is int else 2**62 - 1
