"""`ngqlite_sandbox`, the settings, and transcripts as tests, in a project of their own."""

import subprocess
import sys

import pytest

import ngqlite

SCHEMA = """
CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int); CREATE TAG loaded(mark int);
INSERT VERTEX t(n) VALUES 1:(1); INSERT VERTEX loaded(mark) VALUES 0:(rand64());
"""
SANDBOXED = """
import pytest
import ngqlite

loads = set()

@pytest.mark.parametrize("turn", range(3))
def test_it(ngqlite_sandbox, turn):
    run = ngqlite_sandbox.execute
    loads.update(run("FETCH PROP ON loaded 0 YIELD loaded.mark").rows)
    assert len(loads) == 1
    assert run("MATCH (v:t) RETURN id(v), v.t.n").rows == [(1, 1)]
    assert run("SHOW SPACES").rows == [("s",)]

    run("UPDATE VERTEX ON t 1 SET n = 2; CREATE TAG more(); CREATE SPACE other(vid_type = INT64)")
    run("BEGIN; INSERT VERTEX t(n) VALUES 2:(2); COMMIT")
    run("BEGIN; INSERT VERTEX t(n) VALUES 3:(3); ROLLBACK")
    with ngqlite_sandbox.transaction():
        ngqlite_sandbox.execute_many("INSERT VERTEX t(n) VALUES $v:($v)", ["v"], [(4,)])
    with pytest.raises(ngqlite.Error):
        run("INSERT VERTEX t(n) VALUES 5:(5), 6:('six')")
    with pytest.raises(ngqlite.Error):
        run("COMMIT")
    run("ROLLBACK")
    assert sorted(run("MATCH (v:t) RETURN id(v), v.t.n").rows) == [(1, 2), (2, 2), (4, 4)]

    if turn == 0:
        run("BEGIN; DROP SPACE s")
    if turn == 1:
        ngqlite_sandbox.close()
"""
PAGE = "```\nnebula> FETCH PROP ON t 1 YIELD t.n AS n\n+---+\n| n |\n+---+\n| 1 |\n+---+\n```\n"


@pytest.fixture
def project(tmp_path):
    def run(files, *arguments, settings=""):
        ini = f"[pytest]\nngqlite_init = schema.ngql\n{settings}\n"
        for name, text in {"pytest.ini": ini, "schema.ngql": SCHEMA, **files}.items():
            (tmp_path / name).write_text(text)
        command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    return run


def test_the_sandbox_is_loaded_once_and_undoes_whatever_a_test_does(project):
    assert "3 passed" in (output := project({"test_it.py": SANDBOXED})), output


def test_the_sandbox_refuses_a_server_that_could_not_see_it(project):
    output = project({"test_it.py": "def test_it(ngqlite_sandbox, ngqlite_session): pass"})
    assert "1 error" in output and "No other session can see" in output


def test_transcripts_are_collected_only_when_asked_for(project):
    files = {"right.md": PAGE, "wrong.md": PAGE.replace("| 1 |", "| 2 |"), "prose.md": "Prose.\n"}
    assert "no tests ran" in project(files)
    output = project(files, "--ngqlite-transcripts")
    assert "1 failed, 1 passed in" in output and "wrong.md:2: nebula> FETCH" in output and "-| 2 |" in output


def test_the_ini_file_asks_for_transcripts_and_a_released_dialect(project):
    files = {"t.md": "nebula> RETURN [] AS nothing\n"}
    assert "1 passed" in project(files, settings="ngqlite_transcripts = true\nngqlite_strict = true")
    assert "1 failed" in project(files, settings="ngqlite_transcripts = true\nngqlite_strict_version = 3.8")


@pytest.mark.ngqlite(strict="3.8", timezone="+08:00")
@pytest.mark.parametrize("fixture", ["ngqlite_session", "ngqlite_sandbox", "ngqlite_server"])
def test_the_marker_asks_for_a_released_dialect_and_a_zone(request, fixture):
    given = request.getfixturevalue(fixture)
    with ngqlite.connect(given.url) if fixture == "ngqlite_server" else given as session:
        assert session.execute("RETURN datetime('2020-01-01T08:00:00').hour").rows == [(0,)]
        with pytest.raises(ngqlite.Error, match=r"3\.8"):
            session.execute("RETURN []")
