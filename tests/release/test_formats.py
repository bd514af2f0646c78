"""A database of each released format opens whole, answers as it did, and takes writes.

`format_N.ngql` made `format_N.db`, and `format_N.txt` has its answers.
"""

import shutil
from pathlib import Path

import pytest

import ngqlite
from ngqlite.storage.file.format import MIGRATIONS
from support.command import run_ngqlite

FOLDER = Path(__file__).parent


@pytest.fixture(params=range(1, len(MIGRATIONS) + 1))
def kept(request, tmp_path):
    kept = FOLDER / f"format_{request.param}.db"
    shutil.copy(kept, tmp_path / "graph.db")
    return kept


def test_it_answers_and_takes_writes(kept, tmp_path):
    done = run_ngqlite("test", kept.with_suffix(".txt"), cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    with ngqlite.connect(tmp_path / "graph.db") as session:
        assert session.check() == []


def test_it_holds_what_its_script_makes_today(kept, tmp_path):
    assert run_ngqlite("new.db", "--bail", "-f", kept.with_suffix(".ngql"), cwd=tmp_path).returncode == 0
    for space in ("kinds", "integers"):
        for name in ("graph", "new"):
            run_ngqlite(f"{name}.db", "-e", f"USE {space}", "-e", f":dump {name}-{space}.ngql", cwd=tmp_path)
        assert (tmp_path / f"graph-{space}.ngql").read_bytes() == (tmp_path / f"new-{space}.ngql").read_bytes()


def test_its_users_keep_their_passwords_and_roles(kept, tmp_path):
    with pytest.raises(ngqlite.AuthenticationError):
        ngqlite.connect(tmp_path / "graph.db", user="reader", password="a guess")
    with ngqlite.connect(tmp_path / "graph.db", user="reader", password="only reads") as session:
        assert session.execute("USE kinds; LOOKUP ON bare YIELD id(vertex)").rows == [("high",)]
        with pytest.raises(ngqlite.PermissionDeniedError):
            session.execute('DELETE VERTEX "high"')
