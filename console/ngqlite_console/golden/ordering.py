"""What a statement fixes about the order of its result, read from its syntax tree."""

from collections.abc import Sequence

from ngqlite.functions.registry import AGGREGATES
from ngqlite_grammar import ParseError, expression_source, expression_text, parse, split_script, syntax, tokens
from ngqlite_grammar.record import walk

# How far a query is run past its LIMIT.
_MOST_CANDIDATES = 10_000
_UNORDERED_LISTS = ("keys", "labels", "tags")

# A sort key is the name of a column, or None if no column holds it.
_Keys = list[str | None]


class Ordering:
    """A text that is not one request, such as a command, fixes the whole order if it has ORDER BY, or else none."""

    def __init__(self, statement: str) -> None:
        pieces = list(split_script(statement.splitlines(keepends=True)))
        self._text = pieces[0].text if len(pieces) == 1 else statement
        self._has_sort = any(token.kind == "ORDER" for token in tokens(self._text))
        try:
            self._request = parse(self._text)
        except ParseError:
            self._request = syntax.Request(())
        self._steps = _last_chain(self._request)

    def key_columns(self, header: Sequence[str]) -> list[int] | None:
        """Rows that are equal in these columns may change places. None if the table does not show which rows tie."""
        if not self._steps:
            return None if self._has_sort else []
        keys: _Keys = []
        for step in self._steps:
            keys = _keys_after(step, keys)
        columns = [_column(header, key) for key in keys]
        return None if None in columns else [column for column in columns if column is not None]

    def unordered_lists(self, header: Sequence[str]) -> set[int]:
        """The columns of lists whose items come in no fixed order: names, and what is collected from the graph."""
        if not self._steps:
            return set()
        if isinstance(self._steps[-1], syntax.Subgraph):
            return set(range(len(header)))
        reads_graph = any(isinstance(step, syntax.Match | syntax.Go | syntax.Lookup) for step in self._steps)
        functions = [*_UNORDERED_LISTS, *(["collect"] if reads_graph and not self._has_sort else [])]
        items = next((items for step in reversed(self._steps) if (items := _items(step))), ())
        names = [_name(item) for item in items if _function(item.expr) in functions]
        return {column for name in names if (column := _column(header, name)) is not None}

    def candidates_query(self) -> tuple[str, int] | None:
        """A query for the rows that this one chose from, and how many of them it skipped. None if there is none.

        It lacks the final LIMIT, and returns the final sort's keys after the other columns. It never writes.
        """
        request = self._request
        if len(request.statements) != 1 or request.mode is not None:
            return None
        if any(isinstance(node, syntax.Write | syntax.Command) for node in walk(request, syntax.Node)):
            return None
        match self._steps[-1]:
            case syntax.Limit(skip=skipped):
                return f"{self._before_last('|')} | LIMIT {_MOST_CANDIDATES}", skipped
            case syntax.Projection() as last if last.order or last.limit:
                return self._cypher_candidates(last)
        return None

    def _cypher_candidates(self, last: syntax.Projection) -> tuple[str, int] | None:
        skip = last.skip or syntax.Literal(0)
        if not isinstance(skip, syntax.Literal) or not isinstance(skip.value, int):
            return None
        query = self._before_last("ORDER" if last.order else "SKIP" if last.skip else "LIMIT")
        keys = []
        for number, key in enumerate(last.order):
            if (name := _returned_as(key.expr, last.items)) is None:
                name = f"sort key {number}"
                query += f", {expression_source(key.expr)} AS `{name}`"
            keys.append(f"`{name}`{' DESC' if key.descending else ''}")
        order = f" ORDER BY {', '.join(keys)}" if keys else ""
        return f"{query}{order} LIMIT {_MOST_CANDIDATES}", skip.value

    def _before_last(self, kind: str) -> str:
        return self._text[: max(token.offset for token in tokens(self._text) if token.kind == kind)]


def _last_chain(request: syntax.Request) -> list[syntax.Node]:
    """The clauses and piped statements that lead to the result, with the assignments just before them."""
    chain: list[syntax.Node] = []
    for statement in reversed(request.statements):
        if chain and not isinstance(statement, syntax.Assignment):
            break
        chain[:0] = _steps(statement)
    return chain


def _steps(statement: syntax.Statement) -> list[syntax.Node]:
    match statement:
        case syntax.Assignment():
            return _steps(statement.statement)
        case syntax.Pipe():
            return [*_steps(statement.left), *_steps(statement.right)]
        case syntax.Cypher():
            return [*statement.clauses, statement.returns]
    return [statement]


def _keys_after(step: syntax.Node, keys: _Keys) -> _Keys:
    """The keys by which the output of `step` is sorted, given those of its input."""
    match step:
        case syntax.OrderBy():
            return [_column_read(key.expr) for key in step.keys]
        case syntax.Projection() if step.order:
            return [_returned_as(key.expr, step.items) or _column_read(key.expr) for key in step.order]
        case syntax.Projection() | syntax.Yield() if not _aggregates(_items(step)):
            renamed = {_column_read(item.expr): _name(item) for item in _items(step)}
            keeps_all = "*" in renamed or (isinstance(step, syntax.Projection) and step.star)
            return [key and renamed.get(key, key if keeps_all else None) for key in keys]
        case syntax.Limit() | syntax.Unwind():
            return keys
    return []


def _items(step: syntax.Node) -> tuple[syntax.Item, ...]:
    match step:
        case syntax.Projection():
            return step.items
        case syntax.Yield() | syntax.GroupBy() | syntax.Go() | syntax.Lookup() | syntax.FetchVertices() if step.yields:
            return step.yields.items
    return ()


def _aggregates(items: Sequence[syntax.Item]) -> bool:
    return any(_function(expr) in AGGREGATES for item in items for expr in walk(item.expr, syntax.Expr))


def _function(expr: syntax.Expr) -> str | None:
    return expr.name.lower() if isinstance(expr, syntax.Call) else None


def _column_read(expr: syntax.Expr) -> str | None:
    return expr.name if isinstance(expr, syntax.Name | syntax.InputColumn | syntax.VariableColumn) else None


def _returned_as(expr: syntax.Expr, items: Sequence[syntax.Item]) -> str | None:
    """An alias hides a variable of its name."""
    if isinstance(expr, syntax.Name) and any(item.alias == expr.name for item in items):
        return expr.name
    return next((_name(item) for item in items if item.expr == expr), None)


def _name(item: syntax.Item) -> str:
    return item.alias or expression_text(item.expr)


def _column(header: Sequence[str], name: str | None) -> int | None:
    """An alias that is a keyword is in lower case in the tree, but may keep its case in the header."""
    for names in (list(header), [each.lower() for each in header]):
        if name is not None and name in names:
            return names.index(name)
    return None
