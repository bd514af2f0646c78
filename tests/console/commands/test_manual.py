"""The generated parts of docs/console.md."""

import subprocess
import sys
from pathlib import Path

GENERATOR = Path(__file__).parents[3] / "docs" / "tools" / "console_tables.py"


def test_the_tables_of_commands_keys_and_flags_are_up_to_date():
    assert subprocess.run([sys.executable, GENERATOR, "--check"]).returncode == 0, f"Run python {GENERATOR}"
