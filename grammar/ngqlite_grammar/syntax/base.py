"""The roots of the syntax tree."""

from typing import Self

from ngqlite_grammar.record import Record


class Node(Record):
    @property
    def offset(self) -> int | None:
        """Where the node starts in the request's text, if known. It takes no part in equality."""
        return self.__dict__.get("_offset")

    def at(self, offset: int | None) -> Self:
        self.__dict__["_offset"] = offset
        return self

    def __eq__(self, other: object) -> bool:
        """As for any record, except that a name from names.py is equal to the plain one."""
        if not isinstance(other, Node) or type(other) is not type(self):
            return False
        pairs = zip(self.field_values(), other.field_values(), strict=True)
        return all((type(mine) is type(theirs) or isinstance(mine, str)) and mine == theirs for mine, theirs in pairs)

    __hash__ = Record.__hash__


class Expr(Node):
    """Something that has a value."""


class Statement(Node):
    """Something that can stand between semicolons."""


class Command(Statement):
    """A statement about the schema, users or the engine itself, rather than the graph."""
