"""One session's access to a database: it adds the ways to write, and transactions, to a `Reader`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

import apsw

from ngqlite.catalog.model import Space
from ngqlite.errors import Error, StorageError
from ngqlite.storage.file.log import is_log_long
from ngqlite.storage.file.merging import merge_fulltext_indexes
from ngqlite.storage.file.sqlite import STATEMENT_ERRORS, SQLiteConnection
from ngqlite.storage.transactions.admin import Admin
from ngqlite.storage.transactions.bulk import Columns, Load
from ngqlite.storage.transactions.committer import Job, StaleCatalog
from ngqlite.storage.transactions.locks import Ticket
from ngqlite.storage.transactions.reader import Reader
from ngqlite.storage.transactions.rows import Draft, Table
from ngqlite.storage.transactions.transaction import Scope, Transaction

T = TypeVar("T")


class Connection(Reader):
    """No call is tied to a thread, so another one may end the transaction of a session that is idle."""

    # The load that is under way. Call its `make_way` before a request that the source of its rows makes.
    load_under_way: Load | None = None

    def close(self) -> None:
        self._undo(0)
        self._sqlite.close()

    def end_request(self) -> None:
        """Like `end`, but also undoes a statement that Ctrl-C struck just as it was leaving `atomically`."""
        if self._transaction is not None:
            scopes = (Scope.STATEMENT,) if self.load_under_way else (Scope.LOAD, Scope.STATEMENT)
            if (depth := self._transaction.depth_of(*scopes)) is not None:
                self._undo(depth)
        self.end()

    @property
    def is_log_long(self) -> bool:
        """Whether snapshots that are held now make the log grow past its bound."""
        return is_log_long(self.database.path)

    # One write

    def write(self, work: Callable[[Draft], T], *, space: Space, partitions: Iterable[int], lock_timeout: float) -> T:
        """Lock `partitions`, let `work` read and draft changes in them, and commit those. It ends the snapshot.

        `work` may be run a second time, on another thread, so it must change nothing but the draft.
        Raises `StaleCatalog` if the catalog is no longer the one that `begin` returned.
        """
        if self._transaction is not None:
            return self._write_in(self._transaction, work)
        job = Job(self.watch, lock_timeout)
        job.work, job.catalog = work, self._catalog
        locks = [self.database.partition_locks[space.id, part] for part in sorted(set(partitions))]
        try:
            for lock in locks:
                lock.acquire(job)
            self._prepare_and_commit(job)
            for lock in locks:
                lock.leave(job)
        except BaseException:
            for lock in locks:
                lock.leave(job)
            raise
        result: T = job.result
        return result

    def _prepare_and_commit(self, job: Job) -> None:
        committer = self.database.writing_committer()
        # The statement's snapshot predates the locks. It will do only if nothing was committed since.
        is_current = self.in_snapshot and self._commits == self._changes.commits
        if not is_current and self.begin().version != job.catalog.version:
            raise StaleCatalog
        job.epoch = self._epoch
        try:
            job.prepare(self._sqlite)
        except apsw.Error as error:
            raise self._sqlite.failure(error) from error
        self.end()
        if not job.draft.is_empty:
            committer.commit(job)

    def _write_in(self, transaction: Transaction, work: Callable[[Draft], T]) -> T:
        transaction.check()
        self._refuse_in_lone_load()
        sqlite = transaction.sqlite
        draft = Draft(sqlite)
        try:
            result = work(draft)
        except apsw.Error as error:
            raise sqlite.failure(error) from error

        def apply() -> None:
            try:
                draft.apply(sqlite)
            except STATEMENT_ERRORS as error:
                raise sqlite.failure(error) from error

        def apply_or_lose_transaction() -> None:
            try:
                apply()
            except (Error, MemoryError):
                sqlite.roll_back()
                raise

        # A savepoint copies every page that is touched, and SQLite undoes one row's change by itself.
        if draft.is_one_row or transaction.depth_of(Scope.STATEMENT) is not None:
            transaction.change(apply)
        elif draft.is_uninterruptible:
            transaction.change(apply_or_lose_transaction)
        else:
            self._as_statement(lambda _: transaction.change(apply), lock_timeout=0)
        return result

    def write_alone(self, work: Callable[[SQLiteConnection], T], *, lock_timeout: float) -> T:
        """Run `work` once, as one atomic write that may touch any partition. Raises `StaleCatalog` like `write`."""
        bound_to = self._catalog if self._transaction is None else self._transaction.catalog

        def checked(admin: Admin) -> T:
            if admin.catalog.version != bound_to.version:
                raise StaleCatalog
            return work(admin.sqlite)

        return self.administer(checked, lock_timeout=lock_timeout)

    def load(
        self, tables: Sequence[Table], chunks: Iterable[Sequence[Columns]], *, keep_existing: bool, lock_timeout: float
    ) -> None:
        """Write many rows as one statement. Raises `StaleCatalog` like `write`, before it takes any chunk."""
        bound_to = self._catalog if self._transaction is None else self._transaction.catalog

        def loaded(transaction: Transaction) -> None:
            if transaction.catalog.version != bound_to.version:
                raise StaleCatalog
            self.load_under_way = Load(transaction, tables, keep_existing=keep_existing)
            self.load_under_way.run(chunks)

        self.end()
        outer = self.load_under_way
        try:
            self._as_statement(loaded, lock_timeout, Scope.LOAD)
        finally:
            self.load_under_way = outer

    def _refuse_in_lone_load(self) -> None:
        """The write would be reported as done, and yet be undone if the load fails."""
        if self.load_under_way is not None and self._depth_of(Scope.LOAD) == 0:
            raise StorageError("While its rows are being loaded, their source can write only within a transaction.")

    def administer(self, work: Callable[[Admin], T], *, lock_timeout: float) -> T:
        """Run `work` once, as one atomic write that may change the catalog. It ends the snapshot."""

        def administered(transaction: Transaction) -> T:
            admin = Admin(transaction.sqlite, transaction.catalog)
            result = transaction.change(lambda: work(admin))
            transaction.catalog = admin.catalog
            return result

        self.end()
        return self._as_statement(administered, lock_timeout)

    def _as_statement(self, work: Callable[[Transaction], T], lock_timeout: float, scope: Scope = Scope.STATEMENT) -> T:
        depth = self._depth
        try:
            result = work(self._start(scope, lock_timeout))
            self.watch()
            self._keep(depth)
        except BaseException:
            self._undo(depth)
            raise
        return result

    @contextmanager
    def atomically(self, lock_timeout: float) -> Iterator[None]:
        """Make the reads and writes of a `with` block one serializable step, which leaves nothing if it raises.

        Raises `StaleCatalog` if the catalog is no longer the one that `begin` returned. Call `end_request` later.
        """
        depth, transaction = self._depth, self._transaction
        bound_to = self._catalog if transaction is None else transaction.catalog
        try:
            if self._start(Scope.STATEMENT, lock_timeout).catalog.version != bound_to.version:
                raise StaleCatalog
            yield
            self.watch()
            self._keep(depth)
        except GeneratorExit:  # Ctrl-C skipped the block's end. Its level is gone, and `depth` may be another's now.
            raise
        except BaseException:
            self._undo(depth)
            raise

    # Transactions of several statements

    @property
    def in_transaction(self) -> bool:
        """Whether the user has one open. A sandbox does not count, and nor does `atomically`."""
        return self._depth_of(Scope.TRANSACTION, Scope.BLOCK) is not None

    def begin_transaction(self, lock_timeout: float) -> None:
        """Take the write lock, and hold it until `commit` or `rollback`."""
        self._refuse_nesting()
        self._enter(Scope.TRANSACTION, lock_timeout)

    def commit(self) -> None:
        """The transaction is over afterwards, even if the commit fails."""
        self._refuse_in_block()
        depth = self._depth_of(Scope.TRANSACTION)
        if depth is None:
            raise StorageError("There is no open transaction to commit.")
        self._commit(depth)

    def rollback(self) -> None:
        """Does nothing if no transaction is open."""
        self._refuse_in_block()
        if (depth := self._depth_of(Scope.TRANSACTION)) is not None:
            self._roll_back(depth)

    def transaction(self, lock_timeout: float) -> AbstractContextManager[None]:
        """Commit the statements of a `with` block together, unless it raises."""
        self._refuse_nesting()
        return self._block(Scope.BLOCK, lock_timeout)

    def savepoint(self) -> AbstractContextManager[None]:
        """Within a transaction or a sandbox, undo the statements of a `with` block if it raises. These nest."""
        if self._transaction is None:
            raise StorageError("A savepoint needs an open transaction.")
        return self._block(Scope.SAVEPOINT, lock_timeout=0)

    @contextmanager
    def _block(self, scope: Scope, lock_timeout: float) -> Iterator[None]:
        self.end_request()
        depth = self._depth
        try:
            self._enter(scope, lock_timeout)
            yield
            if self._depth <= depth:
                raise StorageError("The transaction was rolled back, because its session ended. Nothing was written.")
            self._commit(depth)
        except BaseException:
            self._roll_back(depth)
            raise

    def _refuse_nesting(self) -> None:
        if self.in_transaction:
            raise StorageError("A transaction is already open in this session, and transactions do not nest.")

    def _refuse_in_block(self) -> None:
        """The rest of the block would be committed statement by statement, and survive an exception."""
        if self.load_under_way is not None:
            raise StorageError("While its rows are being loaded, their source cannot end the transaction.")
        if self._depth_of(Scope.BLOCK, Scope.SAVEPOINT) is not None:
            raise StorageError(
                "This transaction belongs to a `with session.transaction()' block, which commits at its end, "
                "or rolls back if it raises."
            )

    @property
    def in_sandbox(self) -> bool:
        return self._depth_of(Scope.SANDBOX) is not None

    def begin_sandbox(self, lock_timeout: float) -> None:
        """Take the write lock until `end_sandbox`, which drops all that was written, committed transactions too."""
        if self._transaction is not None:
            raise StorageError("A sandbox cannot start inside a transaction or another sandbox.")
        self._enter(Scope.SANDBOX, lock_timeout)

    def end_sandbox(self) -> None:
        if self.in_sandbox:
            self._roll_back(0)

    # The whole database

    def shrink(self, lock_timeout: float) -> bool:
        """Give the room of deleted data back. Returns False in a transaction, where SQLite cannot."""
        if self._transaction is not None:
            return False
        self.administer(lambda admin: merge_fulltext_indexes(admin.sqlite), lock_timeout=lock_timeout)
        self.database.writing_committer().vacuum(Ticket(self.watch, lock_timeout))
        return True

    # The levels of the write transaction

    @property
    def _depth(self) -> int:
        return 0 if self._transaction is None else self._transaction.depth

    def _depth_of(self, *scopes: Scope) -> int | None:
        transaction = self._transaction
        return None if transaction is None else transaction.depth_of(*scopes)

    def _enter(self, scope: Scope, lock_timeout: float) -> None:
        self.end_request()
        depth, self._has_moved_on = self._depth, True
        try:
            self._start(scope, lock_timeout)
        except BaseException:
            self._undo(depth)
            raise

    def _commit(self, depth: int) -> None:
        try:
            self._has_moved_on = True
            self.end_request()
            self._keep(depth)
        except BaseException:
            self._undo(depth)
            raise

    def _roll_back(self, depth: int) -> None:
        self._has_moved_on = True
        self._undo(depth)

    def _start(self, scope: Scope, lock_timeout: float) -> Transaction:
        self._refuse_in_lone_load()
        if self._transaction is None:
            self.end()
            self._transaction = Transaction(self.database.writing_committer(), Ticket(self.watch, lock_timeout))
        self._transaction.start(scope)
        return self._transaction

    def _keep(self, depth: int) -> None:
        assert self._transaction is not None
        if depth == 0:
            self.end()
        self._transaction.keep(depth)
        if depth == 0:
            self._catalog, self._transaction = self._transaction.catalog, None

    def _undo(self, depth: int) -> None:
        try:
            self._undo_once(depth)
        except KeyboardInterrupt:
            self._undo_once(depth)
            raise

    def _undo_once(self, depth: int) -> None:
        self.end()
        if self._transaction is not None:
            self._transaction.undo(depth)
            if depth == 0:
                self._transaction = None
