"""A query while it is being bound: the plan so far, and the columns that the next clause can name."""

from typing import NamedTuple

from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.operators import Operator, Output, Start
from ngqlite.values import Type


class Named(NamedTuple):
    name: str
    expr: Expr


class Shape(NamedTuple):
    """The columns of a `$variable`."""

    names: tuple[str, ...]
    types: tuple[Type, ...]


class Relation(NamedTuple):
    rows: Operator = Start()
    outputs: tuple[Named, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(output.name for output in self.outputs)

    @property
    def shape(self) -> Shape:
        return Shape(self.names, tuple(output.expr.static_type for output in self.outputs))

    def over(self, rows: Operator) -> "Relation":
        return Relation(rows, self.outputs)

    def finished(self) -> Output:
        """The plan that gives just the outputs, each of which is a field by now."""
        fields = tuple(output.expr for output in self.outputs if isinstance(output.expr, Field))
        assert len(fields) == len(self.outputs)
        return Output(self.rows, fields)
