"""The former place of `running.console`."""

from typing import Any

from ngqlite_console.running import console
from ngqlite_console.running.console import Bail, Capture, Quit

__all__ = ["Bail", "Capture", "Console", "Quit"]


class Console(console.Console):
    def __init__(self, connector: Any, target: str | None, printer: Any) -> None:
        from ngqlite_console.commands import run_command

        super().__init__(connector.open(target), printer, run_command, connector.open)
