"""A write transaction that one session holds alone, with the levels that nest in it.

The outermost level is SQLite's transaction, and each further one is a savepoint. Ctrl-C may strike between any two
steps, so a level is listed only while its savepoint exists. A savepoint that is left unlisted does no harm.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import apsw

from ngqlite.catalog.model import Catalog
from ngqlite.errors import StorageError
from ngqlite.storage.transactions.committer import Committer
from ngqlite.storage.transactions.locks import Ticket

T = TypeVar("T")


class Scope(Enum):
    """What a level stands for, from the outermost to the innermost."""

    SANDBOX = auto()
    TRANSACTION = auto()  # opened by BEGIN
    BLOCK = auto()  # a transaction that ends with its `with` block
    SAVEPOINT = auto()
    LOAD = auto()  # a statement within which the source of its rows may run others
    STATEMENT = auto()


class _Level(NamedTuple):
    scope: Scope
    catalog_before: Catalog


class Transaction:
    """After `start`, even one that raised, either `keep(0)` or `undo(0)` must follow. A depth counts from 0."""

    catalog: Catalog

    def __init__(self, committer: Committer, ticket: Ticket) -> None:
        self.sqlite = committer.sqlite
        self._committer, self._ticket = committer, ticket
        self._levels: list[_Level] = []

    @property
    def depth(self) -> int:
        """The depth that the next level would have."""
        return len(self._levels)

    def depth_of(self, *scopes: Scope) -> int | None:
        """That of the outermost level with one of `scopes`."""
        for depth, level in enumerate(self._levels):
            if level.scope in scopes:
                return depth
        return None

    def start(self, scope: Scope) -> None:
        """Open one more level. The first waits for the write lock."""
        try:
            if self._levels:
                self.check()
                self.sqlite.execute(f"SAVEPOINT level_{self.depth}")
            else:
                self.catalog = self._committer.acquire(self._ticket)
                self.sqlite.watch_with(self._ticket.watch)
        except apsw.Error as error:
            raise self.sqlite.failure(error) from error
        self._levels.append(_Level(scope, self.catalog))

    def keep(self, depth: int) -> None:
        """Close a level and keep its writes. For the outermost, that is the commit."""
        self.check()
        try:
            if depth == 0:
                self._committer.commit_alone(self.catalog)
                self._committer.release(self._ticket)
            else:
                del self._levels[depth:]
                self._unwatched(f"RELEASE level_{depth}")
        except apsw.Error as error:
            raise self.sqlite.failure(error) from error

    def undo(self, depth: int) -> None:
        """Close a level and those within it, and drop their writes. It is harmless if the level is closed."""
        if depth == 0:
            self._committer.release(self._ticket)
        elif depth < self.depth and not self.sqlite.in_transaction:
            del self._levels[depth:]
        elif depth < self.depth:
            try:
                self._unwatched(f"ROLLBACK TO level_{depth}")
                self.catalog = self._levels[depth].catalog_before
                del self._levels[depth:]
                self._unwatched(f"RELEASE level_{depth}")
            except apsw.Error as error:
                self.sqlite.roll_back()  # What cannot be undone must never be committed.
                raise self.sqlite.failure(error) from error

    def check(self) -> None:
        if not self._committer.is_held_by(self._ticket) or not self.sqlite.in_transaction:
            raise StorageError("The transaction was rolled back by an earlier failure. None of it was written.")

    def change(self, action: Callable[[], T]) -> T:
        """Run SQL that writes, within a statement's level."""
        self.check()
        try:
            if self._levels[0].scope in (Scope.LOAD, Scope.STATEMENT):
                return action()
            # Stopping SQLite in the middle of a write would roll back the earlier statements too.
            self.sqlite.watch_with(None)
            try:
                return action()
            finally:
                self.sqlite.watch_with(self._ticket.watch)
        except apsw.Error as error:
            raise self.sqlite.failure(error) from error

    def _unwatched(self, sql: str) -> None:
        self.sqlite.watch_with(None)
        try:
            self.sqlite.execute(sql)
        finally:
            self.sqlite.watch_with(self._ticket.watch)
