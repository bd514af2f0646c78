"""Statements that read the graph, and the ways to combine statements."""

from ngqlite_grammar.syntax.base import Expr, Node, Statement
from ngqlite_grammar.syntax.expressions import Pattern


class Item(Node):
    """A column of YIELD, WITH or RETURN.

    `alias` is folded to lower case if it is a bare keyword; `spelling` is the alias as it was written.
    """

    expr: Expr
    alias: str | None = None
    spelling: str | None = None


class Yields(Node):
    items: tuple[Item, ...]
    distinct: bool = False


class SortKey(Node):
    expr: Expr
    descending: bool = False


class EdgeKey(Node):
    src: Expr
    dst: Expr
    rank: Expr | None = None


class Over(Node):
    """No types means `*`. `direction` is `out`, `in` (REVERSELY) or `both` (BIDIRECT)."""

    types: tuple[str, ...]
    direction: str = "out"


class Go(Statement):
    """`N STEPS` has `first_step == last_step`. `limits` is the expression after LIMIT, or after SAMPLE."""

    first_step: int
    last_step: int
    vids: tuple[Expr, ...]
    over: Over
    where: Expr | None
    yields: Yields | None
    limits: Expr | None = None
    sample: bool = False


class Lookup(Statement):
    schema: str
    where: Expr | None
    yields: Yields | None


class FetchVertices(Statement):
    """No tags means `*`."""

    tags: tuple[str, ...]
    vids: tuple[Expr, ...]
    yields: Yields | None


class FetchEdges(Statement):
    types: tuple[str, ...]
    keys: tuple[EdgeKey, ...]
    yields: Yields | None


class FindPath(Statement):
    """`kind` is `shortest`, `single shortest`, `all` or `noloop`."""

    kind: str
    with_properties: bool
    sources: tuple[Expr, ...]
    targets: tuple[Expr, ...]
    over: Over
    where: Expr | None
    upto: int | None
    yields: Yields | None


class Subgraph(Statement):
    with_properties: bool
    steps: int
    vids: tuple[Expr, ...]
    incoming: tuple[str, ...]
    outgoing: tuple[str, ...]
    both: tuple[str, ...]
    where: Expr | None
    yields: Yields | None


class Yield(Statement):
    """Also a RETURN that follows a pipe."""

    yields: Yields
    where: Expr | None = None


class Join(Statement):
    """`YIELD ... FROM $left INNER JOIN $right ON left_key == right_key`. `kind` is in lower case."""

    yields: Yields
    kind: str
    left: str
    right: str
    left_key: Expr
    right_key: Expr


class GroupBy(Statement):
    keys: tuple[Expr, ...]
    yields: Yields


class OrderBy(Statement):
    keys: tuple[SortKey, ...]


class Limit(Statement):
    skip: int
    count: int


class Sample(Statement):
    count: int


class Unwind(Statement):
    """A clause of a Cypher query, or a native statement on its own or in a pipe."""

    expr: Expr
    alias: str


class Match(Node):
    patterns: tuple[Pattern, ...]
    where: Expr | None = None
    optional: bool = False


class Projection(Node):
    """WITH or RETURN. `star` is a leading `*`; only WITH has `where`."""

    items: tuple[Item, ...]
    star: bool = False
    distinct: bool = False
    order: tuple[SortKey, ...] = ()
    skip: Expr | None = None
    limit: Expr | None = None
    where: Expr | None = None


class Cypher(Statement):
    """Any number of MATCH, UNWIND and WITH clauses, then RETURN."""

    clauses: tuple[Match | Unwind | Projection, ...]
    returns: Projection


class Pipe(Statement):
    """Only the first statement of a chain can be a `Cypher`, or a `SetOperation` of them."""

    left: Statement
    right: Statement


class SetOperation(Statement):
    """`operator` is `UNION`, `UNION ALL`, `INTERSECT` or `MINUS`."""

    operator: str
    left: Statement
    right: Statement


class Assignment(Statement):
    variable: str
    statement: Statement


class Request(Node):
    """One text. `mode` is `explain` or `profile` if it starts with that word; `format` is in lower case.

    `double_minus` is the offset of a `--` that was read as two minus signs, which NebulaGraph refuses.
    `format_given` is whether FORMAT was written.
    """

    statements: tuple[Statement, ...]
    mode: str | None = None
    format: str = "row"
    double_minus: int | None = None
    format_given: bool = False
