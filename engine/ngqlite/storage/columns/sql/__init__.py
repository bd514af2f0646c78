"""Turns a piece of plan into one query for DuckDB. It imports no DuckDB, so the planner may try it freely."""
