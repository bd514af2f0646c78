"""FTS5 keeps the words of deleted rows until it merges its index, and VACUUM would copy them."""

from ngqlite.storage.file.sqlite import SQLiteConnection


def merge_fulltext_indexes(sqlite: SQLiteConnection) -> bool:
    """Returns whether the file has any."""
    tables = sqlite.execute("SELECT name FROM sqlite_schema WHERE sql GLOB 'CREATE VIRTUAL TABLE f*'").fetchall()
    for (table,) in tables:
        sqlite.execute(f"INSERT INTO {table}({table}) VALUES ('optimize')")
    return bool(tables)
