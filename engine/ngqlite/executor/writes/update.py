"""UPDATE and UPSERT."""

from collections.abc import Iterable
from typing import Any

from ngqlite.errors import StorageError
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.executor.building import Builder
from ngqlite.executor.run import BATCH_SIZE, Batch, Pipeline, Run, as_batches
from ngqlite.executor.writes.stored_rows import PropertyError, key_maker, row_computer, storer
from ngqlite.plan.writes import Update, Upsert
from ngqlite.result import Row
from ngqlite.storage import Draft, Table
from ngqlite.storage.transactions.rows import Key
from ngqlite.values import Value, coercer, to_text

_WRONG_VALUE = "Invalid data, may be wrong value type."
_NO_DEFAULT = "Invalid field value: may be the filed is not NULL or without default value or wrong schema."


def build_update(node: Update, builder: Builder) -> Pipeline:
    return _Updater(node, builder).run


# Whether a row is new, its properties, and what is stored: all of a new row, or else the properties that are set.
_Change = tuple[bool, list[Value], list[Value]]


class _Updater:
    """The expressions see the row's properties, followed by the fields of the input."""

    def __init__(self, node: Update, builder: Builder) -> None:
        schema, layout = node.schema, (*node.row, *node.input.fields)
        self._node, self._space, self._table = node, builder.space, Table(schema)
        self._source = builder.build(node.input)
        self._key_width, self._key_of = len(node.keys[0]), key_maker(builder.space, schema.kind)
        self._keyed = row_computer([(*key, *node.input.fields) for key in node.keys], self._key_width, node.input)
        self._when = compile_expression(node.when, layout) if node.when else None
        self._assignments = [(place, compile_expression(value, layout)) for place, value in node.assignments]
        self._outputs = [compile_expression(output, layout) for output in node.outputs]
        initial = node.initial if isinstance(node, Upsert) else ()
        self._initial = [(place, compile_expression(value) if value else None) for place, value in initial]
        self._coercers = [coercer(prop.type, prop.nullable) for prop in schema.properties]
        self._storers = [(place, storer(prop, _WRONG_VALUE)) for place, prop in enumerate(schema.properties)]
        assigned = sorted({place for place, _ in node.assignments})
        self._assigned_storers = [self._storers[place] for place in assigned]
        self._assignment = self._table.assignment([schema.properties[place] for place in assigned])

    def run(self, run: Run, feed: Batch) -> Iterable[Batch]:
        rows = self._keyed(run.gather(self._source(run, feed)), run)
        keys = list(map(self._key_of, rows))
        if not keys:
            return ()

        def work(draft: Draft) -> Batch:
            # A key may come twice, and a draft does not see its own changes. So each row is drafted once, at the end.
            changes: dict[Key, _Change] = {}
            outputs: Batch = []
            for start in range(0, len(keys), BATCH_SIZE):
                run.check()
                some = keys[start : start + BATCH_SIZE]
                for key, row, found in zip(some, rows[start : start + BATCH_SIZE], draft.read_many(self._table, some)):  # noqa: B905 (hot path)
                    values = self._change(key, row[self._key_width :], found, changes, run)
                    if self._outputs:
                        outputs.append(tuple([output(values, run) for output in self._outputs]))
            self._draft(changes, draft)
            return outputs

        partitions = [key[0] for key in keys]
        return as_batches(
            run.connection.write(work, space=self._space, partitions=partitions, lock_timeout=run.lock_timeout)
        )

    def _change(self, key: Key, given: Row, found: list[Value] | None, changes: dict[Key, _Change], run: Run) -> Any:
        """`found` is the row as the statement found it. Returns what the expressions see afterwards."""
        is_new = found is None
        if key in changes:
            is_new, earlier, _ = changes[key]
            found = self._as_stored(earlier)
        values: Any = self._new_row(key, run) if found is None else found
        values += given
        if found is None or self._when is None or _passes(self._when(values, run)):
            for place, value in self._assignments:
                values[place] = value(values, run)
            storers = self._storers if is_new else self._assigned_storers
            changes[key] = is_new, values, [store(values[place]) for place, store in storers]
        return values

    def _draft(self, changes: dict[Key, _Change], draft: Draft) -> None:
        if created := [(*key, *stored) for key, (is_new, _, stored) in changes.items() if is_new]:
            draft.put(self._table, created)
        if updated := [(*stored, *key) for key, (is_new, _, stored) in changes.items() if not is_new]:
            draft.assign(self._assignment, updated)

    def _as_stored(self, values: list[Value]) -> list[Value]:
        return [coerce(value) for coerce, value in zip(self._coercers, values, strict=False)]

    def _new_row(self, key: Key, run: Run) -> list[Value]:
        schema = self._node.schema
        if not isinstance(self._node, Upsert):
            where = to_text(key[1]) if schema.kind == "tag" else f"{to_text(key[1])}->{to_text(key[3])}@{key[2]}"
            raise StorageError(f"Vertex or edge not found. {where} has no `{schema.name}'.")
        values: list[Value] = [None] * len(schema.properties)
        for place, default in self._initial:
            if default is None:
                raise PropertyError(schema.properties[place], _NO_DEFAULT, "it is NOT NULL and has no default")
            values[place] = self._coercers[place](default((), run))
        return values


def _passes(condition: Value) -> bool:
    return condition is True or (type(condition) is str and condition.lower() == "true")
