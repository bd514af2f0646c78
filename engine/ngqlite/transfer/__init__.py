"""Data in and out of a space, for the console and Python alike.

The console decodes its scripts with `reading.encoding`, so this file imports little and start-up stays quick.
"""

from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.summary import LoadSummary

__all__ = ["LoadOptions", "LoadSummary", "load"]


def load(session: SessionLike, source: object, options: LoadOptions) -> LoadSummary:
    """Import a path, a pandas, Polars or Arrow table, or a NetworkX graph."""
    from ngqlite.transfer.loading.job import run_import

    return run_import(session, source, options)
