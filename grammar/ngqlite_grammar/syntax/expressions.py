"""Expressions, and the graph patterns that may stand in them. Parentheses leave no node."""

from ngqlite_grammar.syntax.base import Expr, Node


class Literal(Expr):
    """Its offset is that of its token. A minus sign is a `Unary`, except in -9223372036854775808."""

    value: None | bool | int | float | str


class Placeholder(Expr):
    """A literal that the statement cache has lifted out. The parser never makes one."""

    index: int


class Name(Expr):
    name: str


class Variable(Expr):
    """`$name`: a parameter, or the table that an earlier statement assigned."""

    name: str


class InputColumn(Expr):
    """`$-.name`, or `$-.*` with the name `*`."""

    name: str


class VariableColumn(Expr):
    """`$variable.name` or `$variable.*`. If the variable is a parameter, this reads a key of that map."""

    variable: str
    name: str


class Element(Expr):
    """What a native statement stands on: `VERTEX`, `EDGE`, `$^`, `$$`, `VERTICES`, `EDGES` or `PATH`."""

    word: str


class EndProperty(Expr):
    """`$^.tag.name` or `$$.tag.name`."""

    end: str
    tag: str
    name: str


class Attribute(Expr):
    """`base.name`, which covers `tag.prop`, `edge._dst` and `v.tag.prop` until they are bound."""

    base: Expr
    name: str


class Subscript(Expr):
    base: Expr
    index: Expr


class Slice(Expr):
    base: Expr
    start: Expr | None
    stop: Expr | None


class Unary(Expr):
    """One of `+`, `-`, `NOT` (also for `!`), `IS NULL`, `IS NOT NULL`, `IS EMPTY` and `IS NOT EMPTY`."""

    operator: str
    operand: Expr


class Binary(Expr):
    """Arithmetic or a comparison. Words are in capitals (`NOT STARTS WITH`), and `<>` is `!=`."""

    operator: str
    left: Expr
    right: Expr


class Logical(Expr):
    """A run of one of `AND`, `OR` and `XOR`."""

    operator: str
    operands: tuple[Expr, ...]


class Cast(Expr):
    """`(type)operand`. The type is named as in `TypeName`."""

    type: str
    operand: Expr


class Call(Expr):
    """A scalar or aggregate function, named as it was written. `count(*)` has `star` and no arguments."""

    name: str
    arguments: tuple[Expr, ...]
    distinct: bool = False
    star: bool = False


class Case(Expr):
    """`CASE`, or `a ? b : c` when `ternary`."""

    subject: Expr | None
    branches: tuple[tuple[Expr, Expr], ...]
    default: Expr | None
    ternary: bool = False


class ListOf(Expr):
    items: tuple[Expr, ...]


class SetOf(Expr):
    items: tuple[Expr, ...]


class MapOf(Expr):
    entries: tuple[tuple[str, Expr], ...]


class Comprehension(Expr):
    """`[variable IN source WHERE condition | result]`."""

    variable: str
    source: Expr
    condition: Expr | None
    result: Expr | None


class Quantifier(Expr):
    """`all`, `any`, `single` or `none` (in lower case), with `(variable IN source WHERE condition)`."""

    name: str
    variable: str
    source: Expr
    condition: Expr


class Exists(Expr):
    operand: Expr


class Reduce(Expr):
    """`reduce(accumulator = initial, variable IN source | step)`."""

    accumulator: str
    initial: Expr
    variable: str
    source: Expr
    step: Expr


class NodeLabel(Node):
    tag: str
    properties: MapOf | None = None


class NodePattern(Node):
    """`(variable:tag{...}:tag{...})`. `properties` is a map that follows no tag."""

    variable: str | None
    labels: tuple[NodeLabel, ...] = ()
    properties: MapOf | None = None


class EdgePattern(Node):
    """`direction` is `out`, `in` or `both`.

    `hops` is None without a star. `*` is (1, None), `*2` is (2, 2), `*..3` is (1, 3) and `*2..` is (2, None).
    """

    variable: str | None
    types: tuple[str, ...]
    direction: str
    hops: tuple[int, int | None] | None = None
    properties: MapOf | None = None


class Pattern(Node):
    """Nodes with an edge between each two. `shortest` is `single` or `all`; `variable` names the path."""

    nodes: tuple[NodePattern, ...]
    edges: tuple[EdgePattern, ...]
    variable: str | None = None
    shortest: str | None = None


class PatternExpr(Expr):
    """A pattern with at least one edge, used as a predicate or as the list of its paths."""

    pattern: Pattern
