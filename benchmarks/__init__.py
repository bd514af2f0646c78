"""Times ngqlite against other embedded graph databases. Run `python -m benchmarks --help`."""
