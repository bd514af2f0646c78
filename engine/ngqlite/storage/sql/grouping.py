"""An Aggregate in SQL. It ends the SELECTs below it, and becomes the table that the next one starts from."""

from collections.abc import Sequence

from ngqlite.plan.expressions import Expr
from ngqlite.plan.fields import Column
from ngqlite.plan.operators import Aggregate
from ngqlite.storage.sql.aggregates import aggregate_term
from ngqlite.storage.sql.select import Origin, Select, Statement, union_all
from ngqlite.storage.sql.terms import Term, stored_term
from ngqlite.values import Type


def grouped(statement: Statement, branches: Sequence[Select], node: Aggregate) -> Origin:
    rows = _Rows(branches)
    alias, columns, parts = statement.alias(), {}, {}
    selected: list[str] = []
    group_by: list[str] = []

    def select(sql: str) -> str:
        selected.append(f"{sql} AS g{len(selected)}")
        return f"{alias}.g{len(selected) - 1}"

    for column, key in node.keys:
        # Hashing a string again to find its partition would take a call into Python.
        if (node.partial or column.type is Type.STRING) and (part := rows.part_of(key)):
            parts[column] = select(part)
            # Partition first is the order of a scan, which spares the sort. Elsewhere it only slows the sort down.
            if node.partial and all(branch.is_scanned(key) for branch in branches):
                group_by.append(part)
        assert key.sure_type is not None
        group_by.append(rows.column_of(key))
        columns[column] = stored_term(select(group_by[-1]), key.sure_type)
    for column, call in node.aggregates:
        # SQLite counts all rows of a table without reading them.
        counts_all = call.name == "count" and not call.distinct and rows.never_lack(call.argument)
        term = aggregate_term(call.replace(argument=None) if counts_all else call, rows.column_of)
        columns[column] = Term(tuple(map(select, term.sql)), term.decode)

    sql = f"SELECT {'' if node.aggregates else 'DISTINCT '}{', '.join(selected)} FROM ({rows.text()})"
    if group_by and node.aggregates:
        sql += f" GROUP BY {', '.join(group_by)}"
    return Origin(f"({sql}) AS {alias}", columns, parts)


class _Rows:
    """The rows to be grouped: all branches as one table, with the columns that are asked for."""

    def __init__(self, branches: Sequence[Select]) -> None:
        self._branches = branches
        self._names: dict[tuple[str, ...], str] = {}

    def column_of(self, expr: Expr) -> str:
        return self._named([branch.value(expr).sql for branch in self._branches])

    def never_lack(self, expr: Expr | None) -> bool:
        return expr is None or all(branch.is_never_null(expr) for branch in self._branches)

    def part_of(self, key: Expr) -> str | None:
        if not isinstance(key, Column) or not all(key in branch.parts for branch in self._branches):
            return None
        return self._named([branch.parts[key] for branch in self._branches])

    def text(self) -> str:
        return union_all(
            [
                branch.text([f"{sql[number]} AS {name}" for sql, name in self._names.items()])
                for number, branch in enumerate(self._branches)
            ]
        )

    def _named(self, in_each_branch: list[str]) -> str:
        return self._names.setdefault(tuple(in_each_branch), f"v{len(self._names)}")
