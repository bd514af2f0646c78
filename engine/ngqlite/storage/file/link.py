"""The former name of `SQLiteConnection`."""

from ngqlite.storage.file.sqlite import SQLiteConnection

Link = SQLiteConnection
