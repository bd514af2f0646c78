"""The bounds on what a catalog may hold. They are NebulaGraph's, unless a comment gives another reason."""

# SQLite allows 2000 columns in a table, and as many in the result of a query that also reads the keys.
MAX_PROPERTIES = 1900
# SHOW PARTS lists every partition, and each has a lock.
MAX_PARTITIONS = 65_535
MAX_COMMENT_BYTES = 256
MAX_INDEX_FIELDS = 16
MAX_INDEXED_STRING_BYTES = 256
S2_OPTION_RANGES = {"s2_max_level": (0, 30), "s2_max_cells": (1, 32)}
MAX_USER_NAME_BYTES = 16
MAX_PASSWORD_BYTES = 24
