"""Where the prompt starts: in the space that is named, or in the only one."""

from support.command import SPACE
from support.terminal import Terminal

OTHER_SPACE = "CREATE SPACE other(vid_type = INT64)"


def test_the_only_space_is_entered_at_the_start_and_by_open(console, tmp_path):
    console("one.db", "-e", SPACE)
    console("two.db", "-e", SPACE + OTHER_SPACE)
    with Terminal(tmp_path, "one.db", "-enable_go_prompt") as terminal:
        terminal.wait_for("database: one.db | space: s")
        terminal.run("SHOW TAGS", '| "t"  |')
        terminal.run(":open two.db", "database: two.db | space: (none)")
        terminal.run(":open one.db", "Using its only space, s.")


def test_a_named_space_is_entered(console, tmp_path):
    console("two.db", "-e", SPACE + OTHER_SPACE)
    with Terminal(tmp_path, "two.db", "--space", "other") as terminal:
        terminal.wait_for("database: two.db | space: other")
