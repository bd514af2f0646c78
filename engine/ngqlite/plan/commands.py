"""Commands as plan nodes: the statements about spaces, schemas, indexes, jobs, users, sessions and hosts.

A command holds its checked statement, whose names are plain strings, and whatever the binder has worked out from it.
It has passed the user's permissions. Whether a name is free or a change is allowed is not settled yet: the executor
decides that against the catalog as it is once the write lock is held.
"""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from ngqlite.catalog.model import Index, Property, Space
from ngqlite.values import Value
from ngqlite_grammar import syntax
from ngqlite_grammar.record import Record

Statement = TypeVar("Statement", bound=syntax.Command, covariant=True)
Handler = TypeVar("Handler", bound=Callable[..., Any])
Result = TypeVar("Result")

# The id of a session or a query, or the name of the piped column that holds such ids.
Id = int | str

_LEAVE_THE_FILE_ALONE = (
    syntax.Describe,
    syntax.KillQuery,
    syntax.KillSessions,
    syntax.Show,
    syntax.ShowCreate,
    syntax.TransactionControl,
    syntax.Use,
)


class Command(Generic[Statement], Record):
    """`columns` is empty if the command returns no table."""

    columns: tuple[str, ...]
    statement: Statement

    @property
    def name(self) -> str:
        """What EXPLAIN calls it."""
        return type(self.statement).__name__

    @property
    def changes(self) -> bool:
        """Whether it may write to the database. BEGIN, COMMIT and ROLLBACK do not: they frame those that do."""
        return not isinstance(self.statement, _LEAVE_THE_FILE_ALONE)


class WithNotes(Command[Statement]):
    """`command`, and what the user is told once it has succeeded."""

    command: Command[Statement]
    notes: tuple[str, ...]


class SpaceCommand(Command[Statement]):
    """A command about the space that the user's permission was checked for, and never about a later namesake."""

    space: Space


class CreateSpace(Command[syntax.CreateSpace]):
    """`space` has no id yet. It is None when it is to be copied from another."""

    space: Space | None


class CreateSchema(SpaceCommand[syntax.CreateSchema]):
    """The properties have no ids yet, and their defaults fit their types."""

    properties: tuple[Property, ...]
    options: Mapping[str, Any]


class AlterSchema(SpaceCommand[syntax.AlterSchema]):
    """No property is named twice. `fills` holds, by name, the value that existing rows get for each added one."""

    added: tuple[Property, ...]
    changed: tuple[Property, ...]
    dropped: tuple[str, ...]
    fills: Mapping[str, Value]
    options: Mapping[str, Any]


class DescribeSchema(SpaceCommand[syntax.Describe]):
    """Each property with its default, as it is to be shown."""

    properties: tuple[tuple[Property, Value], ...]


class CreateIndex(SpaceCommand[syntax.CreateIndex]):
    """`index` has no id yet, and its fields are still to be checked against the schema."""

    index: Index


class KillQuery(Command[syntax.KillQuery]):
    """Without a `session`, it is the one that runs this statement."""

    session: Id | None
    plan: Id


class KillSessions(Command[syntax.KillSessions]):
    """If one of the ids is a column, all are taken once for each piped row."""

    ids: tuple[Id, ...]


class Handlers(Generic[Result]):
    """A function for each class of statement, or for each `what` of SHOW, SHOW CREATE and DESCRIBE.

    The binder and the executor have one such table each, and fill it by using it as a decorator.
    """

    def __init__(self) -> None:
        self._handlers: dict[tuple[type, str | None], Callable[..., Result]] = {}

    def __call__(self, form: type[syntax.Command], *whats: str) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            for what in whats or (None,):
                self._handlers[form, what] = handler
            return handler

        return register

    def handler_of(self, statement: syntax.Command) -> Callable[..., Result]:
        return self._handlers[type(statement), getattr(statement, "what", None)]


def kind_of(statement: syntax.Show | syntax.ShowCreate | syntax.Describe) -> str:
    """Whether a statement such as SHOW TAG INDEXES is about a `tag` or an `edge`."""
    return "tag" if statement.what.startswith("tag") else "edge"
