"""Dump, restore and import through the wire, against an imitation of a released cluster."""

import datetime
from pathlib import Path

import pytest

import ngqlite
from ngqlite import DateTime, RowError, SemanticError, StorageError, Time
from ngqlite.transfer import waiting
from ngqlite.transfer.dumping.script import dump_lines
from support.cluster import Cluster
from support.command import run_ngqlite

SCHEMA = r"""
CREATE SPACE s(vid_type = INT64) COMMENT = "the \"space\""; USE s;
CREATE TAG t(
    at datetime DEFAULT datetime("2017-03-04T00:00:01+00:00"), day date NOT NULL DEFAULT date("2017-03-04"),
    clock time DEFAULT time("01:02:03+00:00"), file string DEFAULT "C:\\new\n\"x\"" COMMENT "the \"real\" age",
    made timestamp DEFAULT now(), stamp string DEFAULT toString(now()), word string DEFAULT "now()",
    nothing int DEFAULT NULL COMMENT "\n) ttl_duration = 5, ttl_col = \"\", comment = \"no\"", ratio double DEFAULT 2.0
) ttl_duration = 999999999, ttl_col = "made", comment = "a\\n \"b\"\n) ttl_duration = 7, ttl_col = \"\"";
CREATE EDGE e(n int8 NOT NULL);
CREATE TAG INDEX by_file ON t(file(5)) COMMENT "an \"index\"\\"; CREATE EDGE INDEX every_e ON e();
INSERT VERTEX t(at, clock) VALUES 1:(datetime("2024-01-01T20:00:00+00:00"), time("23:30:00+00:00")), 2:(NULL, NULL);
INSERT EDGE e(n) VALUES 1->2:(1), 1->9@3:(2)
"""
INSERT = "INSERT EDGE e(n) VALUES $src->0:($n)"
FAULTS = ["RPC failure, probably timeout.", "Not the leader of 3. Please retry later."]


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setattr(waiting, "_PAUSE_SECONDS", 0)
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def remote(cluster):
    with cluster.connect() as session:
        yield session


def state(session):
    queries = ["DESCRIBE TAG t", "LOOKUP ON t YIELD vertex AS v", "LOOKUP ON e YIELD edge AS e"]
    return [sorted(map(repr, session.execute(f"USE s; {query}"))) for query in queries]


def caveats_of(session):
    caveats = []
    comments = [line for line in dump_lines(session, ngqlite.connect, caveats.append) if line.startswith("#")]
    assert comments == [f"# {caveat}" for caveat in caveats]
    return " ".join(caveats)


def test_a_space_goes_to_the_cluster_and_comes_back_the_same(cluster, remote):
    with ngqlite.connect("first.db") as first:
        first.execute(SCHEMA)
        original = state(first)
    assert run_ngqlite("first.db", "-e", "USE s", "-e", ":dump there.ngql").stderr == ""
    cluster.fail("INSERT", StorageError("Part 1 not found."), times=2)
    restored = run_ngqlite(*cluster.flags, "--bail", "--no-sleep", "-f", "there.ngql")
    assert restored.returncode == 0, restored.stdout
    assert state(remote) == original
    assert "DEFAULT 2017-03-04 " not in Path("there.ngql").read_text()
    assert "DEFAULT 2017-03-04,\n" in remote.execute("SHOW CREATE TAG t").rows[0][1]

    dumped = run_ngqlite(*cluster.flags, "-e", "USE s", "-e", ":dump back.ngql")
    assert (dumped.returncode, "Rows may be missing" in dumped.stderr) == (0, True), dumped.stdout
    done = run_ngqlite("second.db", "--bail", "--no-sleep", "-f", "back.ngql", "-e", ":dump again.ngql")
    assert done.returncode == 0, done.stdout
    assert Path("again.ngql").read_text() == Path("there.ngql").read_text()


def test_a_dump_says_what_a_released_cluster_refuses(cluster):
    with ngqlite.connect() as session:
        session.execute("""
            CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG fine(a int COMMENT "list<int64>");
            CREATE TAG `l\\nDROP SPACE s`(a list<int>, b set<int64>);
            CREATE EDGE h(a string DEFAULT md5(toString(now())))
        """)
        script, caveats = "\n".join(dump_lines(session, ngqlite.connect)), caveats_of(session)
    assert "`a` list<int> NULL, `b` set<int> NULL" in script and 'COMMENT "list<int64>"' in script
    assert "refuses `l DROP SPACE s', and so its indexes and rows: NebulaGraph 3.8 has no list or set" in caveats
    assert "refuses `h'" in caveats and "fine" not in caveats
    done = run_ngqlite(*cluster.flags, "--no-sleep", script=script)
    assert done.stdout.count("[ERROR") == caveats.count("refuses") == 2


def test_a_dump_says_when_an_index_lacks_rows(remote):
    remote.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(); INSERT VERTEX t() VALUES 1:(), 2:()")
    remote.execute("CREATE TAG INDEX i ON t()")
    remote.execute("INSERT VERTEX t() VALUES 3:()")
    assert "Rows may be missing: an index may lack older rows" in caveats_of(remote)
    remote.execute("SUBMIT JOB STATS")
    assert "Rows may be missing: `t' gave 1 where SHOW STATS counts 3." in caveats_of(remote)
    remote.execute("REBUILD TAG INDEX")
    assert "missing" not in caveats_of(remote)
    remote.execute("CREATE EDGE e()")
    assert "`e' has no index and was read with MATCH" in caveats_of(remote)


def test_a_partial_answer_is_no_dump(cluster, remote):
    remote.execute(SCHEMA)
    cluster.answers_partly = True
    done = run_ngqlite(*cluster.flags, "-e", "USE s", "-e", ":dump s.ngql")
    assert (done.returncode, "did not answer for `t'" in done.stdout, Path("s.ngql").exists()) == (1, True, False)


def test_an_import_creates_waits_and_keeps_its_times(cluster, remote):
    Path("t.csv").write_text("id,at,clock\n1,2024-01-01 20:00:00,23:30:00\n")
    Path("e.csv").write_text("src,dst\n1,2\n1,2\n")
    cluster.fail("USE", ngqlite.ExecutionError("SpaceNotFound: SpaceName `main`"), times=2)
    cluster.fail("INSERT", SemanticError("No schema found for `t'"))
    cluster.fail("INSERT", StorageError("Part 12 not found."), times=2)
    remote.load("t.csv", tag="t", create=True)
    assert cluster.count("INSERT") == 4
    summary = remote.load("e.csv", edge="e", create=True)
    assert (summary.rows, summary.replaced) == (2, 1)
    moment = datetime.datetime(2024, 1, 1, 20)
    remote.execute_many("INSERT VERTEX t(at, clock) VALUES $v:($a, $c)", ["v", "a", "c"], [(3, moment, Time(23, 30))])
    times = remote.execute("FETCH PROP ON t 1, 3 YIELD t.at, t.clock").rows
    assert times == [(DateTime(2024, 1, 1, 20), Time(23, 30))] * 2
    assert remote.execute("MATCH (a)-[:e]->(b:node) WHERE id(a) == 1 RETURN id(b)").rows == [(2,)]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_cluster_is_no_rows_fault_and_nothing_is_sent_again(cluster, remote, fault):
    remote.execute(SCHEMA)
    cluster.fail("INSERT", StorageError(fault), after=1, having_written=True)
    with pytest.raises(StorageError, match="may or may not have taken effect.* first 500 rows") as raised:
        remote.execute_many(INSERT, ["src", "n"], [(vid, 1) for vid in range(1200)])
    assert not isinstance(raised.value, RowError) and cluster.count("INSERT") == 2


@pytest.mark.parametrize("fault", FAULTS)
def test_nor_does_an_import_that_is_waiting_for_its_schema_send_it_again(cluster, remote, fault):
    Path("t.csv").write_text("id\n" + "".join(f"{vid}\n" for vid in range(1200)))
    cluster.fail("INSERT", StorageError(fault), after=1, having_written=True)
    with pytest.raises(StorageError, match="was not sent again. It was to write lines 502 to 1001 of t.csv"):
        remote.load("t.csv", tag="t", create=True)
    assert cluster.count("INSERT") == 2


@pytest.mark.parametrize("value", [None, 300, "x"])
def test_a_rows_own_fault_is_still_found(remote, value):
    remote.execute(SCHEMA)
    with pytest.raises(RowError) as raised:
        remote.execute_many(INSERT, ["src", "n"], [(vid, value if vid == 6 else 1) for vid in range(9)])
    assert raised.value.row == 6
