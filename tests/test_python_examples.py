"""The Python examples in the manual run, also a second time, and print what their comments say."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/import.md"])
def test_the_examples_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    program = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S))
    expected = re.findall(r"print\(.*\)  # (.*)", program)
    assert expected
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        exec(program, {})
        assert capsys.readouterr().out.splitlines() == expected
