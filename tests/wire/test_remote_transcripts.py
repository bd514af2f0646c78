"""The golden scripts give the same output through a server as they do embedded."""

from pathlib import Path

import pytest

from ngqlite_console.main import main

ROOT = Path(__file__).parents[2]
GOLDEN = ROOT / "tests" / "golden"


@pytest.mark.parametrize("script", sorted(path.relative_to(GOLDEN).as_posix() for path in GOLDEN.rglob("*.md")))
def test_transcript(script, ngqlite_server, tmp_path, monkeypatch, capsys):
    for folder in "tests", "examples":
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    flags = ["-addr", ngqlite_server.host, "-port", str(ngqlite_server.port), "-p", ngqlite_server.password]
    if main(["test", *flags, str(GOLDEN / script)]) != 0:
        pytest.fail(capsys.readouterr().out, pytrace=False)
