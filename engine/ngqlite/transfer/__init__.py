"""Data in and out of a space, for the console and Python alike.

An import goes through four folders: `reading` turns a source into cells, `matching` decides which column feeds which
field, `converting` turns cells into values and finds their types, and `loading` creates the schema and writes the
rows. `dumping` goes the other way.

The console decodes its scripts with `reading.encoding`, so this file imports little and start-up stays quick.
"""

from typing import TYPE_CHECKING

from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.summary import LoadSummary

if TYPE_CHECKING:
    from ngqlite.transfer.reading.table import ProgressBar

__all__ = ["LoadOptions", "LoadSummary", "load"]


def load(
    session: SessionLike, source: object, options: LoadOptions, progress: "ProgressBar | None" = None
) -> LoadSummary:
    """Import a path, a pandas, Polars or Arrow table, or a NetworkX graph."""
    from ngqlite.transfer.loading.job import run_import

    return run_import(session, source, options.checked(), progress)
