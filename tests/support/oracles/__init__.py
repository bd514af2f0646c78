"""Seeded checks that need no expected answer: two ways to ask one question must give the same rows.

`dataset` draws a graph, `expressions` and `sources` draw the parts of queries, `claims` says which queries must agree,
`judge` runs them in the variants of the engine, and `replay` turns a disagreement into a small script.
A long run: `PYTHONPATH=tests python -m support.oracles --count 200000 --jobs 2`.
"""
