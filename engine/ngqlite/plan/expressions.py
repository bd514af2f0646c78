"""Expressions, and what each knows about itself. Folding, pushing down and caching ask this, and never guess.

Most failures in nGQL are values: `1 / 0` is DIV_BY_ZERO, a "bad null", which flows on like NULL until a WHERE
meets it and stops the query. So an expression fails either by giving a bad null or by raising.
"""

from typing import Any

from ngqlite.functions import Function, find_aggregate
from ngqlite.values import EMPTY, Type, Value, is_bad, type_of
from ngqlite.values.operators.inference import binary_type, cast_type, unary_type
from ngqlite_grammar.record import Record, children, derived

ARITHMETIC = frozenset("+-*/%")
# Each comparison, and what it is with its sides exchanged.
COMPARISONS = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_TRUTH_TYPES = (Type.BOOL, Type.LIST, Type.NULL, Type.EMPTY)


class Anchor(Record):
    """What an operator binds and an expression depends on: a column or an edge. It is known by its `id` alone."""

    id: int
    name: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Anchor) and self.id == other.id

    def __hash__(self) -> int:
        return self.id


class Expr(Record):
    @derived
    def parts(self) -> tuple["Expr", ...]:
        return tuple(children(self, Expr))

    @derived
    def fields(self) -> tuple["Field", ...]:
        """What a row must hold for it to be computed."""
        return tuple(dict.fromkeys([field for part in self.parts for field in part.fields]))

    @derived
    def anchors(self) -> frozenset[Anchor]:
        """The columns and edges that must be bound before it can be computed."""
        return frozenset().union(*[part.anchors for part in self.parts])

    @derived
    def is_volatile(self) -> bool:
        """Whether it may give another value for the same row, like `rand()`. Then it must run as often as written."""
        return any(part.is_volatile for part in self.parts)

    @derived
    def is_constant(self) -> bool:
        """Whether it has one value for a whole run of the statement."""
        return not self.is_volatile and all(part.is_constant for part in self.parts)

    @derived
    def raises(self) -> bool:
        """Whether it may raise an error. Limits on time and memory can strike anywhere, and do not count."""
        return any(part.raises for part in self.parts)

    @derived
    def sure_type(self) -> Type | None:
        """Its value is of this type, or plain NULL, or EMPTY. None if it may be anything, a bad null included."""
        return None

    @derived
    def may_be_empty(self) -> bool:
        return True

    @derived
    def checked_type(self) -> Type | None:
        """The type that NebulaGraph infers, which decides what is refused before a run; None if it is refused."""
        return self.sure_type or Type.ANY

    @property
    def static_type(self) -> Type:
        return self.checked_type or Type.ANY

    @property
    def can_fail(self) -> bool:
        return self.raises or self.sure_type is None

    @property
    def gives_truth(self) -> bool:
        """Whether a WHERE takes every value that it can have."""
        return self.sure_type in _TRUTH_TYPES

    @property
    def is_safe_condition(self) -> bool:
        """Whether it may be tested anywhere, and on rows that would never have reached it."""
        return self.gives_truth and not self.can_fail and not self.is_volatile


class Field(Expr):
    """Something that has a place of its own in a row. The kinds of field are in `fields.py`."""

    is_constant = False

    @derived
    def fields(self) -> tuple["Field", ...]:
        return (self,)


class Constant(Expr):
    value: Value

    parts = ()

    def field_values(self) -> tuple[Any, ...]:
        # Lists and maps cannot be hashed, but their text can.
        return (repr(self.value),)

    @derived
    def sure_type(self) -> Type | None:
        return None if is_bad(self.value) else type_of(self.value)

    @derived
    def may_be_empty(self) -> bool:
        return self.value is EMPTY

    @derived
    def checked_type(self) -> Type | None:
        return type_of(self.value)


class Argument(Expr):
    """A value that is given anew for each run: a parameter, a lifted literal, or something computed from those.

    The plan serves only runs in which it has this `type`, and for a list this `item_type`. NaN and the bad nulls
    have the type ANY.
    """

    key: int | str
    name: str
    type: Type
    item_type: Type = Type.ANY
    from_parameter: bool = False

    parts = ()

    @derived
    def sure_type(self) -> Type | None:
        return None if self.type is Type.ANY else self.type

    @derived
    def may_be_empty(self) -> bool:
        return self.type in (Type.ANY, Type.EMPTY)


class Local(Expr):
    """The variable of a comprehension, quantifier or reduce."""

    name: str

    is_constant = False


class Unary(Expr):
    operator: str
    operand: Expr

    @derived
    def sure_type(self) -> Type | None:
        if self.operator.startswith("IS") or (self.operator == "NOT" and self.operand.gives_truth):
            return Type.BOOL
        return self.operand.sure_type if self.operator == "+" else None

    @derived
    def may_be_empty(self) -> bool:
        return self.operand.may_be_empty and not self.operator.startswith("IS")

    @derived
    def checked_type(self) -> Type | None:
        return unary_type(self.operator, self.operand.static_type)


class Binary(Expr):
    """Arithmetic, a comparison, IN, or a test on strings."""

    operator: str
    left: Expr
    right: Expr

    @derived
    def sure_type(self) -> Type | None:
        left, right = self.left.sure_type, self.right.sure_type
        if self.operator in ARITHMETIC or self.operator == "=~":
            return None
        if self.operator in ("==", "!="):
            never_fails = True
        elif self.operator in COMPARISONS:
            # Only two durations have no order.
            never_fails = not {left, right} <= {None, Type.DURATION}
        elif self.operator in ("IN", "NOT IN"):
            never_fails = right in (Type.LIST, Type.SET, Type.MAP, Type.NULL)
        else:
            never_fails = {left, right} <= {Type.STRING, Type.NULL}
        return Type.BOOL if never_fails else None

    @derived
    def may_be_empty(self) -> bool:
        passes_empty_on = self.operator in ARITHMETIC or self.operator in ("<", "<=", ">", ">=")
        return passes_empty_on and (self.left.may_be_empty or self.right.may_be_empty)

    @derived
    def checked_type(self) -> Type | None:
        return binary_type(self.operator, self.left.static_type, self.right.static_type)


class Logical(Expr):
    """A run of AND, OR or XOR. AND and OR stop at the first operand that decides, so it can guard the later ones."""

    operator: str
    operands: tuple[Expr, ...]

    @derived
    def sure_type(self) -> Type | None:
        return Type.BOOL if all(operand.gives_truth for operand in self.operands) else None

    @derived
    def may_be_empty(self) -> bool:
        return any(operand.may_be_empty for operand in self.operands)

    @derived
    def checked_type(self) -> Type | None:
        fits = all(binary_type(self.operator, Type.BOOL, operand.static_type) for operand in self.operands)
        return Type.BOOL if fits else None


class Tolerant(Expr):
    """Whether `condition` is true, and `on_failure` where it gives no truth value.

    With False it is the WHERE of LOOKUP and GO, which drops such rows. With True, which also covers errors that
    are raised, it is a first sieve that leaves the failure to the condition itself, further up.
    """

    condition: Expr
    on_failure: bool

    sure_type = Type.BOOL
    may_be_empty = False

    @derived
    def raises(self) -> bool:
        return self.condition.raises and not self.on_failure


class Cast(Expr):
    type_name: str
    operand: Expr

    @derived
    def checked_type(self) -> Type | None:
        return cast_type(self.type_name, self.operand.static_type)


# The functions that cannot fail on an argument of the right type, with their result.
_TOTAL_FUNCTIONS = {
    **{(name, Type.STRING): Type.STRING for name in ("lower", "upper", "trim", "ltrim", "rtrim")},
    **{("size", kind): Type.INT for kind in (Type.STRING, Type.LIST, Type.SET, Type.MAP)},
    **{(name, Type.PATH): Type.LIST for name in ("nodes", "relationships")},
    ("tags", Type.VERTEX): Type.LIST,
}
# The functions that make a value as large as an argument says, which may be past its limit.
_SIZED_FUNCTIONS = ("range", "lpad", "rpad")


class Call(Expr):
    function: Function
    arguments: tuple[Expr, ...]

    @property
    def name(self) -> str:
        """The function's own name in lower case, whichever alias was written."""
        return self.function.name.lower()

    @derived
    def is_volatile(self) -> bool:
        return not self.function.is_pure(len(self.arguments)) or any(part.is_volatile for part in self.parts)

    @derived
    def raises(self) -> bool:
        by_itself = self.name in _SIZED_FUNCTIONS or self.function.topic == "geography"
        return by_itself or any(part.raises for part in self.parts)

    @derived
    def sure_type(self) -> Type | None:
        if any(argument.may_be_empty for argument in self.arguments):
            return None
        kind = common_type(self.arguments)
        return kind if kind is None or self.name == "coalesce" else _TOTAL_FUNCTIONS.get((self.name, kind))

    @derived
    def may_be_empty(self) -> bool:
        return self.sure_type is None

    @derived
    def checked_type(self) -> Type | None:
        return self.function.result_type([argument.static_type for argument in self.arguments])


class AggregateCall(Expr):
    """`argument` is None for `count(*)`. A count with a `weight` takes each row as that many."""

    name: str
    argument: Expr | None
    distinct: bool = False
    weight: Expr | None = None

    is_constant = False
    may_be_empty = False

    @property
    def ignores_duplicates(self) -> bool:
        by_nature = self.name in ("min", "max", "collect_set", "bit_and", "bit_or")
        return self.argument is not None and (self.distinct or by_nature) and not self.is_volatile

    @derived
    def sure_type(self) -> Type | None:
        if self.name in ("min", "max") and self.argument and self.argument.sure_type is not Type.EMPTY:
            return self.argument.sure_type
        return {"count": Type.INT, "collect": Type.LIST, "collect_set": Type.SET}.get(self.name)

    @derived
    def checked_type(self) -> Type | None:
        aggregate = find_aggregate(self.name)
        return aggregate and aggregate.result_type(self.argument.static_type if self.argument else Type.ANY)


class Attribute(Expr):
    """`base.name`. `written` is how a name that is also a keyword was spelled, which is looked for first."""

    base: Expr
    name: str
    written: str | None = None


class Subscript(Expr):
    base: Expr
    index: Expr


class Slice(Expr):
    base: Expr
    start: Expr
    stop: Expr


class Exists(Expr):
    """Whether a property or a key has a value."""

    operand: Expr

    checked_type = Type.BOOL

    @derived
    def sure_type(self) -> Type | None:
        return self.operand.sure_type and Type.BOOL


class Case(Expr):
    """Only the result that is chosen is computed."""

    subject: Expr | None
    branches: tuple[tuple[Expr, Expr], ...]
    default: Expr

    @property
    def results(self) -> tuple[Expr, ...]:
        return *(result for _, result in self.branches), self.default

    @derived
    def sure_type(self) -> Type | None:
        tests_hold = self.subject is not None or all(test.gives_truth for test, _ in self.branches)
        return common_type(self.results) if tests_hold else None

    @derived
    def may_be_empty(self) -> bool:
        return any(result.may_be_empty for result in self.results)

    @derived
    def checked_type(self) -> Type | None:
        fits = all(test.static_type in (Type.ANY, *_TRUTH_TYPES) for test, _ in self.branches)
        return Type.ANY if fits or self.subject is not None else None


class ListOf(Expr):
    items: tuple[Expr, ...]

    sure_type = Type.LIST
    may_be_empty = False


class SetOf(Expr):
    items: tuple[Expr, ...]

    sure_type = Type.SET
    may_be_empty = False


class MapOf(Expr):
    entries: tuple[tuple[str, Expr], ...]

    sure_type = Type.MAP
    may_be_empty = False


class Loop(Expr):
    """Goes through the list `source`, with each item as `Local(variable)`."""

    variable: str
    source: Expr


class Comprehension(Loop):
    condition: Expr
    result: Expr

    checked_type = Type.LIST

    @derived
    def sure_type(self) -> Type | None:
        return Type.LIST if self.source.sure_type is Type.LIST and self.condition.gives_truth else None


class Quantifier(Loop):
    """`name` is `all`, `any`, `single` or `none`."""

    name: str
    condition: Expr

    checked_type = Type.BOOL

    @derived
    def sure_type(self) -> Type | None:
        return Type.BOOL if self.source.sure_type is Type.LIST and self.condition.gives_truth else None


class Reduce(Loop):
    accumulator: str
    initial: Expr
    step: Expr


NULL = Constant(None)


def common_type(exprs: tuple[Expr, ...]) -> Type | None:
    """The sure type of whichever of these is taken."""
    kinds = {expr.sure_type for expr in exprs} - {Type.NULL}
    return None if len(kinds) > 1 else kinds.pop() if kinds else Type.NULL


def anchors_of(*exprs: Expr) -> frozenset[Anchor]:
    return frozenset().union(*[expr.anchors for expr in exprs])


def fields_of(*exprs: Expr) -> tuple[Field, ...]:
    return tuple(dict.fromkeys([field for expr in exprs for field in expr.fields]))
