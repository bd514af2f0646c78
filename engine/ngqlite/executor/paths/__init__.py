"""The operators that go many steps: GO, paths of a variable length, shortest paths and subgraphs."""
