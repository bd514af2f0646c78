"""The operators that change something. Each sees all of its input before it changes anything."""

from ngqlite.catalog.model import Schema
from ngqlite.plan.commands import Command
from ngqlite.plan.expressions import Anchor, Expr, fields_of
from ngqlite.plan.fields import Column
from ngqlite.plan.operators import UnaryOperator
from ngqlite_grammar import syntax
from ngqlite_grammar.record import Record, derived

# Each is a VID, or a source, a destination and a rank.
Keys = tuple[tuple[Expr, ...], ...]


class Effect(UnaryOperator):
    """Its rows hold exactly `columns`, and there are none without columns."""

    columns: tuple[Column, ...]

    @derived
    def bound(self) -> frozenset[Anchor]:
        return frozenset(self.columns)


class RunCommand(Effect):
    """A statement about the schema, users or the engine. It knows the fields of its input by `input_names`."""

    command: Command[syntax.Command]
    input_names: tuple[str, ...]


class Write(Effect):
    """A change of the graph, for each row of the input. It is applied whole or not at all.

    A key that comes from the input and is NULL or EMPTY is skipped, since a query gives that where it found nothing.
    """


class InsertInto(Record):
    """Each property of `schema` has a source: a position in the row, its default, or None if it can have neither."""

    schema: Schema
    sources: tuple[int | Expr | None, ...]


class Insert(Write):
    """Each of `rows` is a key followed by values, and is written to every target."""

    targets: tuple[InsertInto, ...]
    rows: tuple[tuple[Expr, ...], ...]
    keep_existing: bool

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(expr for row in self.rows for expr in row if expr.fields)


class Delete(Write):
    """Deletes `keys` from each of `schemas`, and the edges of the types `incident` that touch those vertices."""

    keys: Keys
    schemas: tuple[Schema, ...]
    incident: tuple[Schema, ...] = ()

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        return tuple(part for key in self.keys for part in key)


class Update(Write):
    """Changes each row of `schema` that has one of `keys` and meets `when`, and gives `outputs` for it either way.

    The expressions see the input's fields and `row`, which has a column for each property. An assignment names its
    property by position, and the later ones see its value. A key that comes twice is changed twice.
    """

    keys: Keys
    schema: Schema
    row: tuple[Column, ...]
    assignments: tuple[tuple[int, Expr], ...]
    when: Expr | None
    outputs: tuple[Expr, ...]

    @derived
    def expressions(self) -> tuple[Expr, ...]:
        on_row = (*(value for _, value in self.assignments), *self.outputs, *filter(None, [self.when]))
        from_input = [field for field in fields_of(*on_row) if field not in self.row]
        return *(part for key in self.keys for part in key), *from_input


class Upsert(Update):
    """A missing row is created whatever `when` says. `initial` has the defaults that it needs, or None for none."""

    initial: tuple[tuple[int, Expr | None], ...]
