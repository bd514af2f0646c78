"""From the values of a write statement to the keys and stored rows that storage takes."""

from collections.abc import Callable, Sequence
from itertools import chain

from ngqlite.catalog.model import Property, Space
from ngqlite.errors import ExecutionError, StorageError
from ngqlite.evaluator.batches import compile_column
from ngqlite.evaluator.compiler import compile_expression
from ngqlite.executor.run import Batch, Run
from ngqlite.plan.expressions import Expr
from ngqlite.plan.operators import Operator
from ngqlite.result import Row
from ngqlite.storage import encoder, fits, partitioner
from ngqlite.storage.transactions.rows import Key
from ngqlite.values import CoercionError, Value, coercer, is_missing, to_text

_INSERT_FAULTS = {
    "type": "The data type does not meet the requirements. Use the correct type of data.",
    "range": "Out of range value.",
    "null": "The not null field cannot be null.",
}


class PropertyError(StorageError):
    """A property cannot be stored."""

    def __init__(self, prop: Property, problem: str, reason: str) -> None:
        super().__init__(f"{problem} `{prop.name}': {reason}.")
        self.property = prop.name


def key_maker(space: Space, kind: str) -> Callable[[Sequence[Value]], Key]:
    """Takes a row that starts with a VID, or with a source, destination and rank."""
    part_of = partitioner(space)

    def located(vid: Value) -> int:
        if not fits(space, vid):
            raise StorageError(
                "The VID must be a 64-bit integer or a string fitting space vertex id length limit. "
                f"{to_text(vid)} is no {space.vid_type}."
            )
        return part_of(vid)

    def edge_key(row: Sequence[Value]) -> Key:
        src, dst, rank = row[:3]
        if type(rank) is not int:
            raise ExecutionError(f"A rank must be an integer, but got {to_text(rank)}.")
        return located(src), src, rank, dst, located(dst)

    return edge_key if kind == "edge" else lambda row: (located(row[0]), row[0])


def storer(prop: Property, problem: str | None = None) -> Callable[[Value], Value]:
    """Coerces and encodes a property's value. NebulaGraph words the `problem` alike for all faults of an UPDATE."""
    coerce, encode = coercer(prop.type, prop.nullable), encoder(prop.type)

    def store(value: Value) -> Value:
        try:
            return coerce(value) if encode is None else encode(coerce(value))
        except CoercionError as error:
            raise PropertyError(prop, problem or _INSERT_FAULTS[error.kind], error.reason) from None

    return store


def row_computer(
    written: Sequence[Sequence[Expr]], key_width: int, source: Operator
) -> Callable[[Batch, Run], list[Row]]:
    """For each row of `source`, the values of each `written` row. Those start with a key of `key_width` parts.

    A row whose key comes from `source` and is missing is left out: a query gives NULL where it found nothing.
    """
    if not source.fields:
        rows = [list(map(compile_expression, row)) for row in written]
        return lambda given, run: [tuple([value((), run) for value in row]) for _ in given for row in rows]
    columns = [[compile_column(expr, source.fields) for expr in row] for row in written]
    is_fed = any(part.fields for row in written for part in row[:key_width])

    def compute(given: Batch, run: Run) -> list[Row]:
        each_written = [zip(*[column(given, run) for column in row], strict=True) for row in columns]
        found = list(chain.from_iterable(zip(*each_written, strict=True)))
        for place in range(key_width if is_fed else 0):
            found = [row for row in found if type(row[place]) is int or not is_missing(row[place])]
        return found

    return compute
