"""Expressions that DuckDB has Python compute, so that one regular expression does not keep a large join off columns."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.fields import new_column
from ngqlite.result import Row
from ngqlite.storage.columns.needs import Declined, decoder_of, encoder_of
from ngqlite.values import Type, Value, is_bad, type_of
from ngqlite_grammar.record import map_children

_REMEMBERED = 4096


class Callback(NamedTuple):
    """It takes the stored forms of `expr.fields`, which have the types `takes`."""

    expr: Expr
    takes: tuple[Type, ...]
    gives: Type

    @property
    def function(self) -> str:
        """The name in SQL of the function for all callbacks of these types. Its first argument says which."""
        return "_".join(["python", *(kind.name.lower() for kind in (self.gives, *self.takes))])

    def on_stored_values(self, compute: Callable[[Row], Value]) -> Callable[..., Any]:
        decoders, encode, gives = list(map(decoder_of, self.takes)), encoder_of(self.gives), self.gives

        def call(*row: Any) -> Any:
            if any(decoders):
                row = tuple([decode(each) if decode else each for decode, each in zip(decoders, row, strict=True)])
            value = compute(row)
            if value is not None and (type_of(value) is not gives or is_bad(value) or value != value):
                raise Declined("An expression has a value that no column can hold.")
            return encode(value) if encode else value

        # The two zeros are equal as keys.
        return call if Type.FLOAT in self.takes else lru_cache(_REMEMBERED)(call)


def likely_type(expr: Expr, types: Mapping[Field, Type]) -> Type:
    """A guess. If it is wrong for some row, the read is declined."""
    if isinstance(expr, Field):
        return types[expr]
    if isinstance(expr, x.Attribute):
        is_moment = likely_type(expr.base, types) in (Type.DATE, Type.TIME, Type.DATETIME)
        return Type.INT if is_moment else Type.ANY
    if isinstance(expr, x.Case):
        return likely_type(expr.results[0], types)
    if isinstance(expr, x.Call) and expr.name == "coalesce":
        return likely_type(expr.arguments[0], types)
    return (
        expr.sure_type or map_children(expr, Expr, lambda part: new_column("_", likely_type(part, types))).static_type
    )
