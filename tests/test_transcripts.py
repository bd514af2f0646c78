"""Every `nebula>` transcript in the repository is a test. `ngqlite test --update FILE` rewrites one."""

from pathlib import Path

import pytest

from ngqlite_console.golden.transcript import read_transcript
from ngqlite_console.main import main

ROOT = Path(__file__).parent.parent
FOLDERS = ("tests", "examples", "docs")
DOCUMENTS = [ROOT / "README.md", *sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.md"))]
TRANSCRIPTS = [
    path.relative_to(ROOT).as_posix()
    for path in DOCUMENTS
    if read_transcript(path.read_text(encoding="utf-8").split("\n")).examples
]


@pytest.mark.parametrize("document", TRANSCRIPTS)
def test_transcript(document, tmp_path, monkeypatch, capsys):
    # Transcripts name files from the repository's root. What they write there lands in the temporary folder.
    for folder in FOLDERS:
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    if main(["test", str(ROOT / document)]) != 0:
        pytest.fail(capsys.readouterr().out, pytrace=False)
