"""`python -m ngqlite_console` is the `ngqlite` command."""

from ngqlite_console.main import command

raise SystemExit(command())
