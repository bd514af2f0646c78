"""Whatever the text and the parameters, a session answers or raises an `ngqlite.Error`, and its data stays sound."""

import datetime
from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction

import pytest

import ngqlite
from ngqlite import Date, DateTime, Duration, Edge, Geography, Path, Time, ValueSet, Vertex
from reliability.effort import SCALE, seeded
from reliability.statements import PARAMETERS, SPACE, grammar_sentence, shape, spliced, statement, with_literals
from support.any_value import AWKWARD
from support.random_ngql import mutated

STATEMENTS_PER_SPACE = 100
SOURCES = {
    "forms": statement,
    "grammar": grammar_sentence,
    "spliced": lambda random: spliced(random, statement(random)),
    "damaged": lambda random: mutated(random, statement(random)),
    "explained": lambda random: f"{random.choice(['EXPLAIN', 'PROFILE'])} {statement(random)}",
}


@pytest.mark.parametrize("source", SOURCES)
def test_any_statement(findings, source):
    random = seeded(source)
    for number in range(3 * SCALE):
        with ngqlite.connect(strict=number % 3 == 2) as session:
            session.execute(SPACE)
            session.timeout = 2
            for _ in range(STATEMENTS_PER_SPACE):
                text = SOURCES[source](random)
                with findings.trying(text):
                    result = session.execute(text, PARAMETERS)
                    assert all(type(row) is tuple and len(row) == len(result.columns) for row in result.rows)
            assert session.check() == []
    assert not findings.report(), findings.report()
    assert findings.accepted > (findings.tried / 3 if source == "forms" else 0)


def holding_itself():
    items = []
    items.append(items)
    return items


ODD = [
    *AWKWARD,
    *(2**63, -(2**70), 10**5000, Fraction(10**400), Decimal("1.5"), 1j, b"a", "\ud800", "a\0", object(), int),
    *((1, 2), range(3), {1: 2}, {"": {"": []}}, OrderedDict(n=1), {1, "a", None}, frozenset(), holding_itself()),
    *(datetime.datetime.min, datetime.date.max, datetime.time(1, tzinfo=datetime.UTC), datetime.timedelta.min),
    *(Date(2021, 2, 30), Time(25, 0, 0, 0), DateTime(99999, 1, 1, 0, 0, 0, 0), Duration(2**70, 0, 0), Date("a", 1, 1)),
    *(Vertex(None, {}), Vertex([], {}), Vertex(2**70, {}), Vertex("a", None), Vertex("a", {"t": 1})),
    *(Edge(1.5, None, 3, "r", {}), Edge("a", "b", "e", 0, []), Path([], []), Path([1], []), Path(None, None)),
    *(Geography("point", (999, float("nan"))), Geography("polygon", ()), ValueSet([])),
]


def test_any_parameter(session, findings):
    random = seeded("parameters")
    for number in range(150 * SCALE):
        if number % STATEMENTS_PER_SPACE == 0:
            session.execute(SPACE)
        form = shape(random)
        for hole in random.sample(["<int>", "<string>", "<vid>", "<float>"], 3):
            form = form.replace(hole, "$odd", 1)
        text = with_literals(random, form)
        for at in random.sample(range(len(ODD)), 3):
            with findings.trying(f"{text} with ODD[{at}]"):
                session.execute(text, PARAMETERS | {"odd": ODD[at]})
    assert not findings.report(), findings.report()
    assert session.check() == []


def test_any_value_in_any_column_of_a_load(session, findings):
    targets = [
        "VERTEX t({}) VALUES 'a'",
        "VERTEX u({}) VALUES 'a'",
        "EDGE e({}) VALUES 'a'->'b'",
        "EDGE f({}) VALUES 'a'->'b'",
    ]
    inserts = [f"INSERT {target.format(name)}:($odd)" for target in targets for name in "nxwdl"]
    inserts += ["INSERT VERTEX t() VALUES $odd:()", "INSERT EDGE e() VALUES 'a'->'b'@$odd:()"]
    for text in inserts:
        for at, odd in enumerate(ODD):
            with findings.trying(f"{text} with ODD[{at}]"):
                session.execute_many(text, ["odd"], [(odd,)])
                session.execute("FETCH PROP ON * 'a' YIELD vertex AS v; GO FROM 'a' OVER * YIELD edge AS e")
    assert not findings.report(), findings.report()
    assert session.check() == []


def test_any_argument_of_the_api(session, findings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    insert = "INSERT VERTEX t() VALUES $v:()"

    def limited(name, value):
        with ngqlite.connect() as other:
            setattr(other, name, value)
            other.execute("UNWIND range(1, 999) AS i RETURN i")

    def written(**options):
        with ngqlite.connect(**options) as other:
            other.execute("CREATE SPACE s(vid_type = INT64)")

    calls = {
        "text": session.execute,
        "streamed text": session.stream,
        "params": lambda odd: session.execute("YIELD 1", odd),
        "names": lambda odd: session.execute_many(insert, odd, [("a",)]),
        "rows": lambda odd: session.execute_many(insert, ["v"], odd),
        "row": lambda odd: session.execute_many(insert, ["v"], [odd]),
        "path": session.save,
        **{name: lambda odd, name=name: limited(name, odd) for name in ("timeout", "memory_limit")},
        **{name: lambda odd, name=name: written(**{name: odd}) for name in ("target", "user", "lock_timeout")},
        "password": lambda odd: written(password=odd),
    }
    for name, call in calls.items():
        for odd in (None, -1, float("nan"), "", "\ud800", b"a", [[]], {1: 2}):
            with findings.trying(f"{name} = {odd!a}"):
                call(odd)
    assert not findings.report(), findings.report()


def test_a_literal_with_a_lone_surrogate_has_a_length_and_an_order(session):
    rows = session.execute('UNWIND ["\ud800", "a"] AS s RETURN s, length(s) ORDER BY s').rows
    assert rows == [("a", 1), ("\ud800", 3)]
