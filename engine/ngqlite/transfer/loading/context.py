"""What the steps of one import share."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

from ngqlite.errors import SemanticError
from ngqlite.transfer.loading.rejects import Rejects
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.reading.spool import Spool
from ngqlite.transfer.reading.table import Progress, ProgressBar
from ngqlite.transfer.schema import Target, find_target, kinds_by_name, listed
from ngqlite.transfer.waiting import execute_waiting, waiting_for_schema

DEFAULT_SPACE = "main"


class Context:
    """`statements` are those that changed the schema or the space, and `notes` concern the import as a whole."""

    def __init__(self, session: SessionLike, options: LoadOptions, bar: ProgressBar | None, spool: Spool) -> None:
        self.session = session
        self.options = options
        self.spool = spool
        self.rejects = Rejects()
        self.statements: list[str] = []
        self.notes: list[str] = []
        self._bar = bar
        self._targets: dict[str, Target] = {}

    def progress(self, title: str, size: int) -> AbstractContextManager[Progress | None]:
        return self._bar(title, size) if self._bar else nullcontext()

    def run(self, statement: str) -> None:
        """Runs a statement that the user is shown."""
        if self.session.is_remote:
            execute_waiting(self.session, statement)
        else:
            self.session.execute(statement)
        self.statements.append(f"{statement};")

    def use_default_space(self) -> None:
        if not self.session.space and DEFAULT_SPACE in listed(self.session, "SPACES"):
            self.run(f"USE {DEFAULT_SPACE}")

    @cached_property
    def kinds(self) -> dict[str, str]:
        """Whether each name that the space had at the start is a `tag` or an `edge`."""
        return waiting_for_schema(self.session, lambda: kinds_by_name(self.session)) if self.session.space else {}

    def existing(self, kind: str | None, name: str) -> Target | None:
        """The target as it was at the start. None if it is missing and may be created."""
        if self.options.create and name not in self.kinds:
            return None
        if self.options.create and kind not in (None, self.kinds[name]):
            raise SemanticError(f"The name `{name}' is taken by {'an edge type' if kind == 'tag' else 'a tag'}.")
        if name not in self._targets:
            self._targets[name] = waiting_for_schema(self.session, lambda: find_target(self.session, kind, name))
        return self._targets[name]
