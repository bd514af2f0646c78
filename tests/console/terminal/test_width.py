"""What a screen of 80 columns shows. The terminal itself would break a longer line, and the grid with it."""

import pytest

from support.terminal import Terminal

YAO = "姚明是中国的篮球运动员，曾经效力于休斯敦火箭队。他出生于上海，身高二米二六。"


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    with Terminal(tmp_path_factory.mktemp("width"), columns=80, PAGER="") as terminal:
        terminal.run(":play basketballplayer", "Load dataset succeeded!")
        yield terminal


def shows(terminal, statement, screen):
    """The lines of `screen` stand on the terminal as they are."""
    terminal.run(statement, screen.lstrip("\n"))


def test_the_schema_fits(terminal):
    terminal.run("CREATE TAG 球队(名字 string, 所在的城市 string, 成立的年份 int)", "Execution succeeded")
    shows(
        terminal,
        ":schema",
        """
+--------+----------+-------+------------------------+-----------------------+
| Kind   | Name     | Count | Properties             | Indexes               |
+--------+----------+-------+------------------------+-----------------------+
| "tag"  | "player" | 36    | "name string, age      | "player_index_0(),    |
|        |          |       | int64"                 | player_index_1(name)" |
+--------+----------+-------+------------------------+-----------------------+
| "tag"  | "team"   | 20    | "name string"          | ""                    |
+--------+----------+-------+------------------------+-----------------------+
| "tag"  | "球队"   | 0     | "名字 string, 所在的城 | ""                    |
|        |          |       | 市 string, 成立的年份  |                       |
|        |          |       | int64"                 |                       |
+--------+----------+-------+------------------------+-----------------------+
""",
    )


def test_wide_cells_wrap_and_narrow_ones_stay(terminal):
    shows(
        terminal,
        f'MATCH (v:player{{name: "Tim Duncan"}}) RETURN "{YAO}" AS 简介, v, v.player.age AS age',
        """
+-----------------------------------+-------------------------------+-----+
| 简介                              | v                             | age |
+-----------------------------------+-------------------------------+-----+
| "姚明是中国的篮球运动员，曾经效力 | ("player100" :player{age: 42, | 42  |
| 于休斯敦火箭队。他出生于上海，身  | name: "Tim Duncan"})          |     |
| 高二米二六。"                     |                               |     |
+-----------------------------------+-------------------------------+-----+
""",
    )


def test_too_many_columns_go_vertical(terminal):
    shows(
        terminal,
        f'WITH "{YAO}" AS 简介, "Houston Rockets" AS t RETURN 简介, t, t AS u, t AS v, t AS w, t AS 球队',
        """
*************************** 1. row ***************************
简介: "姚明是中国的篮球运动员，曾经效力于休斯敦火箭队。他出生于上海，身高二米二
      六。"
   t: "Houston Rockets"
   u: "Houston Rockets"
   v: "Houston Rockets"
   w: "Houston Rockets"
球队: "Houston Rockets"
Got 1 rows""",
    )


def test_a_table_of_exactly_80_columns_is_left_alone(terminal):
    text = "中" * 37
    shows(terminal, f'YIELD "{text}" AS a', f'| "{text}" |\n+{"-" * 78}+\nGot 1 rows')


def test_a_message_breaks_between_words(terminal):
    shows(
        terminal,
        ".tables",
        """
[ERROR (-1004)]: SyntaxError: `.tables' is a command of other shells. Here,
write :schema, or SHOW TAGS and SHOW EDGES.""",
    )


def test_the_caret_stays_under_its_word_in_a_long_line(terminal):
    terminal.run(f'YIELD "{YAO}" + + FROM + "{YAO}"', "^")
    lines = terminal.text.split("\n")
    row = next(row for row, line in enumerate(lines) if line.strip() == "^")
    column = lines[row].index("^")
    assert "".join(terminal.screen.buffer[row - 1][column + step].data for step in range(4)) == "FROM"


def test_wrapping_can_be_turned_off(terminal):
    shows(terminal, f':wrap off\x1b\rYIELD "{YAO}!!" AS a;\x1b\r:wrap on', f"+{'-' * 79}\n---+\n")


def test_the_banner_fits_a_narrow_window_and_tables_follow_its_size(tmp_path):
    with Terminal(tmp_path, columns=50) as terminal:
        terminal.wait_for("You are in a scratch database, gone when you leave\n(:save FILE keeps a copy).\n")
        terminal.wait_for("sample data, Ctrl-D to leave.")
        shows(terminal, f'YIELD "{YAO}" AS a', '火箭 |\n| 队。他出生于上海，身高二米二六。"')
        terminal.resize(40, 100)
        shows(terminal, f'YIELD "{YAO}" AS a', f'| "{YAO}" |')
