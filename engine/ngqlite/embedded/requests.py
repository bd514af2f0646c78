"""One request on its way: each statement is bound, planned and run in turn, on a snapshot of its own.

Queries, EXPLAIN and bulk inserts differ only in what they do with a statement, and all go through `_attempt`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from math import nan
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

from ngqlite.binder.arguments import Arguments, signature
from ngqlite.binder.context import Context
from ngqlite.binder.relation import Shape
from ngqlite.binder.statements import BoundStatement, bind_statement
from ngqlite.dialect import Dialect
from ngqlite.embedded.cache import Request, StatementCache
from ngqlite.errors import CancelledError, Error, LimitError, RowError, SemanticError, StorageError
from ngqlite.executor.building import Meter
from ngqlite.executor.run import Batch, Run, as_batches
from ngqlite.executor.statement import PreparedStatement
from ngqlite.executor.writes.chunks import Chunk, chunks_of_rows
from ngqlite.plan.operators import Output
from ngqlite.plan.writes import Insert
from ngqlite.planner import Planning
from ngqlite.planner.costs.statistics import Statistics
from ngqlite.result import Plan
from ngqlite.settings import Settings
from ngqlite.storage import Connection, StaleCatalog
from ngqlite.values import from_python
from ngqlite_grammar import cut_rows, syntax

T = TypeVar("T")
Variables = dict[str, Shape]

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
        self._read_only = read_only
        self.cache = StatementCache(settings.dialect)
        # Like the cache, these change no answer, and the tests hold them to that.
        self.disabled_rules: frozenset[str] = frozenset()
        self.statistics_of: Callable[[Connection], Statistics] = Statistics

    def answer(self, text: str, params: Mapping[str, Any] | None, run: Run) -> Answer:
        if len(text) > _LONG_INSERT and self.cache.enabled and self._inserted_as_rows(text, run):
            return Answer((), ())
        request, literals = self.cache.find(text, bool(params))
        if literals:
            run.arguments.update(enumerate(literals))
        signatures = _take_parameters(params, run) if params else ()
        if request.tree.mode is not None:
            return self._explained(request.tree, run)

        variables: Variables = {}
        last = len(request.plans) - 1
        for number in range(last):
            room = run.room
            bound, batches = _attempt(run, self._started, text, request, number, signatures, variables)
            _finish(bound, batches, variables, run)
            run.room = run.room if bound.variable else room
        bound, batches = _attempt(run, self._started, text, request, last, signatures, variables)
        return Answer(bound.headers, batches)

    def _started(
        self, run: Run, text: str, request: Request, number: int, signatures: Sequence[object], variables: Variables
    ) -> tuple[BoundStatement, Iterable[Batch]]:
        """Starts one statement of a request, with a plan from the cache if there is one."""
        plans, situation = request.plans[number], (run.session.space, *signatures, *variables.items())
        prepared = plans.find(situation, run)
        if prepared is None:
            context = self._context(run.session.space, variables, run)
            try:
                bound = bind_statement(request.tree.statements[number], context)
            except Error:
                if not any(type(key) is int for key in run.arguments):
                    raise
                # The tree is that of another text, or lacks its literals. The error should point into this one.
                statement = self.cache.parsed(text).tree.statements[number]
                bound = bind_statement(statement, self._context(run.session.space, variables, run))
                prepared = PreparedStatement(bound, self._planning(run))
            else:
                prepared = PreparedStatement(bound, self._planning(run))
                plans.add(situation, context.arguments.assumptions(), prepared)
        batches = prepared.batches(run)
        run.notes += prepared.bound.notes
        return prepared.bound, batches

    def _context(self, space: str | None, variables: Variables, run: Run) -> Context:
        return Context(
            run.catalog,
            space,
            user=run.session.user,
            settings=self._settings,
            read_only=self._read_only,
            arguments=Arguments(run),
            variables=variables,
        )

    def _planning(self, run: Run) -> Planning:
        return Planning(self.statistics_of(run.connection), run, self.disabled_rules)

    def _explained(self, tree: syntax.Request, run: Run) -> Answer:
        from ngqlite.executor.explain import Explanation

        meters: dict[int, Meter] | None = {} if tree.mode == "profile" else None
        explanation, variables = Explanation(run.connection, meters, tree.format), Variables()
        # Without PROFILE, a USE is not run.
        space, planning_times = run.session.space, []

        def explain(run: Run, statement: syntax.Statement) -> tuple[BoundStatement, Batch]:
            started, planning = perf_counter(), self._planning(run)
            bound = bind_statement(statement, self._context(space, variables, run))
            prepared = PreparedStatement(bound, planning, meters)
            planning_times.append(perf_counter() - started)
            explanation.add(prepared, planning.estimator)
            return bound, [] if meters is None else run.gather(prepared.batches(run))

        for statement in tree.statements:
            bound, rows = _attempt(run, explain, statement)
            run.notes += bound.notes
            _finish(bound, (), variables, run)
            space = statement.space if isinstance(statement, syntax.Use) else space
        plan = Plan(tree.format, explanation.steps(), int(sum(planning_times) * 1e6))
        return Answer(() if meters is None else bound.headers, as_batches(rows), plan)

    def insert_many(self, text: str, names: Sequence[str], chunks: Iterator[Chunk], run: Run) -> int:
        from ngqlite.executor.writes.bulk import BulkInsert

        tree = self.cache.parsed(text).tree
        statement = tree.statements[0]
        is_insert = isinstance(statement, syntax.InsertVertices | syntax.InsertEdges) and len(statement.rows) == 1
        if not is_insert or len(tree.statements) > 1 or tree.mode:
            raise SemanticError("`execute_many' takes one INSERT with one row of values.")
        head = list(islice(chunks, 2))

        def insert(run: Run) -> int:
            # The binder assumes nothing of a NaN. And the VIDs may be parameters in any dialect.
            run.arguments.update(dict.fromkeys(names, nan))
            context = self._context(run.session.space, {}, run)
            context.dialect = Dialect(strict=False)
            plan = bind_statement(statement, context).plan
            assert isinstance(plan, Output) and isinstance(plan.input, Insert)
            return BulkInsert(plan.input, context.space).run(names, head, chunks, run) if head else 0

        return _attempt(run, insert)

    def _inserted_as_rows(self, text: str, run: Run) -> bool:
        """Tries a long INSERT without the parser. After a fault, the usual way gives the usual message."""
        if (cut := cut_rows(text)) is None:
            return False
        try:
            self.insert_many(cut[0], cut[1], chunks_of_rows(cut[2]), run)
        except Error as error:
            if isinstance(error, CancelledError | LimitError | StorageError) and not isinstance(error, RowError):
                raise
            run.arguments.clear()
            return False
        return True


def _take_parameters(params: Mapping[str, Any], run: Run) -> list[object]:
    """Makes them arguments of the run. Returns what a plan may assume of them."""
    signatures: list[object] = []
    for name, given in params.items():
        if type(name) is not str:
            raise SemanticError(f"The name of a parameter must be a string, but got {name!r}.")
        value = run.arguments[name] = from_python(given)
        signatures.append((name, kind if (kind := type(value)) is int or kind is str else signature(value)))
    return signatures


def _attempt(run: Run, action: Callable[..., T], *arguments: Any) -> T:
    """Binds and starts a statement on a fresh snapshot, and again if the schema changes before it can write."""
    while True:
        run.catalog = run.connection.begin()
        try:
            return action(run, *arguments)
        except StaleCatalog:
            run.check()


def _finish(bound: BoundStatement, batches: Iterable[Batch], variables: Variables, run: Run) -> None:
    """Ends a statement that is not the last. Its rows are dropped, but computing them may still fail."""
    for _ in batches:
        run.check()
    run.memo.clear()
    if bound.variable is not None:
        variables[bound.variable] = bound.shape
