"""When notes come and go. `tests/golden/queries/notes.md` shows each kind."""

import pytest

import ngqlite


@pytest.fixture
def session():
    with ngqlite.connect() as session:
        session.execute(
            "CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG p(name string, n int, x double, at timestamp);"
            "CREATE TAG name(n string); CREATE EDGE k(w int); CREATE EDGE j(w string, v int); CREATE EDGE unused();"
            'INSERT VERTEX p(name, n) VALUES 1:("a", 1), 2:("b", 2); INSERT EDGE k(w) VALUES 1 -> 2:(1), 1 -> 9:(2);'
            'INSERT EDGE j(w) VALUES 1 -> 8:("x")'
        )
        yield session


@pytest.mark.parametrize(
    "query",
    [
        "MATCH (v:p) RETURN v.p, v.name, v.name.n, properties(v).n, v.p.n == 1.5, v.p.x IN [1, 2], v.p.at > 5",
        'MATCH ()-[e:k|j]->() WHERE e.w == "x" OR e.w == 1 RETURN e.v',
        'MATCH (v:p) WHERE v.p.n IN [1, "a", NULL] AND v.p.name IS NOT NULL RETURN id(v) ORDER BY v.p.n + 1',
        "MATCH (v:p) WHERE v.p.n == $nothing RETURN v",
        "MATCH (v:p) WITH {age: 1} AS v RETURN v.age, v.other",
        'RETURN 1 == "a", NULL == NULL',
        "MATCH (a)-[:k]->(b) WHERE id(a) == 2 RETURN b",
        "MATCH (a)-[:k]->(b) WHERE id(b) == 77 RETURN count(*)",
        "MATCH (a)-[:unused]->(b) RETURN b",
        "MATCH (a)-[:j]->() WHERE id(a) == 2 RETURN a",
        "MATCH (a)-[:j*0..1]->(b) WHERE id(a) == 77 RETURN b",
        "MATCH (a)-[:j|k]->(b) WHERE id(a) == 2 RETURN b",
        "MATCH (a:p) OPTIONAL MATCH (a)-[:j]->(b) RETURN count(b)",
    ],
)
def test_a_right_query_gets_none(session, query):
    assert list(session.execute(query, {"nothing": None}).notes) == []


def test_a_cached_plan_gives_its_note_each_time(session):
    notes = [session.execute(f"MATCH (v:p) WHERE v.n > {n} RETURN 1").notes for n in range(3)]
    assert notes == [["`v.n' is always NULL: a property is read through its tag. Did you mean `v.p.n'?"]] * 3


def test_a_note_on_types_follows_the_parameter(session):
    query = "MATCH (v:p) WHERE v.p.n == $n RETURN id(v)"
    assert [len(session.execute(query, {"n": n}).notes) for n in (1, "1", 1.0, "2", 2)] == [0, 1, 0, 1, 0]


def test_the_note_on_missing_ends_goes_when_they_are_inserted(session):
    query = "MATCH (a)-[:j]->(b) WHERE id(a) == 2 RETURN id(b)"
    (note,) = session.execute(query).notes
    assert note.startswith("The destinations of the `j' edges were never inserted")
    session.execute("INSERT VERTEX name() VALUES 8:()")
    assert not session.execute(query).notes
