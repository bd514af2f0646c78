"""What the topics share: the table of handlers, and the one way in which the catalog changes."""

from collections.abc import Callable

from ngqlite.catalog.lookup import latest
from ngqlite.catalog.model import Catalog, Space
from ngqlite.executor.run import Run
from ngqlite.plan.commands import Handlers
from ngqlite.result import Row
from ngqlite.storage.transactions.admin import Admin
from ngqlite.values import DateTime

# A handler that makes no table returns None.
runs: Handlers[list[Row] | None] = Handlers()


def change_catalog(run: Run, change: Callable[[Catalog], Catalog]) -> None:
    """`change` gets the catalog as it is under the write lock, so that another process's changes are kept."""

    def work(admin: Admin) -> None:
        if (changed := change(admin.catalog)) is not admin.catalog:
            admin.install(changed)

    run.connection.administer(work, lock_timeout=run.lock_timeout)


def change_space(run: Run, space: Space, change: Callable[[Catalog, Space], Catalog]) -> None:
    change_catalog(run, lambda catalog: change(catalog, latest(catalog, space)))


def moment(epoch_seconds: float) -> DateTime:
    return DateTime.from_microseconds(round(epoch_seconds * 1_000_000))
