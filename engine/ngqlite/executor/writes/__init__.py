"""The operators that change the graph.

Each gathers its input, computes the keys of its rows, locks their partitions, and drafts its changes. Storage applies a
draft whole, so a write that fails halfway has changed nothing.
"""
