"""Where a statement ends. In these tables, ⏎ is a line break and ¦ marks the breaks between pieces."""

import pytest

from ngqlite_grammar import Piece, is_complete, split_script


def split(script):
    return list(split_script(script.replace("⏎", "\n").splitlines(keepends=True)))


@pytest.mark.parametrize(
    "script",
    [
        "USE a; USE b;¦USE c",
        "USE a¦SHOW TAGS¦YIELD 1¦YIELD 2",
        "INSERT VERTEX t(a) VALUES 1:(1)¦INSERT VERTEX t(a)⏎VALUES⏎2:(2),⏎3⏎:(3)¦:sleep 1",
        "UPDATE VERTEX ON t 'v' SET a = 1⏎⏎WHEN a == 9⏎YIELD a¦YIELD 2",
        "GO FROM 1 OVER e YIELD 1 AS id⏎| DELETE VERTEX $-.id¦DELETE VERTEX 2",
        "GO FROM 1 OVER e YIELD 1 AS id |⏎DELETE VERTEX $-.id",
        "MATCH (a⏎:t)⏎--(b)⏎WHERE (a)⏎-->(b)⏎RETURN a⏎ORDER BY a¦MATCH (c) RETURN c",
        "MATCH (a) WHERE (⏎b⏎:t)--(a) WITH a RETURN a UNION WITH 1 AS a⏎RETURN a¦RETURN 1",
        "YIELD ';#', \"//\", `/*`¦exit",
        "CREATE TAG t(⏎quit⏎int)¦QUIT;",
        "EXPLAIN {⏎YIELD {a: 1};⏎YIELD 2;⏎}¦PROFILE⏎INSERT VERTEX t() VALUES 1:();¦USE a",
        "SHOW TAGS\\G¦| YIELD 1",
        "BEGIN¦REBUILD TAG INDEX¦COMMIT¦begin⏎transaction;¦YIELD 1¦rollback",
        "MATCH (commit) RETURN⏎commit¦COMMIT",
        # Broken statements keep their tails, and nothing else.
        "UPDATE VERTEX ON t 'v' SET a = = 1⏎WHEN x⏎YIELD y;¦YIELD 1",
        "UPDTE VERTEX ON t 'v' SET a = 1⏎YIELD y¦YIELD 1",
        "GO FORM 1⏎| DELETE VERTEX $-.id¦USE a",
        "GO FORM 1 |⏎DELETE VERTEX 1¦DELETE VERTEX 2",
        "GO FORM 1 | (⏎DELETE VERTEX 1)",
        "MATCH (a) WHERE a = 1⏎MATCH (b)⏎RETURN b¦MATCH (c) RETURN c",
        "ALTER TAG t ADD (a nit),⏎DROP (b)¦DROP TAG t",
        "EXPLAIN FORMAT=row⏎DELETE VERTEX 1¦USE a",
        "EXPLAIN MATCH (a{k: 1) RETURN a;¦USE a",
        "CREATE TAG t(a int¦CREATE TAG u(¦:help¦nonsense¦USE a",
        "SHOWW TAGS¦BEGIN¦INSERT VERTEX t(a) VALUES 1:(1¦ROLLBACK",
        "MATCH (commit) WHRE true RETURN 1,⏎commit;¦COMMIT",
        "YIELD 'open¦YIELD 2",
        "YIELD 'one⏎DROP TAG t', 2;¦YIELD 3",
    ],
)
def test_pieces(script):
    assert [piece.text for piece in split(script.replace("¦", "⏎"))] == script.replace("⏎", "\n").split("¦")


@pytest.mark.parametrize(
    ("script", "pieces"),
    [
        ("⏎# a;⏎CREATE TAG t(\r⏎a int, // b;⏎c int);", [Piece("CREATE TAG t(\na int,\nc int);", 3)]),
        ("USE a; \\ ⏎-- note⏎USE b", [Piece("USE a;\n\nUSE b", 1)]),
        ("YIELD 1⏎-- note⏎YIELD 2; -- it's", [Piece("YIELD 1", 1), Piece("YIELD 2;", 3)]),
        ("YIELD 'a\\⏎b # c'⏎, 2", [Piece("YIELD 'ab # c'\n\n, 2", 1)]),
        ("YIELD /* a;⏎:b⏎*/ 1", [Piece("YIELD\n\n   1", 1)]),
        ("USE a;⏎/* open⏎USE b;", [Piece("USE a;", 1), Piece("/*", 2)]),
        ('"""⏎USE a;⏎USE b⏎"""⏎;', [Piece("USE a;\nUSE b", 2)]),
        ("nebula> YIELD 1⏎nebula> :help", [Piece("YIELD 1", 1), Piece(":help", 2, True)]),
        (":param a => [1, \\⏎2]", [Piece(":param a => [1, 2]", 1, True)]),
        ("USE s; EXPLAIN YIELD 1", [Piece("USE s;", 1), Piece("       EXPLAIN YIELD 1", 1)]),
    ],
)
def test_what_is_dropped(script, pieces):
    assert split(script) == pieces


def test_a_semicolon_ends_without_reading_ahead():
    lines = iter(["YIELD\n", "1; # done\n", "unread\n"])
    assert next(split_script(lines)).text == "YIELD\n1;"
    assert list(lines) == ["unread\n"]


def test_a_statement_of_many_lines():
    lines = ["YIELD 1", *["OR a", "IS NULL"] * 10_000]
    assert [piece.text for piece in split_script(lines)] == ["\n".join(lines)]


@pytest.mark.parametrize(
    "text", ["", "YIELD 1", "GO FROM;", "GO GO", "YIELD 'a", ":help", "SHOW TAGS\\G", "USE a\nUSE b"]
)
def test_complete(text):
    assert is_complete(text)


@pytest.mark.parametrize(
    "text", ["GO FROM", "YIELD 1 \\", "YIELD 1 /*", '"""\nUSE a;', "EXPLAIN { USE a;", "USE a;\nMATCH (a)"]
)
def test_incomplete(text):
    assert not is_complete(text)
