"""Full-text search: its words, its query string, its limits, and how its index follows the rows."""

from contextlib import closing, suppress
from random import Random

import apsw
import pytest

import ngqlite
from support.command import run_ngqlite


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.db"


@pytest.fixture
def session(path):
    with ngqlite.connect(path) as session:
        session.execute("""
            CREATE SPACE s(vid_type = INT64, partition_num = 3); USE s;
            CREATE TAG t(s string, at int); CREATE FULLTEXT TAG INDEX f ON t(s)""")
        yield session


def put(session, *texts):
    for vid, text in enumerate(texts):
        session.execute("INSERT VERTEX t(s) VALUES $vid:($text)", {"vid": vid, "text": text})


def search(session, text, rest=""):
    return session.execute(f"LOOKUP ON t WHERE ES_QUERY(f, $text) YIELD id(vertex) AS id {rest}", {"text": text})


def found(session, text, rest=""):
    return [vid for (vid,) in search(session, text, rest).rows]


@pytest.mark.parametrize(
    ("text", "finds", "misses"),
    [
        ("The dog's Brown-Fox.", ["DOG'S", "brown", "fox", '"brown fox"'], ["dog", "s", '"fox brown"']),
        ("pi is 3.14, or 1,000 a_b", ["3.14", "1,000", "a_b"], ["3", "000", "a"]),
        ("全文搜索引擎", ["搜", "搜到", '"搜索"', "+全 +擎"], ['"索搜"', "搜索*"]),
        ("カタカナ 한국어", ["カタカナ", "한국*"], ["カ", "한"]),
        ("Café İSTANBUL ΟΔΟΣ", ["CAFÉ", "istanbul", "οδοσ", "/caf./"], ["cafe"]),
        ("ok 👍🏽 a\0b \uff9e", ["👍🏽", "b", "\uff9e"], ["👍", "a\0*", "\udc80*"]),
        ("x" * 300, ["x" * 255, "x" * 45, "x" * 300], ["x" * 44]),
        ('צה"ל NEAR and', [r"צה\"ל", "NEAR(x y)", "and", r"\AND"], ["words:and", "rowid:0", r"\*", r"\[*", r"n\?a*"]),
    ],
)
def test_words(session, text, finds, misses):
    put(session, text)
    assert [query for query in finds + misses if found(session, query)] == finds


@pytest.mark.parametrize("query", ["", "  ", "...", '""', "-", "+ !", "(,)"])
def test_a_query_without_a_word_finds_nothing(session, query):
    put(session, "a")
    assert found(session, query + " ") == []


@pytest.mark.parametrize(
    ("query", "error", "message"),
    [
        ("s:[a TO b]", ngqlite.UnsupportedError, "A range"),
        ("s:>=a", ngqlite.UnsupportedError, "A range"),
        ('"a b"~3', ngqlite.UnsupportedError, "Proximity"),
        ("_exists_:s", ngqlite.UnsupportedError, "_exists_"),
        (r"s\*:a", ngqlite.UnsupportedError, "wildcard in a property's name"),
        ("a*~", ngqlite.UnsupportedError, "after a wildcard"),
        ("/a~b/", ngqlite.UnsupportedError, "complement"),
        ("/<1-5>/", ngqlite.UnsupportedError, "numeric interval"),
        ('"a b', ngqlite.ExecutionError, "closing quote"),
        ("a/b", ngqlite.ExecutionError, "closing /"),
        ("/(a/", ngqlite.ExecutionError, "malformed"),
        ("/(?i)a/", ngqlite.ExecutionError, "malformed"),
        ("/a{3,1}/", ngqlite.ExecutionError, "malformed"),
        ("(a", ngqlite.ExecutionError, "never closed"),
        ("a)", ngqlite.ExecutionError, r"no \( before"),
        ("a AND", ngqlite.ExecutionError, "ends where a word"),
        ("OR a", ngqlite.ExecutionError, "OR stands where a word"),
        ("a^x", ngqlite.ExecutionError, "needs a number"),
        ("a~3", ngqlite.ExecutionError, "edits"),
        ("a " * 1025, ngqlite.LimitError, "1024 words"),
        ("(" * 5000, ngqlite.LimitError, "30 deep"),
        ("a^" + "9" * 400, ngqlite.LimitError, "boost"),
        ("/((a{999}){999}){999}/", ngqlite.LimitError, "too large"),
        (None, ngqlite.SemanticError, "string"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_searched_is_refused_by_name(session, query, error, message):
    with pytest.raises(error, match=message):
        search(session, query)


def test_any_query_string_gets_rows_or_an_error_of_its_own(session):
    put(session, "a b", "ab 中")
    pieces = [*"ab中 \"'()[]{}\\/*?~^:+-!|&.,<@#019\0\udc80", " AND ", " OR ", "NOT ", "s:", "NEAR", "^9999999"]
    random, answered = Random(1), 0
    for _ in range(3000):
        query = "".join(random.choices(pieces, k=random.randint(1, 7)))
        try:
            answered += bool(found(session, random.choice([query, query, f"/{query}/"])))
        except ngqlite.Error as error:
            assert "Failed to parse query" in str(error) or "full-text query" in str(error), ascii(query)
    assert answered > 100


def test_a_property_that_the_index_lacks_matches_nothing_and_gets_a_note(session):
    put(session, "a")
    result = search(session, "at:a")
    assert result.rows == [] and "`at'" in result.notes[0]
    assert search(session, "s:a").notes == []


def test_ten_rows_without_a_limit_and_ten_thousand_at_most(session):
    session.execute_many('INSERT VERTEX t(s) VALUES $v:("a")', ["v"], [(v,) for v in range(10_050)])
    first = search(session, "a")
    assert len(first.rows) == 10 and "LIMIT" in first.notes[0]
    limited = search(session, "a", "| LIMIT 5, 20")
    assert limited.rows[:5] == first.rows[5:] and len(limited.rows) == 20 and limited.notes == []
    most = search(session, "a", "| LIMIT 9223372036854775807")
    assert len(most.rows) == 10_000 and "10,000" in most.notes[0]
    assert found(session, "a", "| LIMIT 0") == []
    assert found(session, "a", "| LIMIT 30 | YIELD count(*)") == [30]
    assert found(session, "a", "| YIELD $-.id | LIMIT 30 | YIELD count(*)") == [10]


def test_expired_rows_take_no_place_among_the_best(session):
    session.execute('ALTER TAG t TTL_COL = "at", TTL_DURATION = 10')
    session.execute_many('INSERT VERTEX t VALUES $v:("a", 1)', ["v"], [(v,) for v in range(1, 200)])
    session.execute('INSERT VERTEX t VALUES 0:("a b c", NULL)')
    assert found(session, "a") == found(session, "a*") == found(session, "a OR x") == [0]
    session.execute('UPSERT VERTEX ON t 1 SET at = NULL; INSERT VERTEX IF NOT EXISTS t VALUES 2:("new", NULL)')
    assert (found(session, "a"), found(session, "new")) == ([0], [2])
    session.execute('SUBMIT JOB COMPACT; ALTER TAG t TTL_COL = ""')
    assert (found(session, "a"), session.check()) == ([0], [])


def test_the_index_follows_every_other_change(session, tmp_path):
    put(session, "a", "a", "a", "a")
    session.execute("CREATE EDGE e(s string); CREATE FULLTEXT EDGE INDEX g ON e(s)")
    session.execute('INSERT EDGE e VALUES 0->1:("a"), 1->0:("a"), 1->2@7:("a"), 1->2:("b")')
    session.execute("DELETE VERTEX 0 WITH EDGE; DELETE TAG t FROM 3; ALTER TAG t DROP (at); ALTER EDGE e ADD (n int)")
    session.execute('LOOKUP ON t WHERE ES_QUERY(f, "a") YIELD id(vertex) AS v | UPDATE VERTEX ON t $-.v SET s = "b a"')
    with pytest.raises(ngqlite.Error):
        session.execute('INSERT VERTEX t VALUES 8:("b"), 9:(5)')
    edges = 'LOOKUP ON e WHERE ES_QUERY(g, "a") YIELD src(edge), dst(edge), rank(edge), e.s'
    assert (found(session, "b"), session.execute(edges).rows) == ([1, 2], [(1, 2, 7, "a")])
    session.save(tmp_path / "copy.db")
    session.execute('CREATE SPACE twin AS s; CLEAR SPACE s; USE twin; INSERT VERTEX t VALUES 5:("b")')
    assert found(session, "b") == [5]
    session.execute("DROP SPACE twin; USE s")
    assert (found(session, "b"), session.check()) == ([], [])
    with ngqlite.connect(tmp_path / "copy.db", space="s", read_only=True) as copy:
        assert (found(copy, "b"), copy.check()) == ([1, 2], [])


def test_others_find_a_row_once_it_is_committed(session, path):
    with ngqlite.connect(path, space="s") as other:
        session.execute("BEGIN")
        put(session, "a")
        assert (found(session, "a"), found(other, "a")) == ([0], [])
        session.execute("COMMIT")
        assert found(other, "a") == [0]
        session.execute("BEGIN; DROP FULLTEXT INDEX f; DELETE VERTEX 0; ROLLBACK")
        assert found(other, "a") == found(session, "a") == [0]


def test_an_import_a_dump_and_a_restore(session, tmp_path):
    (tmp_path / "t.csv").write_text("id,s\n1,red fox\n2,红狐狸\n", encoding="utf-8")
    steps = ["USE s", ":import t.csv TAG t", ":dump s.ngql"]
    done = run_ngqlite("graph.db", "--bail", *(word for step in steps for word in ("-e", step)), cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert run_ngqlite("restored.db", "--bail", "--no-sleep", "-f", "s.ngql", cwd=tmp_path).returncode == 0
    with ngqlite.connect(tmp_path / "restored.db", space="s") as restored:
        assert found(restored, "fox 红 狐") == found(session, "fox 红 狐") == [2, 1]


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM {words} WHERE rowid = 1",
        "UPDATE {words} SET words = 'other'",
        "INSERT INTO {words}(rowid, words) VALUES (9, 'a')",
        "DELETE FROM {documents} WHERE doc = 3",
        "DELETE FROM {words}_data WHERE id > 10",
        "DROP TRIGGER {documents}_delete",
        "DROP TABLE {words}",
    ],
)
def test_check_finds_a_damaged_index_and_rebuild_mends_it(session, path, damage):
    put(session, "a", "a b", None)
    session.close()
    with closing(apsw.Connection(str(path))) as sqlite:
        named = "SELECT min(name) FROM sqlite_schema WHERE name GLOB ?"
        [(documents,)], [(words,)] = (sqlite.execute(named, (glob,)).fetchall() for glob in ("d[0-9]*", "f[0-9]*"))
        sqlite.execute(damage.format(documents=documents, words=words))
    with ngqlite.connect(path, space="s") as damaged:
        with suppress(ngqlite.Error):
            found(damaged, "a")
        assert damaged.check()
        damaged.execute("REBUILD FULLTEXT INDEX")
        assert (damaged.check(), found(damaged, "a")) == ([], [0, 1])


@pytest.mark.parametrize(("kind", "key", "column"), [("TAG", "$k", "id(vertex)"), ("EDGE", "$k -> $k", "src(edge)")])
def test_rows_stay_best_first_while_their_properties_are_read(session, kind, key, column):
    session.execute(f"CREATE {kind} page(s string, n int); CREATE FULLTEXT {kind} INDEX g ON page(s)")
    insert = f"INSERT {'VERTEX' if kind == 'TAG' else kind} page VALUES {key}:($s, $k)"
    session.execute_many(insert, ["k", "s"], [(k, "a" + " b" * (k * 7 % 40)) for k in range(3000)])
    lookup = f'LOOKUP ON page WHERE ES_QUERY(g, "a") YIELD {column} AS k'
    keys = [k for (k,) in session.execute(f"{lookup} | LIMIT 2500").rows]
    assert [k * 7 % 40 for k in keys] == sorted(k * 7 % 40 for k in range(3000))[:2500]
    assert session.execute(f"{lookup}, page.n | LIMIT 2500").rows == [(k, k) for k in keys]
    filtered = session.execute(f"{lookup}, page.n AS n | LIMIT 2500 | YIELD $-.k WHERE $-.n > 9")
    assert filtered.rows == [(k,) for k in keys if k > 9]


def test_a_limit_counts_the_rows_that_distinct_leaves(session):
    put(session, *["a"] * 20, "a b")
    assert session.execute('LOOKUP ON t WHERE ES_QUERY(f, "a") YIELD DISTINCT t.s | LIMIT 2').rows == [("a",), ("a b",)]


def test_and_finds_the_rows_with_every_word_and_adds_their_scores(session):
    random, words = Random(1), ["a", "b", "c", "near", "not", "dog's", "中"]
    put(session, *(" ".join(random.choices(words, k=random.randint(1, 5))) for _ in range(60)))
    for _ in range(30):
        wanted = random.choices(words, k=random.randint(2, 3))
        each = [dict(search(session, word, ", score() | LIMIT 99").rows) for word in wanted]
        expected = {vid: sum(part[vid] for part in each) for vid in each[0] if all(vid in part for part in each)}
        rows = search(session, " AND ".join(wanted), ", score() | LIMIT 99").rows
        assert dict(rows) == pytest.approx(expected, rel=1e-6), wanted
