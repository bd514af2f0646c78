"""BEGIN, COMMIT and ROLLBACK."""

from ngqlite.executor.commands.base import runs
from ngqlite.executor.run import Run
from ngqlite.plan.commands import Command
from ngqlite_grammar import syntax


@runs(syntax.Begin)
def begin(command: Command[syntax.Begin], run: Run) -> None:
    run.connection.begin_transaction(run.lock_timeout)


@runs(syntax.Commit)
def commit(command: Command[syntax.Commit], run: Run) -> None:
    """Without an open transaction it fails, since the caller believes that something is being kept."""
    run.connection.commit()


@runs(syntax.Rollback)
def rollback(command: Command[syntax.Rollback], run: Run) -> None:
    """Without an open transaction it succeeds, so that a handler of errors can always send it."""
    if not run.connection.in_transaction:
        run.notes.append("No transaction is open, so nothing was rolled back.")
        return
    in_use = run.catalog.spaces.get(run.session.space or "")
    run.connection.rollback()
    if in_use is not None:
        # If the transaction renamed the space in use, the session follows it back.
        names = {space.id: space.name for space in run.connection.begin().spaces.values()}
        run.session.space = names.get(in_use.id, in_use.name)
