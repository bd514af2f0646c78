"""The base of every immutable tree: syntax, the catalog and plans.

A `Record` is declared like a frozen dataclass. It exists because a dataclass takes most of a millisecond
to define, and a few hundred of them would double the start-up time.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, dataclass_transform

if TYPE_CHECKING:
    from functools import cached_property as derived
else:

    class derived:
        """`functools.cached_property` without the lock that it takes on Python 3.11."""

        def __init__(self, compute):
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, record, owner=None):
            if record is None:
                return self
            value = record.__dict__[self._compute.__name__] = self._compute(record)
            return value


__all__ = ["Record", "children", "derived", "map_children", "walk"]


@dataclass_transform(frozen_default=True)
class Record:
    """Immutable, and equal to any record of its class with equal fields. An unknown or missing field is a TypeError.

    The fields of a class declared with `kw_only=True` are given by name, so its subclasses' fields come first.
    """

    _fields: ClassVar[tuple[str, ...]] = ()
    _names: ClassVar[frozenset[str]] = frozenset()
    _positional: ClassVar[tuple[str, ...]] = ()
    _required: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        declared = tuple(name for name in cls.__annotations__ if not name.startswith("_") and name not in cls._names)
        cls._fields += declared
        cls._names = frozenset(cls._fields)
        cls._positional += () if kw_only else declared
        # A field's default is the class attribute of its name.
        cls._required += tuple(name for name in declared if name not in cls.__dict__)
        cls.__match_args__ = cls._positional  # type: ignore[attr-defined, misc]

    def __init__(self, *values: Any, **named: Any) -> None:
        own = self.__dict__
        own.update(zip(self._positional, values), **named)  # noqa: B905 (fields may be left to their defaults)
        if not named and len(self._required) <= len(values) <= len(self._positional):
            return
        if len(own) < len(values) + len(named) or not self._names.issuperset(named) or self._required - own.keys():
            raise TypeError(f"{type(self).__name__} has the fields {self._fields}, but got {values} and {named}.")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Make another with `replace`.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def field_values(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self._fields])

    def replace(self, **changes: Any) -> Self:
        names = self._names
        if not names.issuperset(changes):
            raise TypeError(f"{type(self).__name__} has no field {min(changes.keys() - names)!r}.")
        copy = object.__new__(type(self))
        # What was derived from the old fields, such as the hash, stays behind.
        kept = {name: value for name, value in self.__dict__.items() if name in names or name == "_offset"}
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
    _collect(record.field_values(), kind, found)
    return found


def _collect(values: tuple[Any, ...], kind: type[Kind], found: list[Kind]) -> None:
    for value in values:
        if isinstance(value, kind):
            found.append(value)
        elif type(value) is tuple:
            _collect(value, kind, found)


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
