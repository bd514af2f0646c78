"""On a cluster a new name is refused for a while. The cluster here is a session that refuses on cue."""

import io
from pathlib import Path

import pytest

import ngqlite
from ngqlite.transfer import waiting
from ngqlite.transfer.waiting import execute_waiting
from ngqlite_console.cli.consoles import console_on
from ngqlite_console.commands.transfer import import_command
from ngqlite_console.output.printer import Printer
from ngqlite_console.running.script import run_text

NO_SCHEMA = "SemanticError: No schema found for `t'"


class SlowCluster:
    is_remote = True

    def __init__(self, session):
        self.session = session
        self.refusals = []

    def __getattr__(self, name):
        return getattr(self.session, name)

    def execute(self, text, params=None):
        if self.refusals and not text.startswith(("SHOW", "DESCRIBE")):
            raise ngqlite.Error(self.refusals.pop())
        return self.session.execute(text, params)

    def execute_columns(self, text, names, chunks):
        if self.refusals:
            raise ngqlite.Error(self.refusals.pop())
        return self.session.execute_columns(text, names, chunks)


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setattr(waiting, "_PAUSE_SECONDS", 0)
    with ngqlite.connect() as session:
        cluster = SlowCluster(session)
        execute_waiting(cluster, "CREATE SPACE s(vid_type = INT64); USE s; /* ; */ CREATE TAG IF NOT EXISTS `t`(a int)")
        yield cluster


@pytest.mark.parametrize("refusal", [NO_SCHEMA, "SpaceNotFound: SpaceName `s`", "Storage Error: Part not found"])
def test_a_new_name_is_waited_for(cluster, refusal):
    cluster.refusals = [refusal] * 3
    execute_waiting(cluster, "USE s; INSERT VERTEX t(a) VALUES 1:(2)")
    assert cluster.execute("FETCH PROP ON t 1 YIELD t.a").rows == [(2,)]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        ("INSERT VERTEX u() VALUES 1:()", "SemanticError: No schema found for `u' Did you mean `t'?"),
        ("UPDATE VERTEX ON t 1 SET a = 1", "Storage Error: Vertex or edge not found."),
        ("UPSERT VERTEX ON t 1 SET a = a + 1; INSERT VERTEX t() VALUES 2:()", NO_SCHEMA),
    ],
)
def test_other_refusals_are_final(cluster, text, refusal):
    cluster.refusals = [refusal] * 2
    with pytest.raises(ngqlite.Error):
        execute_waiting(cluster, text)
    assert len(cluster.refusals) == 1


def test_patience_runs_out(cluster, monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    execute_waiting(cluster, "ALTER TAG t ADD (b int)")
    cluster.refusals = [NO_SCHEMA]
    with pytest.raises(ngqlite.Error, match="No schema"):
        execute_waiting(cluster, "INSERT VERTEX t(b) VALUES 1:(2)")


def test_an_import_checks_the_whole_file_first_and_then_waits(cluster, tmp_path):
    file = tmp_path / "t.csv"
    file.write_text("vid,a\n" + "1,1\n" * 20_000 + "2,x\n")
    with pytest.raises(ngqlite.Error, match="line 20002"):
        import_command(cluster, f"'{file}' t")
    assert cluster.execute("LOOKUP ON t YIELD id(vertex)").rows == []
    file.write_text("vid,a\n1,1\n2,2\n")
    cluster.refusals = [NO_SCHEMA]
    assert "Imported 2 rows into tag `t'. A server has no transactions" in import_command(cluster, f"'{file}' t")


@pytest.mark.parametrize(
    ("sleeps", "format", "line", "waits"),
    [
        (True, "table", ":import u.csv u", True),
        (False, "csv", "INSERT VERTEX u() VALUES 1:()", True),
        (True, "table", "INSERT VERTEX u() VALUES 1:()", False),
    ],
)
def test_the_console_waits_in_an_import_and_in_place_of_sleep(cluster, sleeps, format, line, waits):
    Path("u.csv").write_text("vid\n1\n")
    shell = console_on(cluster, Printer(io.StringIO(), io.StringIO()))
    shell.sleeps, shell.printer.format = sleeps, format
    run_text(shell, "CREATE TAG u()", None)
    cluster.refusals = ["SemanticError: No schema found for `u'"] * 2
    run_text(shell, line, None)
    assert (not shell.failed, not cluster.refusals) == (waits, waits)
