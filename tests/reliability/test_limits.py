"""Past each limit of docs/reliability.md comes a quick, clear refusal, and up to it the statement works.

Each runs in a process whose address space and processor time are bounded, as by `ulimit -v` and `ulimit -t`.
"""

import json
import re
import resource
import subprocess
import sys

import pytest

import ngqlite
from support.command import PATIENCE, run_ngqlite

ADDRESS_SPACE = 2**30
PROCESSOR_SECONDS = 20
RUNNER = """
import json, sys, ngqlite
with ngqlite.connect(sys.argv[1]) as session:
    session.execute("USE s")
    session.timeout, session.memory_limit = json.loads(sys.argv[2])
    try:
        print(session.execute(sys.stdin.read()).rows)
    except ngqlite.Error as error:
        print(error)
    session.timeout = None
    assert session.execute("FETCH PROP ON t 1 YIELD t.n").rows == [(1,)]
"""
MANY = "range(1, 100000)"
PAIRS = f"UNWIND {MANY} AS a UNWIND {MANY} AS b"
FILTERED_WALK = "GO 2 STEPS FROM $-.a OVER ring WHERE $$.t.n > $-.a AND rand() < 2 YIELD DISTINCT id($$) AS a"
SHARED = "reduce(s = [1], i IN range(1, 60) | [s, s])"


def listed(form, count):
    return ", ".join(map(form.format, range(count)))


TOO_LARGE = {
    "request": (f"YIELD '{'a' * 2**22}'", "too large"),
    "statements": ("YIELD 1;" * 513, "512"),
    "depth": ("RETURN 1" + " + 1" * 512, "512"),
    "nesting": ("RETURN " + "[" * 20_000 + "]" * 20_000, "512"),
    "pipe": ("YIELD 1 AS a" + " | YIELD $-.a AS a" * 512, "512"),
    "clauses": ("WITH 1 AS a " * 513 + "RETURN a", "512"),
    "pattern": ("MATCH (a)" + "-->()" * 64 + " RETURN a", "64"),
    "name": (f"CREATE TAG {'a' * 4097}()", "4096"),
    "properties": (f"CREATE TAG wider({listed('p{} int', 1901)})", "1900"),
    "stored list": ("INSERT VERTEX t(items) VALUES 1:(range(1, 65536))", "65535"),
    "range": ("RETURN range(1, 10000000000)", "10000000"),
    "padding": ("RETURN lpad('a', 5000000000, 'b')", "67108864"),
    "replacing": ("RETURN replace(lpad('a', 1000000, 'a'), 'a', lpad('a', 1000000, 'a'))", "67108864"),
    "doubled string": ("RETURN reduce(s = 'ab', i IN range(1, 99) | s + s)", "67108864"),
    "doubled list": ("RETURN reduce(s = [1], i IN range(1, 99) | s + s)", "10000000"),
    "shared list": (f"RETURN {SHARED} == {SHARED}", "10000000"),
    "deep value": (f"RETURN reduce(s = [1], i IN {MANY} | [s])", "512"),
    "trail": ("MATCH (a)-[:ring*]->(b) WHERE id(a) == 1 RETURN count(*)", "1000 edges"),
    "shortest path": ("FIND SHORTEST PATH FROM 1 TO 0 OVER ring UPTO 1000000000 STEPS YIELD path AS p", "1000 edges"),
    "regular expression": ("RETURN 'a' =~ '((a{999}){999}){999}'", "too large"),
    "backtracking": ("RETURN lpad('b', 60, 'a') =~ '(a|aa)+'", "seconds|time limit"),
}
TOO_HUNGRY = {
    "cross product": "MATCH (a:t), (b:t), (c:t) RETURN a.t.n, b.t.n, c.t.n",
    "sort": "MATCH (a:t), (b:t), (c:t) RETURN a.t.n + b.t.n + c.t.n AS sum ORDER BY sum",
    "collect": f"{PAIRS} RETURN collect([a, b])",
    "distinct": f"{PAIRS} RETURN count(DISTINCT [a, b])",
    "groups": f"{PAIRS} RETURN a, b, count(*)",
    "nested comprehensions": f"RETURN [a IN {MANY} | [b IN {MANY} | a]]",
    "large lists": f"UNWIND {MANY} AS a RETURN range(a, 1000000)",
    "large strings": f"UNWIND {MANY} AS a RETURN lpad('a', 9000000 + a, 'b')",
    "unbounded paths": "MATCH p = (a)-[:clique*]->(b) WHERE id(a) == 1 RETURN p",
    "all paths": "FIND ALL PATH FROM 1 TO 2 OVER clique UPTO 12 STEPS YIELD path AS p",
}
TOO_SLOW = {
    "cross product": "MATCH (a:t), (b:t), (c:t), (d:t) RETURN sum(a.t.n * b.t.n % (c.t.n + d.t.n + 1))",
    "walk": "GO 1000000000 STEPS FROM 1 OVER ring YIELD dst(edge)",
    "long join": "MATCH (a)" + "-[:clique]->()" * 12 + " WHERE id(a) == 1 RETURN count(*)",
    "unbounded search": "FIND ALL PATH FROM 1 TO 2 OVER clique UPTO 1000000000 STEPS YIELD path AS p",
    "nested loops": f"RETURN all(a IN {MANY} WHERE all(b IN {MANY} WHERE b > 0))",
    "costly rows": f"UNWIND {MANY} AS a RETURN size(range(a, 1000000))",
}
JUST_WITHIN = {
    "request": (f"YIELD size('{'a' * (2**22 - 14)}')", 2**22 - 14),
    "statements": ("YIELD 1;" * 511 + "YIELD 2", 2),
    "depth": ("RETURN 1" + " + 1" * 511, 512),
    "nested calls": ("RETURN " + "abs(" * 511 + "1" + ")" * 511, 1),
    "nested cases": ("RETURN " + "CASE WHEN true THEN " * 511 + "1" + " END" * 511, 1),
    "deep filter": ("MATCH (v:t) WHERE v.t.n < 3 AND v.t.n" + " + 1" * 500 + " == 502 RETURN v.t.n", 2),
    "wide filter": (f"LOOKUP ON t WHERE {' OR '.join(f't.n == {-n}' for n in range(1200))} YIELD t.n", 0),
    "in list": (f"LOOKUP ON t WHERE t.n IN [{listed('-{}', 40_000)}] YIELD t.n", 0),
    "pipe": ("YIELD 0 AS a" + f" | {FILTERED_WALK}" * 511, 1022),
    "unions": ("YIELD 1 AS a" + " UNION YIELD 1 AS a" * 511, 1),
    "clauses": ("WITH 1 AS a " + "WITH a + 1 AS a " * 510 + "RETURN a", 511),
    "pattern": ("MATCH (a)" + "-[:ring]->()" * 62 + "-[:ring]->(b) WHERE id(a) == 0 RETURN id(b)", 63),
    "properties": (
        f"CREATE EDGE wide({listed('p{} int', 1900)}); INSERT EDGE wide VALUES 1 -> 2:({listed('{}', 1900)});"
        "GO FROM 1 OVER wide YIELD size(properties(edge))",
        1900,
    ),
    "range": ("RETURN size(range(1, 10000000))", 10**7),
    "walk": ("GO 5000 STEPS FROM 0 OVER ring YIELD dst(edge)", 5000 % 1100),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "graph.db"
    with ngqlite.connect(path) as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int, items list<int>)")
        session.execute("CREATE EDGE ring(); CREATE EDGE clique()")
        session.execute_many("INSERT VERTEX t(n) VALUES $v:($v)", ["v"], [(vid,) for vid in range(1100)])
        ring, clique = [(a, (a + 1) % 1100) for a in range(1100)], [(a, b) for a in range(30) for b in range(30)]
        session.execute_many("INSERT EDGE ring() VALUES $a -> $b:()", ["a", "b"], ring)
        session.execute_many("INSERT EDGE clique() VALUES $a -> $b:()", ["a", "b"], clique)
    return path


def confine():
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))
    if sys.platform == "linux":  # macOS refuses this limit
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


def answer(path, text, timeout=None, memory_limit=2**30):
    command = [sys.executable, "-c", RUNNER, path, json.dumps([timeout, memory_limit])]
    done = subprocess.run(command, input=text, text=True, capture_output=True, timeout=PATIENCE, preexec_fn=confine)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_fixed_limit_is_named(path, case):
    text, limit = TOO_LARGE[case]
    refusal = answer(path, text)
    assert re.search(limit, refusal) and len(refusal) < 400, refusal[:400]


def test_an_error_about_a_long_expression_is_short(path):
    refusal = answer(path, f"LOOKUP ON t WHERE t.n + 1 IN {list(range(10_000))} YIELD t.n")
    assert refusal.endswith("MATCH takes any condition.") and len(refusal) < 2000


@pytest.mark.parametrize("case", TOO_HUNGRY)
def test_the_memory_budget_stops_a_query(path, case):
    assert "past its memory limit" in answer(path, TOO_HUNGRY[case], memory_limit=16 * 2**20)


def test_the_memory_budget_allows_what_fits(path):
    text = "UNWIND range(1, 20000) AS n RETURN count(DISTINCT n * 0.5)"
    assert answer(path, text, memory_limit=8 * 2**20) == "[(20000,)]"


def test_counting_paths_does_not_hold_their_edges(path):
    text = "MATCH (a)-[:ring*1..40]->(b) RETURN count(*)"
    assert answer(path, text, memory_limit=16 * 2**20) == f"[({1100 * 40},)]"


@pytest.mark.parametrize("case", TOO_SLOW)
def test_the_time_budget_stops_a_query(path, case):
    assert "past its time limit" in answer(path, TOO_SLOW[case], timeout=0.1)


def test_running_out_of_memory_without_a_budget_is_an_error(path):
    if sys.platform != "linux":
        pytest.skip("the address space cannot be bounded")
    assert "ran out of memory" in answer(path, TOO_HUNGRY["large strings"], memory_limit=None)


@pytest.mark.parametrize("case", JUST_WITHIN)
def test_a_statement_at_a_limit_works(path, case):
    text, value = JUST_WITHIN[case]
    assert answer(path, text) == f"[({value},)]"


@pytest.mark.parametrize(
    ("setting", "text", "refusal"),
    [
        (["--query-timeout", "0.1"], TOO_SLOW["nested loops"], "time limit"),
        (["-e", ":timeout 0.1"], TOO_SLOW["nested loops"], "time limit"),
        (["--memory-limit", "16MB"], TOO_HUNGRY["collect"], "memory limit"),
        (["-e", ":memory 16MB"], TOO_HUNGRY["collect"], "memory limit"),
    ],
)
def test_the_console_sets_the_budgets(setting, text, refusal):
    done = run_ngqlite(*setting, "-e", text, preexec_fn=confine)
    assert done.returncode == 1
    assert refusal in done.stdout
