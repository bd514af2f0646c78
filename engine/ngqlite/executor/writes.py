"""UPDATE, UPSERT and DELETE, and the way in for every statement that changes the graph.

A write needs no plan: it names its rows by key. It computes those keys, locks their partitions, and drafts its
changes. Storage applies a draft whole, so a statement that fails halfway has changed nothing.
"""

from collections.abc import Callable
from typing import Any

from ngqlite.binder.bound import BoundWrite
from ngqlite.binder.writes import BoundDelete, BoundInsert
from ngqlite.binder.writes_targets import WriteKeys
from ngqlite.binder.writes_update import BoundUpdate
from ngqlite.catalog.model import Space
from ngqlite.errors import StorageError
from ngqlite.executor.expressions import compile_expression
from ngqlite.executor.grouping import distinct
from ngqlite.executor.insert import Insert
from ngqlite.executor.run import ONE_EMPTY_ROW, Batch, Run
from ngqlite.executor.stored_rows import PropertyError, key_maker, storer
from ngqlite.result import Row
from ngqlite.storage import Draft, Table
from ngqlite.storage.file.link import Link
from ngqlite.storage.transactions.rows import Key
from ngqlite.values import Value, coercer, is_missing, to_text

_WRONG_VALUE = "Invalid data, may be wrong value type."
_NO_DEFAULT = "Invalid field value: may be the filed is not NULL or without default value or wrong schema."


def build_write(write: BoundWrite, space: Space) -> Callable[[Run], Batch]:
    if isinstance(write, BoundInsert):
        return Insert(write, space).run
    if isinstance(write, BoundUpdate):
        return _Update(write, space).run
    assert isinstance(write, BoundDelete)
    return _delete(write, space)


def _key_finder(keys: WriteKeys, kind: str, space: Space) -> Callable[[Run], list[Key]]:
    table, key_of = keys.table, key_maker(space, kind)
    written = [[compile_expression(part, table.columns if table else ()) for part in key] for key in keys.keys]

    def find(run: Run) -> list[Key]:
        rows = run.tables[table.name] if table else ONE_EMPTY_ROW
        found = [[part(row, run) for part in key] for row in rows for key in written]
        # A query may well give NULL where it found nothing.
        return [key_of(parts) for parts in found if not (table and any(map(is_missing, parts)))]

    return find


def _delete(delete: BoundDelete, space: Space) -> Callable[[Run], Batch]:
    find_keys = _key_finder(delete.keys, "tag" if len(delete.keys.keys[0]) == 1 else "edge", space)
    tables, incident = list(map(Table, delete.schemas)), list(map(Table, delete.incident))

    def run_delete(run: Run) -> Batch:
        keys = find_keys(run)

        def work(draft: Draft) -> None:
            for table in tables:
                draft.delete(table, keys)
            for table in incident:
                draft.delete_edges_at(table, keys)

        if incident and keys:
            # The edges that come in may lie in any partition.
            run.connection.write_alone(lambda link: _applied(work, link), lock_timeout=run.lock_timeout)
        elif keys:
            run.connection.write(work, space=space, partitions=[key[0] for key in keys], lock_timeout=run.lock_timeout)
        return []

    return run_delete


def _applied(work: Callable[[Draft], None], link: Link) -> None:
    work(draft := Draft(link))
    draft.apply(link)


class _Update:
    def __init__(self, update: BoundUpdate, space: Space) -> None:
        schema, row = update.schema, update.row
        self._update, self._space, self._table = update, space, Table(schema)
        self._find_keys = _key_finder(update.keys, schema.kind, space)
        self._when = compile_expression(update.when, update.stored_row) if update.when else None
        self._assignments = [(place, compile_expression(value, row)) for place, value in update.assignments]
        self._outputs = [compile_expression(output, row) for output in update.outputs]
        self._initial = [(place, compile_expression(value) if value else None) for place, value in update.initial or ()]
        self._storers = [storer(prop, _WRONG_VALUE) for prop in schema.properties]
        self._changed = sorted({place for place, _ in update.assignments})
        self._assignment = self._table.assignment([schema.properties[place] for place in self._changed])

    def run(self, run: Run) -> Batch:
        keys = self._find_keys(run)

        def work(draft: Draft) -> Batch:
            # A draft does not see its own changes, but a key may come twice.
            written: dict[Key, list[Value]] | None = {} if len(keys) > 1 else None
            return [self._change(key, draft, written, run) for key in keys]

        partitions = [key[0] for key in keys]
        rows = run.connection.write(work, space=self._space, partitions=partitions, lock_timeout=run.lock_timeout)
        if self._update.distinct and rows:
            return run.gather(distinct([rows], run))
        return rows if self._outputs else []

    def _change(self, key: Key, draft: Draft, written: dict[Key, list[Value]] | None, run: Run) -> Row:
        table, storers = self._table, self._storers
        values: Any = list(written[key]) if written and key in written else draft.read(table, key)
        is_new = values is None
        if is_new:
            values = self._new_row(key, run)
        if is_new or self._when is None or _passes(self._when(values, run)):
            for place, value in self._assignments:
                values[place] = value(values, run)
            if is_new:
                draft.put(table, [(*key, *[store(value) for store, value in zip(storers, values, strict=True)])])
            else:
                draft.assign(self._assignment, [storers[place](values[place]) for place in self._changed], key)
            if written is not None:
                run.check()
                written[key] = self._as_stored(values)
        return tuple([output(values, run) for output in self._outputs])

    def _as_stored(self, values: list[Value]) -> list[Value]:
        properties = self._update.schema.properties
        return [coercer(prop.type, prop.nullable)(value) for prop, value in zip(properties, values, strict=True)]

    def _new_row(self, key: Key, run: Run) -> list[Value]:
        schema = self._update.schema
        if self._update.initial is None:
            where = to_text(key[1]) if schema.kind == "tag" else f"{to_text(key[1])}->{to_text(key[3])}@{key[2]}"
            raise StorageError(f"Vertex or edge not found. {where} has no `{schema.name}'.")
        values: list[Value] = [None] * len(schema.properties)
        for place, default in self._initial:
            prop = schema.properties[place]
            if default is None:
                raise PropertyError(prop, _NO_DEFAULT, "it is NOT NULL and has no default")
            values[place] = coercer(prop.type, prop.nullable)(default((), run))
        return values


def _passes(condition: Value) -> bool:
    return condition is True or (type(condition) is str and condition.lower() == "true")
