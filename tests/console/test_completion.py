"""Completion and highlighting, without a terminal. `¦` marks the cursor; without one it is at the end."""

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Keyword, Name, Number, Operator, String

import ngqlite
from ngqlite_console.shell.completer import NgqlCompleter
from ngqlite_console.shell.names import Names

TAGS, EDGES = {"player", "team", "`odd name`"}, {"serve", "follow"}
PLAYER, SERVE = {"name", "age"}, {"start_year", "end_year"}


@pytest.fixture(scope="module")
def session():
    with ngqlite.connect() as session:
        session.execute(
            "CREATE SPACE nba(vid_type = INT64); USE nba; CREATE TAG player(name string, age int);"
            "CREATE TAG team(city string); CREATE TAG `odd name`(`order` int); CREATE EDGE follow(degree int);"
            "CREATE EDGE serve(start_year int, end_year int); CREATE TAG INDEX by_age ON player(age);"
            "CREATE FULLTEXT TAG INDEX city_words ON team(city)"
        )
        yield session


def completions(names, text, *, tab=False):
    before, _, after = text.partition("¦")
    completer = NgqlCompleter(names, {"who": 1})
    return list(completer.get_completions(Document(before + after, len(before)), CompleteEvent(not tab, tab)))


def offered(session, text, *, tab=False):
    return {completion.text for completion in completions(Names(session), text, tab=tab)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("UPS", {"UPSERT"}),
        ("upsert e", {"edge"}),
        ("GO FROM 1 \\\n  OV", {"OVER"}),
        ("USE ", {"nba"}),
        ("YIELD 1; drop space if exists n", {"nba"}),
        ("GO FROM 1 OVER ", EDGES),
        ("GO FROM 1 OVER serve, f", {"follow"}),
        ("GET SUBGRAPH FROM 1 OUT ", EDGES),
        ("MATCH (v)-[:", EDGES),
        ("MATCH (v)-[e:serve|", EDGES),
        ("MATCH (v:", TAGS),
        ("MATCH (v:`o", {"`odd name`"}),
        ("FETCH PROP ON ", TAGS | EDGES),
        ("UPSERT VERTEX ON ", TAGS),
        ("UPSERT EDGE 1 -> 2 OF ", EDGES),
        ("INSERT VERTEX player(name), t", {"team"}),
        ("DROP TAG INDEX ", {"by_age"}),
        ("GRANT ADMIN ON nba TO ", {"root"}),
        ("GO FROM 1 OVER serve YIELD serve.", SERVE),
        ("GO FROM 1 OVER serve YIELD properties(edge).", SERVE),
        ("GO FROM 1 OVER serve YIELD $$.", TAGS),
        ("GO FROM 1 OVER serve YIELD $^.player.a", {"age"}),
        ("GO FROM 1 OVER serve YIELD dst(edge) AS id | GO FROM $-.", {"id"}),
        ("MATCH (v:player)-[e:serve]->(w) RETURN e.", SERVE),
        ("MATCH (v:player)-[e:serve]->(w) RETURN v.", {"player"}),
        ("MATCH (v:player)-[e:serve]->(w) RETURN w.", TAGS),
        ("MATCH (v:player) RETURN properties(v).", PLAYER),
        ("MATCH (v:player{", PLAYER),
        ("MATCH (v:¦) RETURN v", TAGS),
        ("UPDATE VERTEX ON player 1 SET ", PLAYER),
        ("UPSERT EDGE 1 -> 2 OF serve SET start_year = 1, ", SERVE),
        ("UPSERT EDGE ON serve 1 -> 2 SET start_year = 1 WHEN end_", {"end_year"}),
        ("INSERT EDGE serve(start_year, e", {"end_year"}),
        ("INSERT VERTEX `odd name`(", {"`order`"}),
        ("CREATE TAG INDEX i ON player(", PLAYER),
        ("BEG", {"BEGIN"}),
        ("begin; com", {"commit"}),
        ("ROLLBACK T", {"TRANSACTION"}),
        ("ALTER TAG player REN", {"RENAME"}),
        ("ALTER TAG player RENAME ", PLAYER),
        ("ALTER TAG player RENAME T", {"TO"}),
        ("ALTER EDGE serve RENAME (start_year TO since, e", {"end_year"}),
        ("ALTER SPACE ", {"nba"}),
        ("CREATE FULLTEXT EDGE INDEX words ON ", EDGES),
        ("CREATE FULLTEXT TAG INDEX words ON team(", {"city"}),
        ("DROP FULLTEXT INDEX ", {"city_words"}),
        ("LOOKUP ON team WHERE ES_Q", {"ES_QUERY"}),
        ("LOOKUP ON team WHERE ES_QUERY(", {"city_words"}),
        ("MATCH (v:player) RETURN id(v) AS id | UPS", {"UPSERT"}),
        ("MATCH (v:player) RETURN id(v) AS id | INSERT VERTEX team(city) VALUES $-.", {"id"}),
        ("UNWIND [1] AS n RETURN n AS id, 2 AS x | UPSERT VERTEX ON player $-.id SET age = $-.x", {"x"}),
        ("MATCH (v:player) RETURN id(v) ORDER BY v.player.", PLAYER),
        ("MATCH (v) OPTIONAL MATCH (v)-[e:serve]->() WH", {"WHERE"}),
        ("MATCH (v) OPTIONAL MATCH (v)-[e:serve]->() WHERE e.", SERVE),
        ("YIELD $w", {"$who"}),
        (":sch", {":schema"}),
        (":format j", {"json", "jsonl"}),
        (":play n", {"nba", "nebula/nba", "nebula/basketballplayer"}),
        (":help upsert e", {"UPSERT EDGE"}),
    ],
)
def test_what_is_offered(session, text, expected):
    assert offered(session, text) == expected


@pytest.mark.parametrize("text", ['YIELD "USE ', "YIELD 'a' + 'su", "YIELD 1 # su", "/* USE ", "YIELD 12", ":nope "])
def test_nothing_is_offered_in_strings_and_comments(session, text):
    assert offered(session, text, tab=True) == set()


def test_tab_lists_the_keywords_that_fit(session):
    assert offered(session, "UPSERT ", tab=True) == {"VERTEX", "EDGE"}


def test_functions_show_their_signatures(session):
    (found,) = completions(Names(session), "YIELD substri")
    assert (found.text, found.display_meta_text) == ("substring(", "substr(text, start [, count])")


def test_file_names(session, tmp_path):
    (tmp_path / "people.csv").touch()
    assert offered(session, f":import {tmp_path}/pe") == {"ople.csv"}


def test_file_names_with_spaces_get_quotes(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my people.csv").touch()
    (tmp_path / "my data").mkdir()
    assert offered(session, ":import my") == {'"my people.csv"', '"my data/'}
    assert offered(session, ":source 'my p") == {"'my people.csv'"}


def test_import_offers_its_targets(session):
    assert offered(session, ":import 'my file.csv' ") == TAGS | EDGES
    assert offered(session, ":import f.csv EDGE ") == EDGES


def test_only_what_is_needed_is_asked_and_only_once(session, monkeypatch):
    asked, execute = [], session.execute
    monkeypatch.setattr(session, "execute", lambda text: asked.append(text.upper()) or execute(text))
    names = Names(session)
    text = "GO FROM 1 OVER serve WHERE serve.start_year > 1 YIELD serve.end_year"
    for length in range(len(text)):
        completions(names, text[:length])
    assert sorted(asked) == ["DESCRIBE EDGE SERVE", "SHOW EDGES", "SHOW TAGS"]


def test_without_a_space_there_are_no_names():
    with ngqlite.connect() as fresh:
        assert offered(fresh, "MATCH (v:") == set()


def test_the_lexer_is_a_pygments_plugin():
    text = '-- why\nmatch (a)--(b) WHERE a.order == "x;" RETURN abs(1.5), $-.id;\n:sleep 1'
    kinds = {word: kind for kind, word in get_lexer_by_name("ngql").get_tokens(text)}
    expected = {
        "-- why": Comment.Single,
        "match": Keyword,
        "-": Operator,
        "order": Name.Attribute,
        '"x;"': String.Double,
        "abs": Name.Function,
        "1.5": Number,
        "$-": Name.Variable,
        ":sleep": Name.Builtin,
    }
    assert {word: kinds[word] for word in expected} == expected


@pytest.mark.parametrize("word", ["BEGIN", "commit", "ROLLBACK", "TRANSACTION", "RENAME", "FULLTEXT", "ES_QUERY"])
def test_words_that_are_not_reserved_are_highlighted_too(word):
    assert (Keyword, word) in get_lexer_by_name("ngql").get_tokens(word)
