"""Actions for requests, native queries and openCypher clauses."""

from collections.abc import Sequence

from ngqlite_grammar import syntax
from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.parsing.actions import basics
from ngqlite_grammar.syntax import Expr, Item, Statement, Yields

_PLAN_FORMATS = ("row", "tree", "dot", "dot:struct", "tck")

CONSTRUCTORS = {
    "edge_key": syntax.EdgeKey,
    "lookup": syntax.Lookup,
    "yield_rows": syntax.Yield,
    "skip_and_limit": syntax.Limit,
    "sample": syntax.Sample,
    "unwind": syntax.Unwind,
}


def request(statements: list[Statement | None]) -> syntax.Request:
    return syntax.Request(tuple(filter(None, statements)))


def explained(mode: str, format: str | None, statements: list[Statement | None], _end: None = None) -> syntax.Request:
    return request(statements).replace(mode=mode, format=format or "row", format_given=format is not None)


def plan_format(format: str) -> str:
    if format.lower() not in _PLAN_FORMATS:
        raise Refusal("syntax error", 'the formats of a plan are "row", "tree", "dot", "dot:struct" and "tck"')
    return format.lower()


def assignment(variable: str, statement: Statement) -> Statement:
    return syntax.Assignment(variable, _native(statement))


def set_operation(left: Statement, operator: str, right: Statement) -> Statement:
    return syntax.SetOperation(operator, left, right)


def pipe(left: Statement, right: Statement) -> Statement:
    return syntax.Pipe(_native(left), _native(right))


def _native(statement: Statement) -> Statement:
    """Among native statements, a lone RETURN is another spelling of YIELD."""
    if isinstance(statement, syntax.Cypher) and not statement.clauses:
        return syntax.Yield(Yields(statement.returns.items, statement.returns.distinct)).at(statement.offset)
    return statement


def go(
    steps: tuple[int, int] | None,
    vids: list[Expr],
    over: syntax.Over,
    where: Expr | None,
    columns: Yields | None,
    truncation: tuple[str, Expr] | None,
) -> Statement:
    first, last = steps or (1, 1)
    word, limits = truncation or ("", None)
    return syntax.Go(first, last, tuple(vids), over, where, columns, limits, word.upper() == "SAMPLE")


def step_range(first: int | None, last: int, _word: None) -> tuple[int, int]:
    return (last, last) if first is None else (first, last)


def step_count(count: int, _word: None) -> int:
    return count


def over(types: Sequence[str], direction: str | None) -> syntax.Over:
    return syntax.Over(tuple(types), direction or "out")


def edge_type(name: str, _alias: str | None) -> str:
    return name


def direction(token: str) -> str:
    return "in" if token.upper() == "REVERSELY" else "both"


def yields(distinct: bool | None, items: list[Item]) -> Yields:
    return Yields(tuple(items), bool(distinct))


def item(expr: Expr, alias: str | None) -> Item:
    return Item(expr, basics.new_name(alias), basics.spelling(alias)) if alias else Item(expr)


def fetch_vertices(tags: Sequence[str], vids: list[Expr], columns: Yields | None) -> Statement:
    return syntax.FetchVertices(tuple(tags), tuple(vids), columns)


def fetch_edges(types: list[str], keys: list[syntax.EdgeKey], columns: Yields | None) -> Statement:
    return syntax.FetchEdges(tuple(types), tuple(keys), columns)


def find_path(
    kind: str,
    with_properties: bool | None,
    sources: list[Expr],
    targets: list[Expr],
    over: syntax.Over,
    where: Expr | None,
    upto: int | None,
    columns: Yields | None,
) -> Statement:
    return syntax.FindPath(kind, bool(with_properties), tuple(sources), tuple(targets), over, where, upto, columns)


def subgraph(
    with_properties: bool | None,
    steps: int | None,
    vids: list[Expr],
    edge_types: tuple[list[str] | None, ...],
    where: Expr | None,
    columns: Yields | None,
) -> Statement:
    incoming, outgoing, both = (tuple(types or ()) for types in edge_types)
    steps = 1 if steps is None else steps
    return syntax.Subgraph(bool(with_properties), steps, tuple(vids), incoming, outgoing, both, where, columns)


def join(columns: Yields, left: str, kind: str, right: str, left_key: Expr, right_key: Expr) -> Statement:
    return syntax.Join(columns, kind, left, right, left_key, right_key)


def group_by(keys: list[Item], columns: Yields) -> Statement:
    return syntax.GroupBy(tuple(key.expr for key in keys), columns)


def order_by(keys: list[syntax.SortKey]) -> Statement:
    return syntax.OrderBy(tuple(keys))


def sort_key(expr: Expr, direction: str | None) -> syntax.SortKey:
    return syntax.SortKey(expr, direction in ("DESC", "DESCENDING"))


def limit(count: int) -> Statement:
    return syntax.Limit(0, count)


def limit_and_skip(count: int, skip: int) -> Statement:
    return syntax.Limit(skip, count)


def lone_return(distinct: bool | None, items: list[Item]) -> Statement:
    return syntax.Cypher((), syntax.Projection(tuple(items), distinct=bool(distinct)))


def cypher(clauses: list[syntax.Match | syntax.Unwind | syntax.Projection], returns: syntax.Projection) -> Statement:
    return syntax.Cypher(tuple(clauses), returns)


def match(patterns: list[syntax.Pattern], where: Expr | None) -> syntax.Match:
    return syntax.Match(tuple(patterns), where)


def optional_match(patterns: list[syntax.Pattern], where: Expr | None) -> syntax.Match:
    return syntax.Match(tuple(patterns), where, True)


def with_clause(projected: syntax.Projection, where: Expr | None) -> syntax.Projection:
    return projected.replace(where=where)


def projection(
    distinct: bool | None,
    columns: syntax.Projection,
    order: list[syntax.SortKey] | None,
    skip: Expr | None,
    count: Expr | None,
) -> syntax.Projection:
    return columns.replace(distinct=bool(distinct), order=tuple(order or ()), skip=skip, limit=count)


def projected(items: list[Item]) -> syntax.Projection:
    return syntax.Projection(tuple(items))


def star_projected(items: list[Item] | None) -> syntax.Projection:
    return syntax.Projection(tuple(items or ()), True)
