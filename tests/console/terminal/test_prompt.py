"""The prompt, in a real pseudo-terminal."""

import re
import shlex
import sys
import time

import pytest

from ngqlite_console.output import FORMATS
from support.terminal import Terminal

CTRL_C, CTRL_D, CTRL_R, UP = "\x03", "\x04", "\x12", "\x1b[A"
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a + b AS c WHERE c < 0 RETURN c"
# Its condition joins the first edge to the last, so that no plan can apply it early.
WALKS = "MATCH ()-[a:follow]->()-[:follow]->()-[:follow]->()-[e:follow]->() WHERE a.degree < e.degree RETURN a, e"


def python_command(code):
    return shlex.join([sys.executable, "-c", code])


@pytest.fixture
def terminal(tmp_path):
    with Terminal(tmp_path) as terminal:
        terminal.wait_for("scratch database")
        terminal.run(":play basketballplayer", "Load dataset succeeded!")
        yield terminal


def test_a_continued_upsert_an_error_and_ctrl_c(terminal):
    terminal.wait_for("database: scratch | space: basketballplayer")
    terminal.type('UPSERT EDGE ON serve "player100" -> "team204" \\\r')
    terminal.wait_until(lambda: "UPSERT" in terminal.text and terminal.cursor_line == "", "a second line")
    terminal.type("SET end_year = 2020 YIELD start_year, end_year\r")
    terminal.wait_for("| 1997       | 2020     |")
    terminal.wait_for("Got 1 rows (time spent ")
    colours = [terminal.cell_of(word).fg for word in ("UPSERT", '"player100"', "2020", "serve")]
    assert colours == ["blue", "green", "magenta", "default"]

    terminal.run("GO FROM 1 OVER OVER", "[ERROR (-1004)]: SyntaxError")
    assert "\n  GO FROM 1 OVER OVER\n                 ^\n" in terminal.text

    terminal.type("DROP SPACE basketballplayer")
    terminal.wait_for("DROP SPACE basketballplayer")
    terminal.type(CTRL_C)
    terminal.run("SHOW SPACES", '| "basketballplayer" |')
    terminal.type(CTRL_D)
    assert terminal.wait_for_exit() == 0


def test_completion(terminal):
    terminal.type('GO FROM "player100" OV\t ')
    terminal.wait_for("follow")
    terminal.type("ser\t YIELD serve.")
    terminal.wait_for("end_year")
    terminal.type("st\t\r")
    terminal.wait_for("| serve.start_year |")
    terminal.run("CREATE TAG coach()", "Execution succeeded")
    terminal.type("DESCRIBE TAG coa\t")
    terminal.wait_for("DESCRIBE TAG coach")


@pytest.mark.parametrize("bracketed", [True, False])
def test_a_paste_keeps_when_with_its_update(terminal, bracketed):
    text = 'UPDATE VERTEX ON player "player100" SET age = 1\r\tWHEN age == 99\rYIELD age;'
    (terminal.paste if bracketed else terminal.type)(text)
    terminal.type("\r")
    terminal.wait_for("| 42  |")
    terminal.run("YIELD 7", "| 7 |")
    terminal.type(UP * 2)
    terminal.wait_for("WHEN age == 99")
    assert "nebula> UPDATE VERTEX" in terminal.text


def test_enter_continues_an_incomplete_statement(terminal):
    terminal.type("YIELD [1,\r")
    terminal.wait_until(lambda: "YIELD [1," in terminal.text and terminal.cursor_line == "", "a second line")
    terminal.type("2] AS pair\r")
    terminal.wait_for("| [1, 2] |")


def test_ctrl_c_cancels_a_query(terminal):
    terminal.paste(f"YIELD 40 + 2;\r{ENDLESS};\rDROP SPACE basketballplayer")
    terminal.type("\r")
    terminal.wait_for("| 42 ")
    terminal.type(CTRL_C)
    terminal.wait_for("Interrupted.")
    terminal.run("SHOW SPACES", '| "basketballplayer" |')


def test_ctrl_c_counts_however_soon_it_follows_enter(terminal):
    for milliseconds in (None, *range(0, 40, 2)):
        terminal.run("YIELD 6 * 7", "42")
        terminal.paste(f"{ENDLESS};")
        terminal.wait_for(" c;")
        if milliseconds is None:
            terminal.type("\r" + CTRL_C)
        else:
            terminal.type("\r")
            time.sleep(milliseconds / 1000)
            terminal.type(CTRL_C)
        terminal.wait_for("Interrupted.")


def test_what_is_typed_ahead_waits_for_the_next_prompt(terminal):
    terminal.type(":sleep 0.2\r")
    for key in "YIELD 6 * 7;\r":
        time.sleep(0.002)
        terminal.type(key)
    terminal.wait_for("| 42 ")


@pytest.mark.parametrize("format", ["table", "csv"])
def test_ctrl_c_reaches_into_sqlite(terminal, tmp_path, format):
    (tmp_path / "all.csv").write_text(
        "src,dst,degree\n" + "".join(f"{a},{b},1\n" for a in range(100) for b in range(100))
    )
    terminal.paste(f":import all.csv follow\r:format {format}\rYIELD 40 + 2;\r{WALKS}")
    terminal.type("\r")
    terminal.wait_for("Got 1 rows")
    time.sleep(0.3)  # Nothing on the screen shows that planning is over.
    terminal.type(CTRL_C)
    terminal.wait_for("Interrupted.")
    assert "ERROR" not in terminal.text
    terminal.run("YIELD 6 * 7", "42")


def test_a_saved_result_and_help_in_plain_words(terminal):
    terminal.run(":csv out.csv", "nebula>")
    terminal.run("YIELD 1", "Saved to out.csv.")
    terminal.run("help", ":help keyboard")


def test_ctrl_c_undoes_an_import(terminal, tmp_path):
    with open(tmp_path / "teams.csv", "w") as file:
        file.write("vid,name\n")
        file.writelines(f"new{number},x\n" for number in range(1_500_000))
    terminal.type(":import teams.csv TAG team\r")
    terminal.wait_until(lambda: re.search(r"Importing: +[1-9]\d*%", terminal.text), "the progress bar to move")
    terminal.type(CTRL_C)
    terminal.wait_for("Interrupted.")
    terminal.run('FETCH PROP ON team "new0" YIELD team.name', "Empty set")


def test_only_a_long_result_goes_to_the_pager(tmp_path):
    pager = python_command("import sys; print('paged', sys.stdin.readline(), end='')")
    with Terminal(tmp_path, PAGER=pager) as terminal:
        terminal.run("UNWIND range(1, 5) AS n RETURN n", "Got 5 rows")
        assert "paged" not in terminal.text
        terminal.run("UNWIND range(1, 20000) AS n RETURN n", "paged +-------+")
        terminal.run("YIELD 7", "| 7 |")


@pytest.mark.parametrize(("pager", "shown"), [("cat | sed 's/^/paged /'", "paged | 99 |"), ("absent -R", "\n| 99 |")])
def test_the_pager_is_a_shell_command_and_may_be_missing(tmp_path, pager, shown):
    with Terminal(tmp_path, PAGER=pager) as terminal:
        terminal.run("UNWIND range(1, 99) AS n RETURN n", shown)


def test_a_dump_goes_to_the_pager_and_reorders_no_text(tmp_path):
    with Terminal(tmp_path, rows=12, PAGER="sed 's/^/paged /'") as terminal:
        terminal.run(":play basketballplayer", "Load dataset succeeded!")
        terminal.run(r'CREATE EDGE z(); INSERT EDGE z() VALUES "\u202e"->"b":()', "Execution succeeded")
        terminal.run(":dump", r'paged INSERT EDGE z() VALUES "\u202e"')


@pytest.mark.parametrize("format", FORMATS)
def test_data_cannot_steer_the_terminal(tmp_path, format):
    with Terminal(tmp_path, "--format", format) as terminal:
        terminal.run(r'YIELD "\033]0;title\007" + "end" AS a', "Got 1 rows")
        assert terminal.screen.title == ""
        assert re.search("(x1b|u001b)]0;title", terminal.text)


def test_a_matching_bracket_is_marked_and_the_history_suggests(terminal):
    terminal.type("YIELD (40 + 2)\x1b[D")
    terminal.wait_until(lambda: "(40" in terminal.text and terminal.cell_of("(40").underscore, "the marked bracket")
    terminal.type("\r")
    terminal.wait_for("| 42")
    terminal.wait_for_prompt()
    terminal.type("YIELD (4")
    terminal.wait_until(lambda: terminal.cursor_line == "nebula> YIELD (40 + 2)", "the suggestion")


def test_a_pasted_tab_shows_as_space(terminal):
    terminal.paste("YIELD\t1")
    terminal.wait_until(lambda: re.fullmatch("nebula> YIELD +1", terminal.cursor_line), "the pasted line")


def test_history_is_private_searchable_and_free_of_passwords(tmp_path):
    with Terminal(tmp_path, "graph.db") as terminal:
        terminal.run('CREATE USER ada WITH PASSWORD "hunter2"', "Execution succeeded")
        terminal.run("YIELD 6 * 7 AS answer", "| 42 ")
        terminal.type("exit\r")
        assert terminal.wait_for_exit() == 0
    assert "hunter2" not in (tmp_path / "history").read_text()
    assert (tmp_path / "history").stat().st_mode & 0o777 == 0o600
    with Terminal(tmp_path, "graph.db", "-u", "ada", NO_COLOR="1") as terminal:
        terminal.wait_for("Password for ada:")
        terminal.type("hunter2\r")
        terminal.wait_for_prompt()
        terminal.type("YIELD 6")
        terminal.wait_for("YIELD 6 * 7 AS answer")
        assert terminal.cell_of("YIELD").fg == "default"
        terminal.type(CTRL_C)
        terminal.wait_for_prompt()
        terminal.type(f"{CTRL_R}answ")
        terminal.wait_for("search")
        terminal.type("\r\r")
        terminal.wait_for("| 42 ")


def test_the_editor(tmp_path):
    editor = python_command("import sys; open(sys.argv[1], 'a').write(' + 2')")
    with Terminal(tmp_path, EDITOR=editor) as terminal:
        terminal.wait_for_prompt()
        terminal.type("YIELD 40\x18\x05")
        terminal.wait_for("| 42 ")
