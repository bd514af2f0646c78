"""The console's `:` commands. Importing a module of them enters them in the registry."""

from ngqlite_console.commands import captures, database, manual, scripts, settings, transfer
from ngqlite_console.commands.registry import Command, all_commands, find_command, run_command

__all__ = [
    "Command",
    "all_commands",
    "captures",
    "database",
    "find_command",
    "manual",
    "run_command",
    "scripts",
    "settings",
    "transfer",
]
