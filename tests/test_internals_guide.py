"""The guide to the internals shows real trees, and names real files and rules. Its transcripts run with the others."""

import re
import subprocess
import sys
from pathlib import Path

from ngqlite.planner.rules import RULE_NAMES

ROOT = Path(__file__).parent.parent
GUIDE = ROOT / "docs" / "internals"


def test_its_trees_are_current():
    subprocess.run([sys.executable, ROOT / "docs" / "tools" / "internals.py", "--check"], check=True)


def test_it_lists_every_rule():
    table = (GUIDE / "planner.md").read_text(encoding="utf-8").partition("## The rules")[2].partition("\n## ")[0]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", table, re.M)))
    assert sorted(listed) == sorted(RULE_NAMES)


def test_every_file_that_it_names_exists():
    folders = ("console", "engine", "grammar", "tests", "docs")
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for folder in folders for path in (ROOT / folder).rglob("*")]
    text = "".join(page.read_text(encoding="utf-8") for page in GUIDE.glob("*.md"))
    named = set(re.findall(r"`([\w/]+(?:\.py|\.toml|\.lark|/))`", text))
    assert len(named) > 40
    assert [name for name in named if not any(path.endswith("/" + name.rstrip("/")) for path in paths)] == []
