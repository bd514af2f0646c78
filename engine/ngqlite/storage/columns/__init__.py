"""The column engine: copies of tables in an in-memory DuckDB, for reads that touch many rows.

It is only ever a faster way to an answer that SQLite and Python can give too. So whatever it cannot do exactly, or
within its limits, it declines. docs/internals/columns.md explains the whole.

Only `engine.py`, `loading.py` and `copies.py` need the extra `analytics`, and nothing imports them before it pays.
"""
