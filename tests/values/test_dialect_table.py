"""Each row of the table of dialects is true: its example runs where it should, and is refused by name elsewhere."""

import pytest

import ngqlite
from ngqlite.dialect import EXTENSIONS, RELEASED, Dialect

GRAPH = """CREATE SPACE s(vid_type = FIXED_STRING(8)); USE s;
    CREATE TAG player(age int); CREATE TAG team(name string); CREATE EDGE follow(degree int);
    CREATE FULLTEXT TAG INDEX team_words ON team(name);
    INSERT VERTEX player(age) VALUES "a":(1), "b":(2); INSERT EDGE follow(degree) VALUES "a" -> "b":(95)"""
DIALECTS = False, True, RELEASED


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("dialects") / "graph.db"
    with ngqlite.connect(path) as session:
        session.execute(GRAPH)
        for admin in "ann", "bob":
            session.execute(f"CREATE USER {admin} WITH PASSWORD 'pw'; GRANT ROLE ADMIN ON s TO {admin}")
    return path.read_bytes()


@pytest.fixture
def refusal(database, tmp_path_factory):
    """Runs a text on a fresh copy, and gives its error, or None."""

    def run(text, strict, user="root"):
        path = tmp_path_factory.mktemp("copy") / "graph.db"
        path.write_bytes(database)
        password = None if user == "root" else "pw"
        with ngqlite.connect(path, space="s", strict=strict, user=user, password=password) as session:
            try:
                session.execute(text, {"v": "a", "n": 1})
            except ngqlite.Error as error:
                return error
        return None

    return run


@pytest.mark.parametrize("name", EXTENSIONS)
def test_an_extension_is_refused_where_the_table_says(name, refusal):
    extension = EXTENSIONS[name]
    for strict in DIALECTS:
        error = refusal(extension.example, strict, "ann" if name == "OWN_SESSIONS" else "root")
        if not Dialect(strict).refuses(extension):
            assert error is None, strict
        elif strict == RELEASED and name == "INPUT_IN_UPDATE":
            assert error is not None  # 3.8 stops earlier, at the pipe.
        else:
            assert type(error) is extension.error, strict
            assert all(part in str(error) for part in extension.message.split("{}"))


@pytest.mark.parametrize(
    "text",
    [
        "YIELD [ /* nothing */ ]",
        "YIELD [1, []]",
        "EXPLAIN YIELD size([])",
        "YIELD 1; YIELD MD5('a')",
        "ALTER TAG player ADD (nicknames set<string>)",
        "CREATE TAG t(s string DEFAULT md5('a'))",
        'UPSERT EDGE ON follow "a" -> "b", "b" -> "a" SET degree = 1',
        '$ids = YIELD "a" AS id; UPDATE VERTEX ON player $ids.id SET age = 1',
        "-- first\nYIELD 1",
        "INSERT VERTEX player(age) VALUES " + '"a":(1), ' * 200 + '"b":(size([]))',
        "INSERT VERTEX player(age) VALUES " + '"a":(1), ' * 200 + '"b":(1); -- last',
    ],
    ids=lambda text: text[-40:],
)
def test_a_form_that_was_never_released_is_found_anywhere(text, refusal):
    assert refusal(text, True) is None
    assert "3.8" in str(refusal(text, RELEASED))


@pytest.mark.parametrize(
    "text",
    [
        "YIELD LIST[], '[]' AS md5, '-- a' # []",
        "MATCH (a)-[]->(b)<-[]-(c)-[]-(d)--(e) RETURN count(*)",
        'UPSERT VERTEX ON player "a" SET age = age + 1; SHOW JOBS',
        'GO FROM "a" OVER follow YIELD dst(edge) AS id SAMPLE [1]',
        'GO FROM "a" OVER follow YIELD dst(edge) AS id | DELETE VERTEX $-.id',
        'GET SUBGRAPH FROM "a" OUT follow WHERE follow.degree > 5 AND follow.degree < 99 YIELD edges AS e',
    ],
)
def test_the_released_dialect_takes_what_only_looks_unreleased(text, refusal):
    assert refusal(text, RELEASED) is None


@pytest.mark.parametrize("text", ["GRANT ROLE GUEST ON s TO bob", "CHANGE PASSWORD bob FROM 'pw' TO 'new'"])
def test_only_the_released_dialect_lets_one_admin_act_on_another(text, refusal):
    assert [refusal(text, strict, "ann") is None for strict in DIALECTS] == [False, False, True]
