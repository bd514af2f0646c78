"""Storage: one SQLite file, and the only place with SQL.

A `Database` is a file. Each session has a `Connection` to it, on which it reads snapshots and prepares writes;
the database's one `Committer` puts those writes on disk. docs/storage.md describes the format and the locks.
"""

from ngqlite.storage.admin import Admin
from ngqlite.storage.bulk import Loader
from ngqlite.storage.codec import decoder, encoder
from ngqlite.storage.committer import StaleCatalog
from ngqlite.storage.connection import Connection
from ngqlite.storage.database import Database
from ngqlite.storage.layout import alive, column_name, index_name, reverse_index_name, table_name
from ngqlite.storage.partition import fits, partitioner
from ngqlite.storage.rows import Draft, Table

__all__ = [
    "Admin",
    "Connection",
    "Database",
    "Draft",
    "Loader",
    "StaleCatalog",
    "Table",
    "alive",
    "column_name",
    "decoder",
    "encoder",
    "fits",
    "index_name",
    "partitioner",
    "reverse_index_name",
    "table_name",
]
