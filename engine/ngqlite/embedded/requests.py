"""One request on its way: each statement is bound, planned and run in turn, on a snapshot of its own."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any, NamedTuple

from ngqlite.binder.arguments import Arguments, signature
from ngqlite.binder.bound import BoundStatement, Shape
from ngqlite.binder.context import Context
from ngqlite.binder.statements import bind_statement
from ngqlite.dialect import Dialect
from ngqlite.embedded.cache import Request, StatementCache
from ngqlite.errors import CancelledError, Error, LimitError, RowError, SemanticError, StorageError
from ngqlite.executor.building import Meter
from ngqlite.executor.expressions import evaluate
from ngqlite.executor.run import Batch, Run
from ngqlite.executor.statement import PreparedStatement
from ngqlite.result import Plan
from ngqlite.settings import Settings
from ngqlite.storage import StaleCatalog
from ngqlite.values import from_python
from ngqlite_grammar import cut_rows, syntax

# A shorter INSERT is served as well by the statement cache.
_LONG_INSERT = 1000


class Answer(NamedTuple):
    """The batches of a read are computed on demand, from a snapshot that is still open."""

    columns: Sequence[str]
    batches: Iterable[Batch]
    plan: Plan | None = None


class RequestRunner:
    """It belongs to one session, and so do its plans, which have passed that user's permissions."""

    def __init__(self, settings: Settings, *, read_only: bool) -> None:
        self._settings = settings
        self._dialect = settings.dialect
        self.cache = StatementCache(self._dialect)
        self.disabled_rules: frozenset[str] = frozenset()
        self._read_only = read_only

    def answer(self, text: str, params: Mapping[str, Any] | None, run: Run) -> Answer:
        run.settings = self._settings
        if len(text) > _LONG_INSERT and self.cache.enabled and self._inserted_as_rows(text, run):
            return Answer((), ())
        request, literals = self.cache.find(text, bool(params))
        arguments = run.arguments
        kinds: list[object] = []
        if literals:
            arguments.update(enumerate(literals))
        for name, given in params.items() if params else ():
            if type(name) is not str:
                raise SemanticError(f"The name of a parameter must be a string, but got {name!r}.")
            value = arguments[name] = from_python(given)
            kinds.append((name, kind if (kind := type(value)) is int or kind is str else signature(value)))
        if request.tree.mode is not None:
            return self._explained(request.tree, run)

        variables: dict[str, Shape] = {}
        last = len(request.plans) - 1
        for number, plans in enumerate(request.plans):
            room = run.room
            situation: tuple[Any, ...] = run.session.space, *kinds, *variables.items()
            while True:
                run.catalog = run.connection.begin()
                prepared = plans.find(run.catalog, situation, arguments)
                if prepared is None:
                    seen = Arguments(arguments)
                    prepared = self._prepared(text, request, number, seen, variables, run)
                    plans.add(situation, {key: arguments[key] for key in seen.pinned}, prepared)
                try:
                    batches = prepared.batches(run)
                    break
                except StaleCatalog:
                    run.check()
            if number < last:
                _finish(prepared.bound, batches, variables, run)
                run.room = run.room if prepared.bound.stages[-1].into else room
        assert prepared is not None
        return Answer(prepared.bound.headers, batches)

    def _prepared(
        self, text: str, request: Request, number: int, arguments: Arguments, variables: dict[str, Shape], run: Run
    ) -> PreparedStatement:
        try:
            bound = bind_statement(request.tree.statements[number], self._context(arguments, variables, run))
        except Error as error:
            if error.offset is not None and text != request.text:
                # The offset is that of another text of this shape.
                error.offset = None
                statement = self.cache.parsed(text).tree.statements[number]
                bind_statement(statement, self._context(arguments, variables, run))
            raise
        return PreparedStatement(bound, self.disabled_rules)

    def _context(self, arguments: Arguments, variables: dict[str, Shape], run: Run) -> Context:
        return Context(
            run.catalog,
            run.session.space,
            user=run.session.user,
            dialect=self._dialect,
            read_only=self._read_only,
            arguments=arguments,
            variables=variables,
            evaluate=partial(evaluate, settings=self._settings),
        )

    def _explained(self, tree: syntax.Request, run: Run) -> Answer:
        from ngqlite.executor.explain import plan_steps

        meters: dict[int, Meter] | None = {} if tree.mode == "profile" else None
        variables: dict[str, Shape] = {}
        statements: list[PreparedStatement] = []
        rows: Batch = []
        space, planning = run.session.space, 0.0
        while len(statements) < len(tree.statements):
            statement, started = tree.statements[len(statements)], perf_counter()
            run.catalog = run.connection.begin()
            context = self._context(Arguments(run.arguments), variables, run)
            context.space_name = space
            bound = bind_statement(statement, context)
            prepared = PreparedStatement(bound, self.disabled_rules, meters)
            planning += perf_counter() - started
            try:
                rows = [] if meters is None else run.gather(prepared.batches(run))
            except StaleCatalog:
                continue
            _finish(bound, (), variables, run)
            statements.append(prepared)
            space = statement.space if isinstance(statement, syntax.Use) else space
        plan = Plan(tree.format, plan_steps(statements, meters, run.connection), int(planning * 1e6))
        return Answer(() if meters is None else bound.headers, [rows] if rows else [], plan)

    def insert_many(self, text: str, names: Sequence[str], rows: Iterator[Sequence[Any]], run: Run) -> int:
        from ngqlite.binder.writes import BoundInsert
        from ngqlite.executor.insert import Insert, in_chunks

        run.settings = self._settings
        tree = self.cache.parsed(text).tree
        statement = tree.statements[0]
        is_insert = isinstance(statement, syntax.InsertVertices | syntax.InsertEdges) and len(statement.rows) == 1
        if not is_insert or len(tree.statements) > 1 or tree.mode:
            raise SemanticError("`execute_many' takes one INSERT with one row of values.")
        chunks = in_chunks(rows)
        head = list(islice(chunks, 2))
        while True:
            run.catalog = run.connection.begin()
            # Nothing may be assumed of the values, and the VIDs are parameters in either dialect.
            context = self._context(Arguments(dict.fromkeys(names)), {}, run)
            context.dialect = Dialect(strict=False)
            bound = bind_statement(statement, context)
            insert = bound.stages[0].work
            assert isinstance(insert, BoundInsert) and bound.space is not None
            try:
                return Insert(insert, bound.space).run_many(names, head, chunks, run) if head else 0
            except StaleCatalog:
                run.check()

    def _inserted_as_rows(self, text: str, run: Run) -> bool:
        """Tries a long INSERT without the parser. After a fault, the usual way gives the usual message."""
        if (cut := cut_rows(text)) is None:
            return False
        try:
            self.insert_many(cut[0], cut[1], iter(cut[2]), run)
        except Error as error:
            if isinstance(error, CancelledError | LimitError | StorageError) and not isinstance(error, RowError):
                raise
            run.arguments.clear()
            return False
        return True


def _finish(bound: BoundStatement, batches: Iterable[Batch], variables: dict[str, Shape], run: Run) -> None:
    """Ends a statement that is not the last. Its rows are dropped, but computing them may still fail."""
    for _ in batches:
        run.check()
    if variable := bound.stages[-1].into:
        variables[variable] = bound.shape
