"""Data in and out of a space: `:import` and `:dump`."""

from ngqlite_console.transfer.arguments import IMPORT_USAGE
from ngqlite_console.transfer.dump import dump_lines
from ngqlite_console.transfer.load import import_command
from ngqlite_console.transfer.waiting import execute_waiting

__all__ = ["IMPORT_USAGE", "dump_lines", "execute_waiting", "import_command"]
