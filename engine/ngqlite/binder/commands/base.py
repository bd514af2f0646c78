"""What the topics share: the bound forms of a command, the table of handlers, and the reading of options."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from ngqlite.binder.bound import BoundCommand
from ngqlite.catalog.limits import MAX_COMMENT_BYTES
from ngqlite.catalog.model import Space
from ngqlite.errors import QuerySyntaxError
from ngqlite.values import to_bytes
from ngqlite_grammar import syntax

Statement = TypeVar("Statement", bound=syntax.Command, covariant=True)
Handler = TypeVar("Handler", bound=Callable[..., Any])
Result = TypeVar("Result")


class Checked(Generic[Statement], BoundCommand):
    statement: Statement


class InSpace(Checked[Statement]):
    """A command about the space that the user's permission was checked for."""

    space: Space


class Handlers(Generic[Result]):
    """A function for each class of statement, or for each `what` of SHOW, SHOW CREATE and DESCRIBE."""

    def __init__(self) -> None:
        self._handlers: dict[tuple[type, str | None], Callable[..., Result]] = {}

    def __call__(self, form: type[syntax.Command], *whats: str) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self._handlers.update({(form, what): handler for what in whats or (None,)})
            return handler

        return register

    def handler_of(self, statement: syntax.Command) -> Callable[..., Result]:
        return self._handlers[type(statement), getattr(statement, "what", None)]


binds: Handlers[Checked[syntax.Command]] = Handlers()


def kind_of(statement: syntax.Show | syntax.ShowCreate | syntax.Describe) -> str:
    return "tag" if statement.what.startswith("tag") else "edge"


def read_options(options: Iterable[syntax.Option]) -> dict[str, Any]:
    """The options by name. The grammar has seen to their names and types. Of a repeated one, the last stands."""
    values: dict[str, Any] = {}
    for option in options:
        if option.name == "comment":
            check_comment(str(option.value), option)
        values[option.name] = option.value
    return values


def check_comment(comment: str | None, owner: syntax.Node) -> None:
    if comment is not None and len(to_bytes(comment)) > MAX_COMMENT_BYTES:
        raise QuerySyntaxError(f"A comment cannot be longer than {MAX_COMMENT_BYTES} bytes.", offset=owner.offset)
