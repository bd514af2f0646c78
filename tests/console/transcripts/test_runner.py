"""`ngqlite test`: what it forgives, and what it does not."""

from pathlib import Path

import pytest

NUMBERS = "nebula> UNWIND [1, 2] AS n RETURN n"
ONE_TWO = "+---+\n| n |\n+---+\n| 1 |\n| 2 |\n+---+\n"
TWO_ONE = "+---+\n| n |\n+---+\n| 2 |\n| 1 |\n+---+\n"
NO_ROWS = "nebula> UNWIND [] AS n RETURN n\n"
NO_SPACE = "[ERROR (-1009)]: SemanticError: Space was not chosen."

PASSING = {
    "uneven padding": f"{NUMBERS}\n+--+\n|n   |\n+-----+\n|  1|\n| 2 |\n+--+\n",
    "another order": f"{NUMBERS}\n{TWO_ONE}",
    "order only in a string": f'nebula> UNWIND [1, 2] AS n WITH n WHERE "order by" != "" RETURN n\n{TWO_ONE}',
    "pasted from nebula-console": (
        f"(root@nebula) [(none)]> {NUMBERS[8:]}\n{ONE_TWO}Got 2 rows (time spent 1ms/2ms)\n\n"
        "Tue, 07 May 2024 10:06:38 UTC\n"
    ),
    "no output shown": f"{NUMBERS}\n\nProse.\n",
    "empty set alone": f"{NO_ROWS}Empty set (time spent 1ms/2ms)\n",
    "backslash": f"nebula> UNWIND [1, 2] AS n \\\nRETURN n\n{ONE_TWO}",
    "indented": f"nebula> UNWIND [1, 2] AS n\n        RETURN n\n{ONE_TWO}",
    "comments between": f"```\n{NUMBERS}\n{ONE_TWO}\n// Again.\n{NUMBERS}\n{ONE_TWO}```\nProse.\n",
    "in a list item": "".join(f"    {line}\n" for line in f"```\n{NUMBERS}\n{ONE_TWO}```".split("\n")),
    "skipped block": f"```ngql skip\nnebula> nonsense\n```\n{NUMBERS}\n",
}
FAILING = {
    "another value": f"{NUMBERS}\n{ONE_TWO.replace('2', '3')}",
    "no space after the prompt": f"nebula>YIELD 3 AS n\n{ONE_TWO}",
    "a no-break space after the prompt": f"nebula>\xa0YIELD 3 AS n\n{ONE_TWO}",
    "another column": f"{NUMBERS}\n{ONE_TWO.replace('n', 'm')}",
    "a row twice": f"{NUMBERS}\n" + ONE_TWO.replace("| 2 |", "| 2 |\n| 2 |"),
    "sorted query": f"{NUMBERS} ORDER BY n\n{TWO_ONE}",
    "spaces in a string": 'nebula> YIELD "a | b" AS s\n+-+\n| s |\n+-+\n| "a|b" |\n+-+\n',
    "rows, not an empty set": f"{NUMBERS}\nEmpty set\n",
    "an error, with no output shown": "nebula> SHOW TAGS\n",
    "another error": f"nebula> SHOW TAGS\n{NO_SPACE.replace('1009', '1005')}\n",
    "success, not an error": f"{NUMBERS}\n{NO_SPACE}\n",
}


@pytest.mark.parametrize("case", PASSING)
def test_passes(console, case):
    Path("t.md").write_text(PASSING[case])
    done = console("test", "t.md")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("case", FAILING)
def test_fails_with_a_diff_and_passes_once_updated(console, case):
    Path("t.md").write_text(FAILING[case])
    done = console("test", "t.md")
    assert done.returncode == 1
    assert done.stdout.startswith("t.md:1: nebula> ")
    assert "--- expected\n+++ actual\n" in done.stdout
    assert console("test", "--update", "t.md").returncode == 0
    assert console("test", "t.md").returncode == 0


def test_update_touches_only_what_differs(console):
    kept = f"# Title\n\n```ngql\n{PASSING['uneven padding']}\nnebula> CREATE USER ada\n{NUMBERS}\n"
    Path("t.md").write_text(f"{kept}```\nProse.\n", newline="\r\n")
    assert console("test", "--update", "t.md").stdout == "t.md: 1 updated, 2 unchanged\n"
    assert Path("t.md").read_bytes() == f"{kept}{ONE_TWO}```\nProse.\n".replace("\n", "\r\n").encode()


def test_update_points_out_each_error_that_it_records(console):
    Path("t.md").write_text("nebula> SHOW TAGS\n")
    assert console("test", "--update", "t.md").stdout.startswith("t.md: now expects [ERROR (-1009)]")


def test_profiles_and_help_survive_a_second_run_outside_fences(console):
    Path("t.txt").write_text("nebula> PROFILE YIELD 1\n\nnebula> :help use\n\nProse.\n")
    console("test", "--update", "t.txt")
    assert "execTime" in Path("t.txt").read_text()
    assert console("test", "t.txt").stdout == "t.txt: 2 passed\n"


def test_each_file_starts_afresh_after_init(console):
    Path("init.ngql").write_text("CREATE SPACE s(vid_type = INT64);\n:sleep 600\nUSE s;")
    Path("t.md").write_text("nebula> CREATE TAG t()\nExecution succeeded\n")
    done = console("test", "--init", "init.ngql", "t.md", "t.md")
    assert done.stdout == "t.md: 1 passed\n" * 2 + "Total: 2 passed in 2 files\n"
    Path("init.ngql").write_text("USE nowhere")
    done = console("test", "--init", "init.ngql", "t.md")
    assert (done.returncode, "init.ngql:1:" in done.stdout) == (1, True)


def test_strict(console):
    Path("t.md").write_text('nebula> :play basketballplayer\nnebula> FETCH PROP ON player "player100"\n')
    assert (console("test", "t.md").returncode, console("test", "--strict", "t.md").returncode) == (0, 1)


def test_a_file_without_a_transcript_does_not_pass(console):
    Path("t.md").write_text("Only prose.\n")
    done = console("test", "t.md", "missing.md")
    assert done.returncode == 1
    assert "t.md: no transcript found" in done.stdout
    assert "missing.md: cannot be read" in done.stdout


def test_strict_version(console):
    Path("t.md").write_text("nebula> RETURN [] AS nothing\n")
    assert console("test", "--strict", "t.md").returncode == 0
    done = console("test", "--strict-version", "3.8", "t.md")
    assert done.returncode == 1 and "3.8" in done.stdout


def test_a_folder_is_searched_and_the_run_ends_with_one_total(console):
    for name, text in {
        "docs/a.md": f"{NUMBERS}\n{ONE_TWO}",
        "docs/prose.md": "Only prose.\n",
        "docs/more/b.txt": f"{NUMBERS}\n{ONE_TWO}\nnebula> SHOW TAGS\n",
        "docs/.hidden/c.md": "nebula> nonsense\n",
        "docs/node_modules/d.md": "nebula> nonsense\n",
        "docs/e.py": "nebula> nonsense\n",
    }.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    done = console("test", "docs")
    assert done.returncode == 1
    assert done.stdout.startswith("docs/a.md: 1 passed\n")
    assert done.stdout.endswith("docs/more/b.txt: 1 failed, 1 passed\nTotal: 1 failed, 2 passed in 2 files\n")


def test_a_folder_without_a_transcript_does_not_pass(console):
    Path("docs").mkdir()
    Path("docs/prose.md").write_text("Only prose.\n")
    done = console("test", "docs")
    assert done.returncode == 1 and "docs: no transcript found" in done.stdout


@pytest.mark.parametrize(
    "prompt", ["Nebula> ", "nebula＞ ", "> nebula> ", "- nebula> ", "nebula&gt; ", "ngql> ", "(root@graphd) [s]> "]
)
def test_what_only_looks_like_a_prompt_gets_a_warning(console, prompt):
    Path("t.md").write_text(f"{NUMBERS}\n{ONE_TWO}\n{prompt}SHOW TAGS\n")
    done = console("test", "t.md")
    assert done.stdout == "t.md: 1 passed\n"
    assert done.stderr.startswith("t.md:9: warning: this looks like a prompt")


def test_prose_gets_no_warning(console):
    prose = "<p> a paragraph\n> a quotation\nNebula is > all\n<vid> ::= a string\nlist<int> is a type\na -> b\n"
    Path("t.md").write_text(f"{prose}{NUMBERS}\n")
    assert console("test", "t.md").stderr == ""


def test_a_comment_that_hides_the_rest_of_the_file_gets_a_warning(console):
    Path("t.md").write_text(f"{NUMBERS}\n\n<!--\nnebula> nonsense\n")
    assert console("test", "t.md").stderr.startswith("t.md:3: warning: this `<!--' is never closed")


def test_a_transaction_that_is_left_open_gets_a_warning(console):
    Path("t.md").write_text("nebula> BEGIN\n")
    assert "ended without COMMIT" in console("test", "t.md").stderr


NOTED = "nebula> ROLLBACK\nExecution succeeded\n"
NOTE = "[NOTE]: No transaction is open, so nothing was rolled back.\n"


@pytest.mark.parametrize(
    ("text", "plain", "with_flag"),
    [
        (NOTED, 0, 1),
        (NOTED + NOTE, 0, 0),
        (NOTED + "[NOTE]: No transaction <varies>\n", 0, 0),
        (NOTED + "[NOTE]: Another note.\n", 1, 1),
        (NOTED + NOTE + NOTE, 1, 1),
        (f"{NUMBERS}\n{ONE_TWO}{NOTE}", 1, 1),
    ],
)
def test_notes_are_compared_where_they_are_shown_or_asked_for(console, text, plain, with_flag):
    Path("t.md").write_text(text)
    assert (console("test", "t.md").returncode, console("test", "--notes", "t.md").returncode) == (plain, with_flag)


def test_update_adds_notes_only_when_asked(console):
    Path("t.md").write_text(NOTED)
    console("test", "--update", "t.md")
    assert Path("t.md").read_text() == NOTED
    console("test", "--update", "--notes", "t.md")
    assert Path("t.md").read_text() == NOTED + NOTE


def test_update_keeps_the_marks_of_a_table_that_matches_and_says_when_it_drops_them(console):
    text = "nebula> RETURN uuid() AS id, 1 AS n\n+-+\n| id | n |\n+-+\n| <varies> | 1 |\n+-+\n"
    Path("t.md").write_text(text)
    console("test", "--update", "t.md")
    assert Path("t.md").read_text() == text
    Path("t.md").write_text(text.replace("1 AS", "2 AS"))
    assert "mark again what <varies>" in console("test", "--update", "t.md").stdout
