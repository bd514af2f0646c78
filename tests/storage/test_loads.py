"""A large load leaves what single INSERTs would, whichever way its rows take and whatever their source does."""

from contextlib import nullcontext
from random import Random

import pytest

import ngqlite
from ngqlite.storage.transactions import store
from ngqlite.values.hashing import murmur_hash
from ngqlite.values.hashing_many import murmur_hashes
from support.stored import n_of, use

INSERT, NAMES, COUNT = "INSERT VERTEX t(n) VALUES $v:($n)", ["v", "n"], 13_000
VIDS = {
    "INT64": [0, -1, 2**63 - 1, -(2**63), *range(-(10**15), 10**15, 10**13 + 1)],
    "FIXED_STRING(30)": ["", "8 bytes!", "éééé", *(f"{'中' * (n % 8)}{n}" for n in range(200))],
}


def count(session):
    return session.execute("MATCH (v:t) RETURN count(*)").rows[0][0]


def rows_with(action):
    """Calls `action` once the load has written some rows."""
    for vid in range(COUNT):
        if vid == 12_500:
            action()
        yield vid, vid


@pytest.mark.parametrize("vid_type", VIDS)
@pytest.mark.parametrize("guard", ["", "IF NOT EXISTS"])
@pytest.mark.parametrize("way", ["direct", "until the cache is full", "until the source reads", "into a used table"])
def test_each_way_keeps_the_right_one_of_repeated_keys(monkeypatch, vid_type, guard, way):
    if way == "until the cache is full":
        monkeypatch.setattr(store, "_WRITER_CACHE_KIB", 100)
    random, vids = Random(1), VIDS[vid_type]
    rows = [
        (*random.choices(vids, k=2), random.choice([0, -1]) if n > 9000 else 0, n, random.choice(["é", "", None]))
        for n in range(COUNT)
    ]
    insert = f"INSERT EDGE {guard} e(n, s) VALUES $a -> $b@$r:($n, $s)"

    def chunks():
        for start in range(0, COUNT, 3000):
            if way == "until the source reads" and start == 9000:
                assert session.execute("LOOKUP ON e WHERE e.n > 5 YIELD e.n").rows == []
            yield list(zip(*rows[start : start + 3000], strict=True))

    with ngqlite.connect() as session:
        session.execute(f"CREATE SPACE s(vid_type = {vid_type}, partition_num = 7); USE s")
        session.execute("CREATE EDGE e(n int, s string); CREATE EDGE INDEX by_n ON e(n)")
        if way == "into a used table":
            session.execute(insert, dict(zip("abrns", rows[0], strict=True)))
        assert session.execute_columns(insert, list("abrns"), chunks()) == COUNT
        expected = {row[:3]: row for row in (reversed(rows) if guard else rows)}
        stored = session.execute("LOOKUP ON e WHERE e.n >= 0 YIELD src(edge), dst(edge), rank(edge), e.n, e.s").rows
        assert (set(stored), session.check()) == (set(expected.values()), [])


@pytest.mark.parametrize("length", [0, 1, 7, 8, 9, 16, 23])
def test_strings_hash_together_as_they_do_alone(length):
    random = Random(length)
    strings = [b"\xff" * length, *(random.randbytes(length) for _ in range(50))]
    assert list(murmur_hashes(strings)) == list(map(murmur_hash, strings))


def test_a_load_may_name_a_tag_twice(session):
    session.execute_many("INSERT VERTEX t(n), t(n) VALUES $v:(-1, $n)", NAMES, rows_with(list))
    assert (count(session), n_of(session, 7), session.check()) == (COUNT, 7, [])


def test_chunks_may_reuse_their_lists(session):
    def chunks(column):
        for start in range(0, 30, 10):
            column[:] = range(start, start + 10)
            yield [column, column]

    assert session.execute_columns(INSERT, NAMES, chunks([])) == count(session) == 30


@pytest.mark.parametrize("in_transaction", [False, True])
def test_the_source_reads_the_state_from_before_the_load(session, in_transaction):
    session.execute("CREATE FULLTEXT TAG INDEX notes ON t(note)")
    seen = []
    with session.transaction() if in_transaction else nullcontext():
        session.execute_many(INSERT, NAMES, rows_with(lambda: seen.extend([count(session), session.check()])))
    assert (seen, count(session), session.check()) == ([0, []], COUNT, [])


def test_the_source_may_stream_from_the_table_that_it_feeds(session):
    def copies():
        read = "LOOKUP ON t YIELD id(vertex), t.n"
        yield from ((vid + COUNT, n) for vid, n in session.stream(f"{read} UNION ALL {read}"))

    session.execute_many(INSERT, NAMES, rows_with(list))
    assert session.execute_many(INSERT, NAMES, copies()) == 2 * COUNT == count(session)


def test_in_a_transaction_the_source_may_write_and_even_load(session):
    def load_edges():
        session.execute_many("INSERT EDGE e(n) VALUES $v -> 0:($n)", NAMES, rows_with(list))

    with session.transaction():
        session.execute_many(INSERT, NAMES, rows_with(load_edges))
    assert len(session.execute("GO FROM 0 OVER e REVERSELY YIELD e.n").rows) == count(session) == COUNT


@pytest.mark.parametrize(
    ("before", "statement", "message"),
    [
        ("YIELD 1", "INSERT VERTEX t(n) VALUES -1:(1)", "only within a transaction"),
        ("YIELD 1", "BEGIN", "only within a transaction"),
        ("BEGIN", "COMMIT", "cannot end the transaction"),
        ("BEGIN", "ALTER TAG t DROP (note)", "changed their schema"),
    ],
)
def test_a_source_that_pulls_the_ground_away_fails_the_load(session, before, statement, message):
    session.execute(before)
    with pytest.raises(ngqlite.Error, match=message):
        session.execute_many(INSERT, NAMES, rows_with(lambda: session.execute(statement)))
    assert (count(session), session.check()) == (0, [])
    session.execute("ROLLBACK")


def test_a_source_that_closes_the_session_leaves_nothing(path, session):
    with use(path) as loading, pytest.raises(ngqlite.Error):
        loading.execute_many(INSERT, NAMES, rows_with(loading.close))
    assert (count(session), session.check()) == (0, [])
