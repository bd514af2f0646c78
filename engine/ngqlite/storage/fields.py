"""The leaves of bound expressions: what a row can hold and what storage can read.

A vertex travels through a plan as its VID alone, and an edge as the fields that somebody asks for.
So a property costs nothing until an expression names it.
"""

from collections.abc import Iterator
from typing import Any

from ngqlite.catalog.model import Property, Schema
from ngqlite.values import Type, Value
from ngqlite_grammar.record import Record, children
from ngqlite_grammar.syntax import Expr


class Constant(Expr):
    value: Value

    def field_values(self) -> tuple[Any, ...]:
        # Lists and maps cannot be hashed, but their text can.
        return (repr(self.value),)


class Argument(Expr):
    """A parameter (by name) or a lifted literal (by number). Its type is part of the plan's cache key.

    `item_type` is INT or STRING for a list that holds nothing else.
    """

    key: int | str
    type: Type
    item_type: Type = Type.ANY
    negated: bool = False


class Field(Expr):
    """Something that has a place of its own in a row."""


class Column(Field):
    """A computed value. A `key` column holds only NULL or its own type, INT or STRING, so SQL can take it."""

    id: int
    name: str
    type: Type = Type.ANY
    key: bool = False
    item_type: Type = Type.ANY
    is_vid: bool = False


class VertexField(Field):
    """Something that can be read wherever the VID is at hand."""

    vid: Column


class TagProperty(VertexField):
    """`absent` is its value on a vertex without the tag. `type` is what the binder may assume."""

    tag: Schema
    property: Property
    absent: Value
    type: Type


class HasTag(VertexField):
    """Whether the vertex has one of `tags`. A vertex exists if it has any tag at all."""

    tags: tuple[Schema, ...]


class EdgeVariable(Record):
    """The edge of one step, which is of one of `types`."""

    id: int
    name: str
    types: tuple[Schema, ...]


class EdgeField(Field):
    """One of `src`, `dst`, `rank`, `type`, `type_id`, `near`, `far`, `properties` and `whole`.

    `src` and `dst` are as stored; the step goes from `near` to `far`. With `only`, other types give EMPTY.
    """

    edge: EdgeVariable
    name: str
    type: Type
    only: Schema | None = None


class EdgeProperty(Field):
    """NULL on a type that lacks the property. With `only`, other types give EMPTY."""

    edge: EdgeVariable
    name: str
    type: Type
    only: Schema | None = None


class AggregateCall(Expr):
    """`argument` is None for `count(*)`."""

    name: str
    argument: Expr | None
    distinct: bool = False


Anchor = Column | EdgeVariable


def fields_of(*exprs: Expr) -> Iterator[Field]:
    """The fields that a row must hold for the expressions to be computed."""
    pending = list(reversed(exprs))
    while pending:
        expr = pending.pop()
        if isinstance(expr, Field):
            yield expr
        else:
            pending.extend(reversed(children(expr, Expr)))


def anchors_of(*exprs: Expr) -> set[Anchor]:
    """The columns and edges that must be bound before the expressions can be computed."""
    anchors: set[Anchor] = set()
    for field in fields_of(*exprs):
        if isinstance(field, Column):
            anchors.add(field)
        elif isinstance(field, EdgeField | EdgeProperty):
            anchors.add(field.edge)
        else:
            anchors |= anchors_of(*children(field, Expr))
    return anchors
