"""The `:` commands that touch files, and help. The rest are in commands.md."""

import csv
import re
from contextlib import closing
from pathlib import Path

import apsw
import pytest

from ngqlite.functions import all_aggregates, all_functions
from ngqlite_console.commands import all_commands
from ngqlite_console.commands.manual import help_text, statement_topics, topic_names
from ngqlite_console.lexer import GRAMMAR_WORDS
from ngqlite_grammar import expected_next
from support.command import SPACE


def test_csv_waits_for_a_table_and_takes_only_that_one(console):
    done = console("-e", f':CSV my out.csv\n{SPACE}YIELD "=1+1" AS x;\nYIELD 2 AS y')
    assert '| "=1+1" |' in done.stdout
    with open("my out.csv", newline="") as file:
        assert list(csv.reader(file)) == [["x"], ["'=1+1"]]
    assert Path("my out.csv").stat().st_mode & 0o777 == 0o600


def test_plans_and_drawings_are_saved(console):
    go = 'GO FROM "player100" OVER follow YIELD edge AS e'
    script = f":play basketballplayer\n:dot p.dot\n:profile p.txt\n:graph g.html\nPROFILE {go};\n"
    assert console("-e", f"{script}:explain e.txt\nEXPLAIN {go}").returncode == 0
    assert Path("p.dot").read_text().startswith("digraph exec_plan {")
    assert "execTime" in Path("p.txt").read_text()
    assert "operator info" in Path("e.txt").read_text()
    assert "player125" in Path("g.html").read_text()


@pytest.mark.parametrize("command", [":csv", ":dump", ":graph", ":dot"])
def test_no_command_overwrites_a_database(console, command):
    console("other.db", "-e", SPACE)
    done = console("graph.db", "-e", f"{SPACE}{command} graph.db\n{command} other.db\nSHOW TAGS")
    assert done.stdout.count("is a database") == 2
    assert '"t"' in console("other.db", "-e", "USE s; SHOW TAGS").stdout


def test_a_failed_dump_leaves_the_old_one(console):
    Path("old.ngql").write_text("precious")
    assert console("-e", ":dump old.ngql").returncode == 1
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old.ngql", "precious")]


def test_a_scratch_database_is_saved_and_opened(console):
    done = console("-e", f"{SPACE}:save copy.db\nDROP SPACE s;\n:open copy.db\n:check\nSHOW SPACES")
    assert done.returncode == 0
    assert "No faults found." in done.stdout
    assert '| "s"  |' in done.stdout


def test_a_failed_open_keeps_the_current_database(console):
    Path("notes.txt").write_text("These are notes, not a database. " * 50)
    done = console("-e", f"{SPACE}:open notes.txt\nSHOW TAGS")
    assert done.returncode == 1
    assert '| "t"  |' in done.stdout


def test_check_fails_on_a_row_in_the_wrong_partition(console):
    console("graph.db", "-e", SPACE + 'INSERT VERTEX t(a) VALUES "v":(1)')
    with closing(apsw.Connection("graph.db")) as file, file:
        tables = "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE c.name = 'part'"
        for (table,) in file.execute(tables).fetchall():
            file.execute(f"UPDATE {table} SET part = part + 1")
    done = console("graph.db", "-e", ":check")
    assert done.returncode == 1
    assert "fault" in done.stdout


def test_play_prefers_the_data_folder_and_does_not_sleep(console):
    Path("data").mkdir()
    Path("data/basketballplayer.ngql").write_text(f"{SPACE}:sleep 600\nYIELD 1;")
    done = console("-e", ":play basketballplayer\nSHOW SPACES")
    assert done.stdout.startswith("Load dataset succeeded!\n")
    assert '| "s"  |' in done.stdout


def test_play_stops_at_its_first_error(console):
    Path("data").mkdir()
    Path("data/broken.ngql").write_text(f"USE nowhere;\n{SPACE}")
    done = console("-e", ":play broken\nSHOW SPACES")
    assert (done.returncode, done.stderr.startswith("data/broken.ngql:1:")) == (1, True)
    assert "Load dataset" not in done.stdout
    assert done.stdout.endswith("Empty set\n")


def test_source_runs_a_script_but_not_in_circles(console):
    Path("loop.ngql").write_text("YIELD 42;\n:sleep 600\n:source loop.ngql\n")
    done = console("--no-sleep", "-e", ":source loop.ngql")
    assert done.stdout.count("| 42 |") == 2  # The header and the row.
    assert "already running" in done.stdout


@pytest.mark.parametrize("word", ["exit", "QUIT;", ":exit", ":Quit"])
def test_exit_ends_a_script(console, word):
    done = console("-e", f"YIELD 1 AS one\n{word}\nYIELD 2 AS two")
    assert (done.returncode, "one" in done.stdout, "two" in done.stdout) == (0, True, False)


def test_every_example_in_help_runs(console):
    topics = [topic for topic in statement_topics() if topic.names != ["ES_QUERY"]]
    examples = [argument for topic in topics for argument in ("-e", topic.example)]
    done = console("--strict", "--bail", "--echo", "-e", ":play basketballplayer", *examples)
    assert done.returncode == 0, done.stdout[-600:]


def topic_named(name):
    return next(topic for topic in statement_topics() if name in topic.names)


def test_the_search_in_help_finds_someone(console):
    assert '"Tim Duncan"' in console("-e", ":play basketballplayer", "-e", topic_named("ES_QUERY").example).stdout


@pytest.mark.parametrize("name", ["BEGIN", "RENAME", "MATCH", "PIPE", "ORDER BY"])
def test_an_extension_in_help_runs_and_is_one(console, name):
    script = ["--bail", "-e", ":play basketballplayer", "-e", topic_named(name).extension]
    assert (console(*script).returncode, console("--strict", *script).returncode) == (0, 1)


def test_help_covers_every_statement_function_and_command():
    for name in topic_names():
        assert help_text(name.lower())
    for function in [*all_functions(), *all_aggregates()]:
        assert function.usage in help_text(function.name)
    for command in all_commands():
        assert command.usage in help_text("")
    documented = set(re.findall(r"[A-Z]+", " ".join(topic.syntax for topic in statement_topics())))
    only_on_clusters = {"BALANCE", "DIVIDE", "DOWNLOAD", "INGEST", "MERGE"}
    assert (expected_next("") & GRAMMAR_WORDS) - documented <= only_on_clusters


def test_a_comment_may_follow_a_command(console):
    script = ':sleep 0; // wait\n:param p => {"k": "a # b"} # c\n:csv out #1.csv # for Monday\nYIELD $p.k AS x'
    assert console("-e", script).returncode == 0
    assert Path("out #1.csv").read_text() == "x\na # b\n"


@pytest.mark.parametrize("option", ["--delimiter ;", "--delimiter=;", "--delimiter ';';", "--null #N/A;"])
def test_punctuation_as_the_last_argument(console, option):
    Path("f.csv").write_text("vid;a;b\nv;1;x\n")
    assert "Imported 1 row" in console("-e", f"{SPACE}:import f.csv t {option}").stdout


@pytest.mark.parametrize("command", [":csv “a b.csv”", ":import f.csv t b=“B”", ":open ‘g.db’"])
def test_curly_quotes_around_an_argument_are_named(console, command):
    assert "is a curly quote" in console("-e", command).stdout
    assert list(Path().iterdir()) == []


def test_help_suggests_a_statement_by_its_first_word(console):
    assert "Did you mean `UPSERT'?" in console("-e", ":help upsrt").stdout


def test_save_gives_back_the_room_of_deleted_data(console):
    rows = ", ".join(f'"v{number}":("{"x" * 2000}")' for number in range(1000))
    script = f"{SPACE}INSERT VERTEX t(b) VALUES {rows};\n:save full.db\nCLEAR SPACE s;\n:save empty.db"
    assert console("-e", script).returncode == 0
    assert Path("empty.db").stat().st_size < Path("full.db").stat().st_size / 10


def test_a_deeply_nested_value_is_printed(console):
    nested = "[" * 400 + "1" + "]" * 400
    for format in ("table", "json"):
        assert nested in console("--format", format, "-e", f"YIELD {nested} AS a").stdout
