"""The base of every immutable tree: syntax, bound statements and plans.

A `Record` is declared like a frozen dataclass. It exists because a dataclass takes most of a millisecond
to define, and a few hundred of them would double the start-up time.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform


@dataclass_transform(frozen_default=True)
class Record:
    _fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls._fields += tuple(name for name in cls.__annotations__ if not name.startswith("_"))
        cls.__match_args__ = cls._fields  # type: ignore[attr-defined, misc]

    def __init__(self, *values: Any, **named: Any) -> None:
        # A field that is not given falls back on the class attribute, which is its default.
        self.__dict__.update(zip(self._fields, values, strict=False), **named)

    def field_values(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self._fields])

    def replace(self, **changes: Any) -> Self:
        copy = object.__new__(type(self))
        # What was derived from the old fields, such as the hash, stays behind.
        kept = {name: value for name, value in self.__dict__.items() if name in self._fields or name == "_offset"}
        copy.__dict__.update(kept, **changes)
        return copy

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if type(other) is not type(self):
            return False
        # Types are compared too, because Python holds that 1 == 1.0 == True.
        pairs = zip(self.field_values(), other.field_values(), strict=True)
        return all(type(mine) is type(theirs) and mine == theirs for mine, theirs in pairs)

    def __hash__(self) -> int:
        known: int | None = self.__dict__.get("_hash")
        if known is None:
            known = self.__dict__["_hash"] = hash((type(self), self.field_values()))
        return known

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.field_values()))})"


R = TypeVar("R", bound=Record)
Kind = TypeVar("Kind", bound=Record)


def children(record: Record, kind: type[Kind]) -> list[Kind]:
    """The records of one kind that stand in the fields of `record`, alone or in tuples."""
    found: list[Kind] = []
    pending = list(reversed(record.field_values()))
    while pending:
        value = pending.pop()
        if isinstance(value, kind):
            found.append(value)
        elif type(value) is tuple:
            pending.extend(reversed(value))
    return found


def walk(root: Kind, kind: type[Kind]) -> Iterator[Kind]:
    """`root` and every record of one kind below it, parents first."""
    pending = [root]
    while pending:
        record = pending.pop()
        yield record
        pending.extend(reversed(children(record, kind)))


def map_children(record: R, kind: type[Kind], change: Callable[[Kind], Any]) -> R:
    """`record` with `change` applied to each of its `children`; the same object if nothing changes."""

    def changed(value: Any) -> Any:
        if isinstance(value, kind):
            return change(value)
        if type(value) is tuple:
            items = [changed(item) for item in value]
            return value if all(new is old for new, old in zip(items, value, strict=True)) else tuple(items)
        return value

    changes = {}
    for name in record._fields:
        old = getattr(record, name)
        if (new := changed(old)) is not old:
            changes[name] = new
    return record.replace(**changes) if changes else record
