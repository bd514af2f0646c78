"""The fixtures, as a project that has installed ngqlite sees them."""

import subprocess
import sys
from pathlib import Path

import pytest

import ngqlite

EXAMPLE = Path(__file__).parents[2] / "examples" / "testing-an-application"


def test_the_example_project_passes():
    command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    done = subprocess.run(command, cwd=EXAMPLE, capture_output=True, text=True)
    assert done.returncode == 0 and "4 passed" in done.stdout, done.stdout


@pytest.mark.parametrize("_", range(2))
def test_each_test_has_a_fresh_database_that_both_fixtures_share(ngqlite_session, ngqlite_server, _):
    ngqlite_session.execute("CREATE SPACE once(vid_type = INT64)")
    with ngqlite.connect(ngqlite_server.url) as remote:
        assert remote.execute("SHOW SPACES").rows == [("once",)]


@pytest.mark.ngqlite(init=EXAMPLE / "schema.ngql", strict=True)
def test_the_marker_sets_scripts_and_dialect(ngqlite_session):
    assert ngqlite_session.space == "social"
    with pytest.raises(ngqlite.Error, match="YIELD|yield"):
        ngqlite_session.execute("GO FROM 'a' OVER follows")


def test_the_plugin_does_not_load_the_engine():
    program = "import sys, ngqlite_console.pytest_plugin; sys.exit('ngqlite' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
