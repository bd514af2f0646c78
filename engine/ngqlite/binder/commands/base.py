"""What the topics share: the table of handlers and the reading of options."""

from collections.abc import Iterable
from typing import Any

from ngqlite.catalog.limits import MAX_COMMENT_BYTES
from ngqlite.errors import QuerySyntaxError
from ngqlite.plan.commands import Command, Handlers
from ngqlite.values import to_bytes
from ngqlite_grammar import syntax

binds: Handlers[Command[syntax.Command]] = Handlers()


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
