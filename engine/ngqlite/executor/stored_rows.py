"""From the values of a write statement to the keys and stored rows that storage takes."""

from collections.abc import Callable, Sequence

from ngqlite.catalog.model import Property, Space
from ngqlite.errors import ExecutionError, StorageError
from ngqlite.storage import encoder, fits, partitioner
from ngqlite.storage.transactions.rows import Key
from ngqlite.values import CoercionError, Value, coercer, to_text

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
