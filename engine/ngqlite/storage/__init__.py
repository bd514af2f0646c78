"""Storage: one SQLite file, and the only place with SQL.

A `Database` is a file. Each session has a `Connection` to it, on which it reads snapshots and prepares writes;
the database's one `Committer` puts those writes on disk. docs/internals/storage.md has the format and the locks.
"""

from ngqlite.storage.file.codec import decoder, encoder
from ngqlite.storage.file.layout import alive, column_name, index_name, reverse_index_name, table_name
from ngqlite.storage.file.partition import fits, partitioner
from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.storage.transactions.admin import Admin
from ngqlite.storage.transactions.committer import StaleCatalog
from ngqlite.storage.transactions.connection import Connection
from ngqlite.storage.transactions.database import Database, is_open_database
from ngqlite.storage.transactions.rows import Draft, Table

__all__ = [
    "Admin",
    "Connection",
    "Database",
    "Draft",
    "SQLiteConnection",
    "StaleCatalog",
    "Table",
    "alive",
    "column_name",
    "decoder",
    "encoder",
    "fits",
    "index_name",
    "is_open_database",
    "partitioner",
    "reverse_index_name",
    "table_name",
]
