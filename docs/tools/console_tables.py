"""Rewrites the generated tables of docs/console.md. With --check, only says whether they are up to date."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from ngqlite_console.cli.flags import console_parser
from ngqlite_console.commands import all_commands
from ngqlite_console.commands.manual import KEYS

PAGE = Path(__file__).parent.parent / "console.md"


def table(heading: str, rows: Iterable[tuple[str, str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|").replace("$", "\\$") for cell in row) for row in rows]
    return "".join(f"| {line} |\n" for line in [f"{heading} | Meaning", "--- | ---", *lines])


def flag_rows() -> Iterable[tuple[str, str]]:
    for action in console_parser()._actions:
        spellings = [name for name in action.option_strings if f"-{name}" not in action.option_strings]
        value = "|".join(action.choices) if action.choices else action.metavar or ""
        purpose = action.help or ""
        usage = f"{', '.join(spellings)} {value}".strip()
        yield f"`{usage}`", f"{purpose[0].upper()}{purpose[1:]}."


def main() -> int:
    tables = {
        "commands": table("Command", [(f"`{command.usage}`", command.summary) for command in all_commands()]),
        "keys": table("Key", KEYS.items()),
        "flags": table("Flag", flag_rows()),
    }
    old = PAGE.read_text(encoding="utf-8")
    new = re.sub(r"(?s)(<!-- generated: (\w+) -->\n).*?(?=<!-- end -->)", lambda mark: mark[1] + tables[mark[2]], old)
    if "--check" in sys.argv:
        return int(new != old)
    PAGE.write_text(new, encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
