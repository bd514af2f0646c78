"""The trees of statements, what is refused, and how."""

from pathlib import Path

import pytest

from ngqlite_grammar import CONTEXTUAL, KEYWORDS, RESERVED, UNRESERVED, ParseError, expected_next, parse, tokens
from ngqlite_grammar import syntax as s

A, B, ONE = s.Literal("a"), s.Literal("b"), s.Literal(1)
YIELDS = s.Yields((s.Item(ONE),))
YIELD = s.Yield(YIELDS)
CYPHER = s.Cypher((s.Projection(YIELDS.items),), s.Projection(YIELDS.items))
R_ID, R_1 = s.Attribute(s.InputColumn("r"), "id"), s.Subscript(s.InputColumn("r"), ONE)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("GO 0 TO 2 STEPS FROM 'a' OVER * BIDIRECT", s.Go(0, 2, (A,), s.Over((), "both"), None, None)),
        (
            "GO FROM $p.k, $q OVER e",
            s.Go(1, 1, (s.VariableColumn("p", "k"), s.Variable("q")), s.Over(("e",)), None, None),
        ),
        ("FETCH PROP ON e 'a'->'b'@-1", s.FetchEdges(("e",), (s.EdgeKey(A, B, s.Unary("-", ONE)),), None)),
        ("GET SUBGRAPH FROM 'a' OUT out BOTH both", s.Subgraph(False, 1, (A,), (), ("out",), ("both",), None, None)),
        ("YIELD 1 | LIMIT 5 OFFSET 2", s.Pipe(YIELD, s.Limit(2, 5))),
        ("YIELD 1 | LIMIT 2, 5", s.Pipe(YIELD, s.Limit(2, 5))),
        ("YIELD 1 UNION DISTINCT YIELD 1 | RETURN 1", s.SetOperation("UNION", YIELD, s.Pipe(YIELD, YIELD))),
        ("RETURN 1 AS End", s.Cypher((), s.Projection((s.Item(ONE, "end", "End"),)))),
        ("SHOW EDGE INDEXES BY e | YIELD 1", s.Pipe(s.Show("edge indexes", ("e",)), YIELD)),
        ("SHOW LOCAL QUERIES", s.Show("queries")),
        ("SHOW TAG INDEX STATUS", s.Show("tag index status")),
        ("DESC EDGE INDEX i", s.Describe("edge index", "i")),
        ("GRANT ROLE guest ON g TO ann", s.Grant("GUEST", "g", "ann")),
        ("UNWIND 1 AS r | DELETE VERTEX $-.r.id", s.Pipe(s.Unwind(ONE, "r"), s.DeleteVertices((R_ID,), False))),
        (
            "YIELD 1 | INSERT EDGE e() VALUES $-.r[1]->'b'@$-.r.id:()",
            s.Pipe(YIELD, s.InsertEdges(s.InsertTarget("e", ()), (s.EdgeRow(s.EdgeKey(R_1, B, R_ID), ()),))),
        ),
        ("WITH 1 RETURN 1 UNION WITH 1 RETURN 1 | YIELD 1", s.Pipe(s.SetOperation("UNION", CYPHER, CYPHER), YIELD)),
        ("KILL QUERY (plan = 1)", s.KillQuery(None, ONE)),
        ("INSERT VERTEX VALUES 'a':()", s.InsertVertices((), (s.VertexRow(A, ()),))),
        (
            "INSERT VERTEX IF NOT EXISTS value(value), t VALUE 'a':(1)",
            s.InsertVertices(
                (s.InsertTarget("value", ("value",)), s.InsertTarget("t", None)), (s.VertexRow(A, (ONE,)),), True
            ),
        ),
        (
            "UPSERT EDGE 'a'->'b' OF e SET e.n = 1 WHEN 1 YIELD 1",
            s.UpdateEdges(True, "e", (s.EdgeKey(A, B),), (s.SetItem("e", "n", ONE),), ONE, YIELDS),
        ),
        (
            "CREATE TAG t(a set<int> DEFAULT 1 NOT NULL COMMENT 'c',) TTL_COL = 'a'",
            s.CreateSchema(
                "tag",
                "t",
                False,
                (s.PropertySpec("a", s.TypeName("set", None, s.TypeName("int64")), False, ONE, "c"),),
                (s.Option("ttl_col", "a"),),
            ),
        ),
        ("add hosts 192.0.2.1:9779, 'h':1 INTO NEW ZONE 'z'", s.ClusterOnly("ADD HOSTS INTO ZONE")),
        ("SIGN IN TEXT SERVICE (192.0.2.1:9200, HTTP, 'me', 'secret')", s.SignIn((s.Host("192.0.2.1", 9200),))),
        ("begin transaction", s.Begin()),
        (
            "ALTER TAG rename RENAME rename TO Begin",
            s.RenameProperties("tag", "rename", (s.Renaming("rename", "Begin"),)),
        ),
        ("SUBMIT JOB BALANCE DATA REMOVE 192.0.2.1:9779", s.ClusterOnly("SUBMIT JOB BALANCE DATA")),
        ("UPDATE CONFIGS storage:options = { a = 'b' }", s.ClusterOnly("UPDATE CONFIGS")),
        ("-- it's a note\nYIELD 1; -- and `another", YIELD),
    ],
)
def test_tree(text, tree):
    assert parse(text).statements == (tree,)


def test_requests():
    assert parse(" ; /* nothing */ ;# at all") == s.Request(())
    assert parse("PROFILE FORMAT='DOT' { YIELD 1; YIELD 1; };") == s.Request(
        (YIELD, YIELD), "profile", "dot", None, True
    )


def refusal(text):
    with pytest.raises(ParseError) as caught:
        parse(text)
    return caught.value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("GO FORM 'a'", "syntax error near `FORM': expected FROM or an integer. Did you mean FROM?"),
        (
            "YEILD 1",
            "syntax error near `YEILD': expected a statement, EXPLAIN, PROFILE or the end. Did you mean YIELD?",
        ),
        ("CREATE TAG t(a integer)", "expected a type such as INT, DOUBLE or STRING. Did you mean INT?"),
        ("YIELD 2 ^ 3", "write pow()"),
        ("YIELD true || false", "write OR"),
        ("SHOW INDEXES", "write SHOW TAG INDEXES"),
        ("CREATE (v:person)", "CREATE is not supported; write INSERT VERTEX"),
        ("MERGE (v:person)", "MERGE is not supported; write UPSERT VERTEX"),
        ("MATCH (v) WHERE id(v) == 1 set v.age = 1", "pipe them to UPDATE"),
        ("MATCH (v) DETACH DELETE v", "pipe them to DELETE VERTEX ... WITH EDGE"),
        ("CREATE TAG t(path int)", "PATH is reserved; as a name it is written `path`"),
        ("LOOKUP ON t WHERE t.a = 12345678", "near `= 123456': equality is written =="),
        ("GO FROM a OVER e", "a VID is a quoted string"),
        ("YIELD 1 AS a ORDER BY a", "ORDER follows a pipe"),
        ("YIELD “a”", "curly quote"),
        ("YIELD 1，2", "full-width punctuation (U+FF0C FULLWIDTH COMMA); type , instead"),
        ("YIELD\u30001", "is not a blank"),
        ("YIELD 'a\n'", "Unterminated string"),
        ("YIELD 1 /* a", "unterminated comment"),
        (r"YIELD '\400'", "not an octal escape"),
        ("YIELD 1 - 9223372036854775808", "Out of range: near `9223372036854775808'"),
        ("YIELD 1e309", "Out of range:"),
        ("YIELD {}", "MAP{}"),
        ("USE `a.b`", "Don't allow DOT in label:"),
        ("CREATE TAG t(a fixed_string(0))", "Out of range:"),
        ("EXPLAIN FORMAT='png' YIELD 1", "the formats of a plan"),
        ("YIELD 1 | MATCH (a) RETURN a", "MATCH cannot follow a pipe"),
        ("$t = YIELD 1 AS a; GO FROM $t.a, 2 OVER e", "cannot be listed with other VIDs"),
        ("YIELD [1 IN l | 2]", "expected a name, IN and a list"),
        ("YIELD exists(1)", "The exists only accept"),
    ],
)
def test_refusal(text, message):
    assert message in refusal(text).message


def test_position_and_incompleteness():
    ended, broken = refusal("MATCH (a)  "), refusal("MATCH (a) )")
    assert (ended.offset, ended.incomplete) == (9, True)
    assert (broken.offset, broken.incomplete) == (10, False)


@pytest.mark.parametrize(
    ("make", "limit", "message"),
    [
        (lambda n: "YIELD 1" + "+1" * (n - 1), 512, "maximum depth:512"),
        (lambda n: "YIELD " + "f(" * (n - 1) + "1" + ")" * (n - 1), 512, "maximum depth:512"),
        (lambda n: " | ".join(["YIELD 1"] * n), 512, "too deep"),
        (lambda n: "YIELD 1 UNION (" * (n - 1) + "YIELD 1" + ")" * (n - 1), 512, "too deep"),
        (lambda n: "USE " + "a" * n, 4096, "at most 4096 bytes"),
        (lambda n: "YIELD 'é" + "a" * (n - 10) + "'", 4 * 1024 * 1024, "Query is too large"),
    ],
)
def test_limits(make, limit, message):
    assert parse(make(limit)).statements
    assert message in refusal(make(limit + 1)).message


def test_runs_and_parentheses_add_no_depth():
    (statement,) = parse("YIELD " + "(" * 5000 + " OR ".join("a" * 5000) + ")" * 5000).statements
    assert len(statement.yields.items[0].expr.operands) == 5000


def test_keywords():
    assert RESERVED | UNRESERVED == KEYWORDS
    for word in UNRESERVED:
        lower = word.lower()
        assert parse(f"INSERT VERTEX {word}({word}) VALUES 1:({word})").statements[0].targets[0].name == lower
        assert (
            parse(f"MATCH {word} = ({word})-[:{word}]-() RETURN {word}").statements[0].returns.items[0].expr.name
            == lower
        )
    for word in RESERVED:
        assert "reserved" in refusal(f"USE {word}").message


def test_words_that_nebulagraph_lacks_stay_names_and_keep_their_case():
    for word in (*CONTEXTUAL, *map(str.title, CONTEXTUAL)):
        assert parse(f"CREATE TAG {word}({word} int)").statements[0].properties[0].name == word
        assert parse(f"MATCH ({word}:{word}) RETURN {word}").statements[0].returns.items[0].expr.name == word


@pytest.mark.parametrize(
    ("before", "rest", "pointer"),
    [
        ("", "SELECT * FROM player", "write MATCH"),
        ("USE s; ", "select 1", "write MATCH"),
        ("YIELD 1 AS a UNION (", "SELECT 2)", "write MATCH"),
        ("SHOW ", "TABLES", "SHOW TAGS or SHOW EDGES"),
        ("", ".tables", "SHOW TAGS"),
        ("MATCH (v) RETURN v AS a, count(*) AS n ", "HAVING n > 1", "WITH ... WHERE"),
        ("MATCH (v) RETURN v LIMIT 1 ", "OFFSET 2", "SKIP"),
        ("MATCH (v) WHERE exists ", "{ (v)-->() } RETURN v", "the pattern itself"),
        ("UPDATE VERTEX ON t 1 SET n = 1 ", "WHERE n > 1", "follows WHEN"),
        ("CREATE TAG t(n int ", "PRIMARY KEY)", "its VID"),
        ("CREATE TAG t(s ", "varchar(9))", "FIXED_STRING(n)"),
        ("ALTER TAG t ADD ", "COLUMN n int", "ADD (name type)"),
        ("show ", "databases", "SHOW SPACES"),
        ("MATCH (v) WHERE v.t.name ", "LIKE 'T%' RETURN v", "STARTS WITH"),
        ("LOOKUP ON t WHERE t.name NOT ", "like 'T%' YIELD 1", "STARTS WITH"),
        ("MATCH (v) RETURN v.t.age, count(*) ", "GROUP BY v.t.age", "leave out GROUP BY"),
        ("MATCH (v) WITH v.t.age AS a, count(*) AS n ", "GROUP BY a RETURN n", "leave out GROUP BY"),
        ("GO FROM 1 OVER e YIELD e.s STARTS WITH 'a' AS a ", "GROUP BY $-.a", "write | before it"),
        ("", "LOAD CSV WITH HEADERS FROM 'a.csv' AS row", ":import"),
        ("", "CALL db.labels()", "no procedures"),
        ("MATCH (v) ", "CALL { RETURN 1 } RETURN v", "no procedures"),
        ("INSERT ", "INTO t VALUES (1)", "INSERT VERTEX"),
        ("RENAME ", "TAG a TO b", "RENAME TO"),
        ("", "START TRANSACTION", "BEGIN"),
        ("", "COMIT", "Did you mean COMMIT?"),
        ("FETCH PROP ON t ", "", "the text ends here"),
        ("SHOW TAGS ", "like", "expected"),
    ],
)
def test_a_habit_from_elsewhere_gets_a_pointer_at_its_word(before, rest, pointer):
    error = refusal(before + rest)
    assert pointer in error.message
    assert error.offset == len(before if rest else before.rstrip())


def test_tokens_of_any_text():
    assert [(kind, offset) for kind, _, offset in tokens("go x 1..2.5 # c\n& 'open")] == [
        ("GO", 0),
        ("NAME", 3),
        ("INTEGER", 5),
        ("..", 6),
        ("DECIMAL", 8),
        ("COMMENT_TEXT", 12),
        ("STRAY", 16),
        ("UNCLOSED_STRING", 18),
    ]


def test_expected_next():
    assert expected_next("GO FROM 'a'") == {",", "OVER"}
    assert expected_next("USE s") == {";", "$END"}
    assert expected_next("CREATE TAG t(a int NOT") == {"NULL"}
    assert expected_next("GO GO") == frozenset()


def test_the_manual_lists_the_keywords():
    page = (Path(__file__).parents[2] / "docs/language/syntax.md").read_text(encoding="utf-8")
    assert f"| Reserved | {' '.join(sorted(RESERVED))} |" in page
    assert f"| Unreserved | {' '.join(sorted(UNRESERVED))} |" in page
