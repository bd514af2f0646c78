"""Pages as people write them. Each thing that is forgiven has a twin that is wrong, and has to fail."""

from pathlib import Path

import pytest

GRAPH = """
CREATE SPACE s(vid_type = INT64); USE s;
CREATE TAG p(name string, age int); CREATE TAG q(); CREATE EDGE k(w int);
INSERT VERTEX p(name, age) VALUES 1:("Ann", 30), 2:("Bob", 30), 3:("Cy", 40), 4:("Di", 20);
INSERT VERTEX q() VALUES 1:();
INSERT EDGE k(w) VALUES 1 -> 2:(5), 1 -> 3:(5), 1 -> 4:(7);
"""
THREE = "UNWIND [1, 2, 3] AS n RETURN n"
BY_AGE = "MATCH (v:p) RETURN id(v) AS n, v.p.age AS age ORDER BY age"
EDGES = "GO FROM 1 OVER k YIELD dst(edge) AS n, k.w AS w"


def example(statement, header, *rows):
    """Rows that start with a dot stand outside the table's bars, and end it."""
    lines = [row if row.startswith(".") else f"| {row} |" for row in map(str, rows)]
    last = [] if lines and lines[-1].startswith(".") else ["+--+"]
    return "\n".join([f"nebula> {statement}", "+--+", f"| {header} |", "+--+", *lines, *last, ""])


def twins(statement, header, right, wrong):
    return example(statement, header, *right), example(statement, header, *wrong)


def one_cell(expression, right, wrong):
    return twins(f"MATCH (v) WHERE id(v) == 1 RETURN {expression} AS x", "x", [right], [wrong])


def edited(text, old, new):
    return text, text.replace(old, new)


PLAIN = example(THREE, "n", 1, 2, 3)
NOT_CHOSEN = "nebula> USE nowhere\n[ERROR (-1005)]: SpaceNotFound"
TWINS = {
    "dots for the rest": twins(THREE, "n", [3, 1, "..."], [3, 4, "..."]),
    "dots, and a row too often": twins(THREE, "n", [3, "..."], [3, 3, "..."]),
    "dots in the middle": twins(f"{THREE} ORDER BY n", "n", [1, "...", 3], [3, "...", 1]),
    "dots under the table": edited(example(THREE, "n", 2) + "...\n", "...\n", ""),
    "dots in cells": edited(example(BY_AGE, "n | age", "4 | 20", " ... | ..."), "20", "21"),
    "dots alone keep the header": edited(example(THREE, "n", "..."), "| n", "| m"),
    "an ellipsis": edited(example(THREE, "n", 2, "…"), "| 2", "| 5"),
    **{
        prompt: edited(PLAIN.replace("nebula>", prompt), "| 3", "| 4")
        for prompt in ("nebula[(none)]>", "nebula [s]>", "nebula >", "(root@nebula) [s]>")
    },
    "the start of an error": edited(NOT_CHOSEN, "SpaceNotFound", "TagNotFound"),
    "the code of an error": edited(NOT_CHOSEN, "1005", "1009"),
    "an HTML comment": edited(f"<!--\n```\nnebula> nonsense\n```\n-->\n{PLAIN}", "<!--", ""),
    "an arrow in an HTML comment": edited(f"<!---\nnebula> MATCH (a)-->(b)\nnebula> no\n --->\n{PLAIN}", "<!---", ""),
    "a comment on one line": edited(f"<!-- a remark -->\n{PLAIN}", "| 3", "| 4"),
    "a comment's mark in code": edited(f"Write `<!--` first.\n\n{PLAIN}", "| 3", "| 4"),
    "a stray backslash": edited(PLAIN.replace("RETURN n", "RETURN n \\"), "| n", "| m"),
    "a stray backslash and a blank line": edited(PLAIN.replace("RETURN n", "RETURN n; \\\n"), "| n", "| m"),
    "a blank line before the table": edited(PLAIN.replace("RETURN n", "RETURN n\n"), "| 3", "| 4"),
    "a border under each row": edited(PLAIN.replace("| 1 |", "| 1 |\n+--+"), "| 3", "| 4"),
    "a set's items": one_cell("toSet([1, 2, 3])", "{3, 1, 2}", "{3, 1, 1}"),
    "a map's keys": one_cell("{a: 1, b: [1, 2]}", "{b: [1, 2], a: 1}", "{b: [2, 1], a: 1}"),
    "a vertex's tags": one_cell("v", '(1 :q{} :p{name: "Ann", age: 30})', '(1 :p{} :q{name: "Ann", age: 30})'),
    "the names of its tags": one_cell("tags(v)", '["q", "p"]', '["q", "q"]'),
    "a list keeps its order": one_cell("[1, 2]", "[1, 2]", "[2, 1]"),
    "a string is no set": one_cell('"{a, b}"', '"{a, b}"', '"{b, a}"'),
    "what is collected from the graph": twins(
        "MATCH (v:p) RETURN collect(id(v)) AS x", "x", ["[4, 2, 3, 1]"], ["[4, 2, 3]"]
    ),
    "what is collected in order": twins("UNWIND [1, 2] AS n RETURN collect(n) AS x", "x", ["[1, 2]"], ["[2, 1]"]),
    **{
        f"ties as {a}, {b}": twins(
            BY_AGE,
            "n | age",
            ["4 | 20", f"{a} | 30", f"{b} | 30", "3 | 40"],
            [f"{a} | 30", "4 | 20", f"{b} | 30", "3 | 40"],
        )
        for a, b in ((1, 2), (2, 1))
    },
    **{
        f"ties in a key that is not returned, as {a}, {b}": twins(
            "MATCH (v:p) RETURN id(v) AS n ORDER BY v.p.age", "n", [4, a, b, 3], [4, a, 3, b]
        )
        for a, b in ((1, 2), (2, 1))
    },
    "a second key breaks ties": twins(
        f"{EDGES} | ORDER BY $-.w, $-.n", "n | w", ["2 | 5", "3 | 5", "4 | 7"], ["3 | 5", "2 | 5", "4 | 7"]
    ),
    "a sort before the last step": twins(f"{EDGES} | ORDER BY $-.n DESC | YIELD $-.n AS m", "m", [4, 3, 2], [2, 3, 4]),
    **{
        f"a LIMIT through a tie keeps {n}": twins(
            f"{BY_AGE} LIMIT 2", "n | age", ["4 | 20", f"{n} | 30"], ["4 | 20", "3 | 40"]
        )
        for n in (1, 2)
    },
    **{
        f"a piped LIMIT through a tie keeps {n}": twins(
            f"{EDGES} | ORDER BY $-.w | LIMIT 1", "n | w", [f"{n} | 5"], ["4 | 7"]
        )
        for n in (2, 3)
    },
    "a LIMIT without a sort": twins("MATCH (v:p) RETURN id(v) AS n LIMIT 2", "n", [4, 2], [4, 5]),
    "a LIMIT still counts": twins("MATCH (v:p) RETURN id(v) AS n LIMIT 2", "n", [1, 3], [1, 2, 3]),
    "a cell that varies": twins("YIELD now() AS t, 1 AS n", "t | n", ["<varies> | 1"], ["<varies> | 2"]),
    "a part that varies": twins('YIELD "at " + toString(now()) AS t', "t", ['"at <varies>"'], ['"on <varies>"']),
    "rows that vary still count": twins(THREE, "n", ["<varies>", 1, "<varies>"], ["<varies>", 1]),
}


@pytest.mark.parametrize("case", TWINS)
def test_the_right_twin_passes_and_the_wrong_one_fails(console, case):
    Path("graph.ngql").write_text(GRAPH)
    right, wrong = TWINS[case]
    Path("right.md").write_text(right, encoding="utf-8")
    Path("wrong.md").write_text(wrong, encoding="utf-8")
    done = console("test", "--init", "graph.ngql", "right.md", "wrong.md")
    assert done.stdout.startswith("right.md: 1 passed\nwrong.md:"), done.stdout
    assert "--- expected" in done.stdout
    assert (done.returncode, done.stderr) == (1, "")


def test_looking_past_a_limit_repeats_no_write(console):
    Path("graph.ngql").write_text(GRAPH)
    write = "UPDATE VERTEX ON p 1 SET age = age + 1; MATCH (v:p) RETURN id(v) AS n LIMIT 1"
    Path("t.md").write_text(example(write, "n", 9) + example("FETCH PROP ON p 1 YIELD p.age AS age", "age", 31))
    assert console("test", "--init", "graph.ngql", "t.md").stdout.endswith("t.md: 1 failed, 1 passed\n")
