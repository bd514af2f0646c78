"""The file: its format, and how tags, edges and values lie in SQLite's tables."""
