"""Copies hold exactly what is stored, within their budget, in a DuckDB that can reach nothing else."""

import math
from contextlib import closing

import pytest

import ngqlite
from ngqlite.storage import column_name
from ngqlite.storage.columns import loading
from ngqlite.storage.columns.copies import Copies
from ngqlite.storage.columns.needs import Declined, Need
from support.stored import opened

ROOMY = 2**28
ROWS = [
    (-(2**63), -0.0, "", True),
    (None, math.nan, "a,N\0é", None),
    (2**63 - 1, None, None, False),
    (0, -math.inf, "N", True),
    (7, 5e-324, "\U0001f600", False),
]


@pytest.fixture(params=["INT64", "FIXED_STRING(8)"])
def graph(request, tmp_path):
    """A session, and a second connection to its file."""
    vid = int if request.param == "INT64" else str
    with ngqlite.connect(tmp_path / "graph.db") as session, opened(tmp_path / "graph.db") as database:
        session.execute(f"CREATE SPACE s(vid_type = {request.param}, partition_num = 3); USE s")
        session.execute("CREATE TAG t(i int, f double, s string, b bool); CREATE EDGE e()")
        for number, row in enumerate(ROWS):
            values = dict(zip("ifsb", row, strict=True), v=vid(number), w=vid(number + 1))
            session.execute("INSERT VERTEX t(i, f, s, b) VALUES $v:($i, $f, $s, $b)", values)
            session.execute("INSERT EDGE e() VALUES $v->$w:()", values)
        with closing(database.connect()) as connection:
            yield session, connection


@pytest.fixture
def copies():
    copies = Copies()
    yield copies
    copies.engine.close()


def need(space, name, *columns):
    schema = {**space.tags, **space.edges}[name]
    return Need(space, schema, frozenset(column_name(schema.by_name[c]) if len(c) == 1 else c for c in columns))


@pytest.mark.parametrize("steps", [["ifsb"], ["s", "i", "bf"]])
def test_columns_line_up_however_they_were_copied(graph, copies, monkeypatch, steps):
    monkeypatch.setattr(loading, "_FRAME_VALUES", 4)
    _, connection = graph
    space = connection.begin().spaces["s"]
    for names in steps:
        with copies.snapshot(connection, [need(space, "t", "vid", *names)], ROOMY) as snapshot:
            table = snapshot.table(space.tags["t"])
    columns = ", ".join(map(column_name, space.tags["t"].properties))
    rows = copies.engine.execute(f"SELECT {columns} FROM {table}", connection.watch)
    assert sorted(map(repr, rows)) == sorted(map(repr, ROWS))


def test_a_copy_outlasts_a_newer_one_while_it_is_in_use(graph, copies):
    session, connection = graph
    space = connection.begin().spaces["s"]
    needs = [need(space, "e", "src")]

    def count(snapshot):
        return copies.engine.execute(f"SELECT count(*) FROM {snapshot.table(space.edges['e'])}", connection.watch)

    with copies.snapshot(connection, needs, ROOMY) as earlier:
        session.execute("MATCH ()-[e:e]->() RETURN src(e) AS a, dst(e) AS b LIMIT 1 | DELETE EDGE e $-.a -> $-.b")
        connection.begin()
        with copies.snapshot(connection, needs, ROOMY) as later:
            assert (count(earlier), count(later)) == ([(5,)], [(4,)])


def test_it_knows_which_ends_all_have_a_tag(graph, copies):
    _, connection = graph
    space = connection.begin().spaces["s"]
    with copies.snapshot(connection, [need(space, "e", "src", "dst"), need(space, "t", "vid")], ROOMY) as snapshot:
        assert snapshot.ends_have_tag(space.edges["e"], "src", [space.tags["t"]])
        assert not snapshot.ends_have_tag(space.edges["e"], "dst", [space.tags["t"]])


def test_what_does_not_fit_is_declined_and_leaves_nothing(graph, copies):
    _, connection = graph
    space = connection.begin().spaces["s"]
    with pytest.raises(Declined), copies.snapshot(connection, [need(space, "t", "vid", "s")], 100):
        pass
    assert copies.engine.weigh_tables() == 0


def test_duckdb_can_touch_no_file_and_load_no_extension(copies, tmp_path):
    (tmp_path / "rows.csv").write_text("a\n1\n")
    for sql in (f"FROM '{tmp_path}/rows.csv'", f"COPY (SELECT 1) TO '{tmp_path}/out.csv'", f"LOAD '{tmp_path}/x'"):
        with pytest.raises(Declined, match="Permission"):
            copies.engine.execute(sql, lambda: None)
    names = "'temp_directory', 'autoinstall_known_extensions', 'autoload_known_extensions'"
    settings = copies.engine.execute(f"SELECT value FROM duckdb_settings() WHERE name IN ({names})", lambda: None)
    assert sorted(settings) == [("",), ("false",), ("false",)]
