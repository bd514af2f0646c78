"""The old import path, until its last user has switched."""

from ngqlite.transfer.reading.encoding import EncodingError, read_blocks, read_lines

__all__ = ["EncodingError", "read_blocks", "read_lines"]
