"""Each guarantee in the manual names a test that exists."""

import re
from pathlib import Path

TESTS = Path(__file__).parent.parent


def test_each_guarantee_names_its_tests():
    page = (TESTS.parent / "docs/reliability.md").read_text(encoding="utf-8")
    sources = "".join(file.read_text(encoding="utf-8") for file in TESTS.rglob("test_*.py"))
    named = [re.findall(r"`(test_\w+)`", line) for line in page.splitlines() if line.startswith("| **")]
    assert named and all(named)
    assert [name for names in named for name in names if f"def {name}(" not in sources] == []
