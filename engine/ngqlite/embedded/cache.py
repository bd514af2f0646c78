"""The statement cache: texts that differ only in their literals are parsed once and planned once.

A text is cut into its shape and its literals. In the shape's tree, each literal that is an ordinary value
becomes an argument, like a parameter. The others, such as a number of steps, stay part of the key.
"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from ngqlite.binder.arguments import Assumptions
from ngqlite.binder.released import refuse_unreleased
from ngqlite.catalog.model import Catalog
from ngqlite.dialect import DOUBLE_MINUS, Dialect
from ngqlite.errors import EmptyStatementError, QuerySyntaxError, SemanticError
from ngqlite.executor.run import Run
from ngqlite.executor.statement import PreparedStatement
from ngqlite.values import Value
from ngqlite_grammar import ParseError, cut_literals, literal_offsets, parse, syntax
from ngqlite_grammar.record import map_children, walk

MAX_STATEMENTS = 512
_MAX_ENTRIES = 256
_MAX_VARIANTS = 16
_MAX_TEXT = 2**16


def _remember(entries: dict[Any, Any], key: Hashable, value: object, most: int) -> None:
    if len(entries) >= most:
        del entries[next(iter(entries))]
    entries[key] = value


class Plans:
    """The plans of one statement, for one catalog. Each serves the requests that meet its assumptions."""

    def __init__(self) -> None:
        self._catalog: Catalog | None = None
        self._variants: dict[Hashable, list[tuple[Assumptions, PreparedStatement]]] = {}

    def find(self, situation: Hashable, run: Run) -> PreparedStatement | None:
        # A version alone would not do: a transaction that is rolled back gives its numbers to the next.
        if run.catalog is not self._catalog:
            self._catalog, self._variants = run.catalog, {}
        for assumptions, prepared in self._variants.get(situation, ()):
            if assumptions.hold(run):
                for table in prepared.statistics:
                    if table.is_outdated(run.connection):
                        self._variants = {}
                        return None
                return prepared
        return None

    def add(self, situation: Hashable, assumptions: Assumptions, prepared: PreparedStatement) -> None:
        others = self._variants.pop(situation, [])[: _MAX_VARIANTS - 1]
        _remember(self._variants, situation, [(assumptions, prepared), *others], _MAX_VARIANTS)


class Request(NamedTuple):
    """The tree of `text`, and the plans of each of its statements."""

    text: str
    tree: syntax.Request
    plans: tuple[Plans, ...]


class _Shape(NamedTuple):
    """`fixed` numbers the literals that are no arguments. There is a request for each choice of their values."""

    fixed: list[int]
    requests: dict[Hashable, Request]


class StatementCache:
    """Switching it off changes no answer, which the tests make sure of."""

    def __init__(self, dialect: Dialect) -> None:
        self.enabled = True
        self._dialect = dialect
        self._texts: dict[str, tuple[Request, Sequence[Value]]] = {}
        self._shapes: dict[str, _Shape] = {}

    def clear(self) -> None:
        self._texts.clear()
        self._shapes.clear()

    def find(self, text: str, has_parameters: bool) -> tuple[Request, Sequence[Value]]:
        """The request, and the values of its placeholders."""
        if not self.enabled or len(text) > _MAX_TEXT:
            return self.parsed(text), ()
        if found := self._texts.get(text):
            return found
        cut = cut_literals(text)
        if cut is None:
            return self.parsed(text), ()
        shape, values = cut
        known = self._shapes.get(shape)
        request = known and known.requests.get(tuple([values[number] for number in known.fixed]))
        if not request:
            request = self.parsed(text)
            if not _is_cacheable(request.tree):
                return request, ()
            request = self._add(shape, values, request)
        # Other texts seldom come twice.
        if has_parameters or not values:
            _remember(self._texts, text, (request, values), _MAX_ENTRIES)
        return request, values

    def parsed(self, text: str) -> Request:
        """A request of its own for this very text."""
        try:
            tree = parse(text)
        except ParseError as error:
            raise QuerySyntaxError(error.message, offset=error.offset) from None
        if not tree.statements:
            raise EmptyStatementError
        if len(tree.statements) > MAX_STATEMENTS:
            raise SemanticError(f"The maximum number of statements allowed has been exceeded: it is {MAX_STATEMENTS}.")
        if tree.double_minus is not None:
            self._dialect.allow(DOUBLE_MINUS, offset=tree.double_minus)
        refuse_unreleased(text, tree, self._dialect)
        return Request(text, tree, tuple([Plans() for _ in tree.statements]))

    def _add(self, shape: str, values: Sequence[Value], request: Request) -> Request:
        unlifted = {offset: number for number, offset in enumerate(literal_offsets(request.text))}

        def lifted(node: syntax.Node) -> syntax.Node:
            if isinstance(node, syntax.Literal) and node.offset in unlifted:
                value = values[unlifted[node.offset]]
                if type(value) is type(node.value) and value == node.value:
                    return syntax.Placeholder(unlifted.pop(node.offset)).at(node.offset)
            return map_children(node, syntax.Node, lifted)

        request = request._replace(tree=map_children(request.tree, syntax.Node, lifted))
        fixed = list(unlifted.values())
        if shape not in self._shapes or self._shapes[shape].fixed != fixed:
            _remember(self._shapes, shape, _Shape(fixed, {}), _MAX_ENTRIES)
        _remember(self._shapes[shape].requests, tuple([values[number] for number in fixed]), request, _MAX_VARIANTS)
        return request


def _is_cacheable(tree: syntax.Request) -> bool:
    """Commands are rare, keep their literals as text, and may hold passwords."""
    commands = (node for node in walk(tree, syntax.Node) if isinstance(node, syntax.Command))
    return tree.mode is None and all(isinstance(command, syntax.Use) for command in commands)
