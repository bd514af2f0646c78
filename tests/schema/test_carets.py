"""An error about a name points at that name, which `▶` marks here."""

import pytest

import ngqlite

MARKED = """
    GO FROM 1 OVER e, ▶nope YIELD dst(edge)
    FIND ALL PATH FROM 1 TO 2 OVER e, ▶nope YIELD path AS p
    GET SUBGRAPH FROM 1 IN e OUT ▶nope YIELD edges AS e
    MATCH (v:t:▶nope) RETURN v
    MATCH ()-[:e|▶nope]->() RETURN 1
    FETCH PROP ON t, ▶nope 1 YIELD vertex AS v
    FETCH PROP ON ▶nope 1 -> 2 YIELD edge AS e
    LOOKUP ON ▶nope YIELD id(vertex)
    LOOKUP ON t WHERE t.n > 1 AND ▶t.n == "a" YIELD id(vertex)
    LOOKUP ON t WHERE t.n > 1 AND ▶t.s CONTAINS "a" YIELD id(vertex)
    LOOKUP ON t WHERE ES_QUERY(▶nope, "a") YIELD id(vertex)
    INSERT VERTEX t(n), ▶nope(n) VALUES 1:(1, 2)
    INSERT VERTEX t(n, ▶nope) VALUES 1:(1, 2)
    UPDATE VERTEX ON ▶nope 1 SET n = 1
    UPSERT EDGE 1 -> 2 OF ▶nope SET n = 1
    DELETE EDGE ▶nope 1 -> 2
    DELETE TAG t, ▶nope FROM 1
    YIELD 1; USE ▶nope
    CREATE SPACE twin AS ▶nope
    DROP SPACE ▶nope
    DESCRIBE TAG ▶nope
    SHOW CREATE EDGE INDEX ▶nope
    ALTER TAG ▶nope ADD (x int)
    ALTER TAG t DROP (s, ▶nope)
    ALTER TAG t RENAME (n TO m, ▶nope TO x)
    DROP EDGE ▶`nope`
    CREATE TAG INDEX i ON ▶nope(n)
    CREATE TAG INDEX i ON t(n, ▶s)
    CREATE FULLTEXT TAG INDEX f ON t(s, ▶nope)
    CREATE FULLTEXT TAG INDEX f ON t(s, ▶n)
    REBUILD TAG INDEX ▶nope
    GRANT GUEST ON s TO ▶nope
""".strip().split("\n")


@pytest.fixture(scope="module")
def session():
    with ngqlite.connect() as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int, s string); CREATE EDGE e(n int)")
        yield session


@pytest.mark.parametrize("marked", [line.strip() for line in MARKED])
def test_the_caret_is_under_the_culprit(session, marked):
    with pytest.raises(ngqlite.Error) as caught:
        session.execute(marked.replace("▶", ""))
    assert caught.value.position.offset == marked.index("▶")


def test_a_name_that_knew_its_place_comes_back_as_a_plain_string(root):
    root.execute("CREATE TAG t(s string); CREATE TAG INDEX i ON t(s(4)); CREATE FULLTEXT TAG INDEX f ON t(s)")
    root.execute("REBUILD TAG INDEX i; CREATE USER u; GRANT GUEST ON s TO u")
    shows = ("DESCRIBE TAG INDEX i", "SHOW FULLTEXT INDEXES", "SHOW TAG INDEX STATUS", "SHOW ROLES IN s")
    assert {type(cell) for show in shows for cell in root.execute(show).rows[0]} == {str}
    assert type(root.space) is str
