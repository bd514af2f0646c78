"""`connect("nebula://...")` behaves as an embedded session does."""

import datetime
import socket
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

import ngqlite
from ngqlite import errors
from ngqlite.values import to_text
from support.any_value import AWKWARD, nested, scalars
from support.command import run_ngqlite
from support.server import ENDLESS, HOST, SAMPLE, ServerProcess, running_endlessly


@pytest.fixture(scope="module")
def embedded():
    with ngqlite.connect(strict=True) as session:
        session.execute(SAMPLE.read_text())
        yield session


def outcome(session, text, params=None):
    try:
        result = session.execute(text, params)
    except ngqlite.Error as error:
        return type(error), error.code, str(error)
    return result.columns, repr(result.rows), to_text(list(map(list, result.rows)))


def test_awkward_values_cross_unchanged(remote, embedded):
    deepest = 1
    for _ in range(90):
        deepest = [deepest]
    for value in *AWKWARD, deepest, datetime.datetime(2020, 1, 2, 3, 4), {3, 1, 2}, 2**63, object():
        assert outcome(remote, "YIELD $p AS p", {"p": value}) == outcome(embedded, "YIELD $p AS p", {"p": value})


@pytest.mark.parametrize("request_", [(5,), (b"YIELD 1",), ("YIELD $p", [1]), ("YIELD $p", {1: 2})], ids=repr)
def test_a_request_of_the_wrong_type_gets_the_embedded_error(remote, embedded, request_):
    assert outcome(remote, *request_) == outcome(embedded, *request_)


@pytest.mark.parametrize("depth", [200, 500])
def test_a_result_that_is_nested_too_deeply_says_so(remote, depth):
    with pytest.raises(errors.ExecutionError, match="nested too deeply to be"):
        remote.execute(f"RETURN reduce(held = [], n IN range(1, {depth}) | [held])")
    assert remote.execute("YIELD 1").rows == [(1,)]


def test_any_value_crosses_unchanged(remote):
    @settings(max_examples=100, deadline=None, derandomize=True)
    @given(nested(scalars))
    def check(value):
        assert repr(remote.execute("YIELD $p AS p", {"p": value}).rows) == repr([(value,)])

    check()


@pytest.mark.parametrize(
    "text",
    [
        "MATCH p = (v)-[e*1..2]-(w) WHERE id(v) == 'player100' RETURN v, e, p",
        "GO FROM 'player100' OVER follow REVERSELY YIELD edge AS e, $$ AS v",
        "GO FROM 'nobody' OVER follow YIELD edge AS e",
        "YIELD toSet([9, 'b', 3, 'a', 1.5]) AS s",
        "DESCRIBE TAG player",
        "USE basketballplayer",
        "YIELD (",
        "// nothing",
        "FETCH PROP ON playr 'a' YIELD vertex AS v",
        "USE nowhere",
        "UPDATE VERTEX ON player 'nobody' SET age = 1",
    ],
)
def test_answers_and_errors_are_the_embedded_ones(remote, embedded, text):
    assert outcome(remote, text) == outcome(embedded, text)


def test_a_syntax_error_has_its_position(remote):
    with pytest.raises(errors.QuerySyntaxError) as failure:
        remote.execute("YIELD 1,\n  2 2")
    assert failure.value.position[1:] == (2, 5)


def test_plans_are_the_embedded_ones(remote, embedded):
    query = "MATCH (v:player)-[:serve]->(t) WHERE v.player.age > 35 RETURN t.team.name AS team, count(*) AS n"
    assert remote.execute(f"EXPLAIN {query}").plan.steps == embedded.execute(f"EXPLAIN {query}").plan.steps
    counts = [[step.rows for step in session.execute(f"PROFILE {query}").plan.steps] for session in (remote, embedded)]
    assert counts[0] == counts[1]


def test_the_session_describes_itself_and_names_what_it_lacks(server, remote, tmp_path):
    assert (remote.is_remote, remote.location, remote.space) == (True, server.url, "basketballplayer")
    assert list(remote.stream("UNWIND [1, 2] AS n RETURN n")) == [(1,), (2,)]
    for name, attempt in {
        "check": remote.check,
        "save": lambda: remote.save(tmp_path / "copy.db"),
        "read_only": lambda: server.connect(read_only=True),
        "memory limit": lambda: setattr(remote, "memory_limit", 1),
    }.items():
        with pytest.raises(errors.UnsupportedError, match=name):
            attempt()
    remote.close()
    with pytest.raises(errors.SessionError):
        remote.execute("YIELD 1")


INSERT = "INSERT VERTEX t(n, s) /* $gone VALUES */ VALUES $id:($n, '{$n} VALUES ' + $s);"


def test_execute_many_keeps_text_as_text(remote, space):
    rows = [(f"v{n}", n % 100, f'"); DROP TAG t; \\ {{}} $n\n{n}') for n in range(1200)]
    assert remote.execute_many(INSERT, ["id", "n", "s"], iter(rows)) == 1200
    stored = remote.execute("MATCH (v:t) RETURN id(v), v.t.n, v.t.s").rows
    assert sorted(stored) == sorted((vid, n, "{$n} VALUES " + s) for vid, n, s in rows)


@pytest.mark.parametrize("bad", [("x", 300, ""), ("x" * 17, 1, ""), (5, 1, ""), ("x", object(), ""), ("x",)])
def test_execute_many_names_the_refused_row(remote, space, bad):
    rows = [(f"v{n}", 1, "") for n in range(20)]
    with pytest.raises(errors.RowError) as refusal:
        remote.execute_many(INSERT, ["id", "n", "s"], [*rows[:13], bad, *rows[13:]])
    assert refusal.value.row == 13
    assert remote.execute("MATCH (v:t) RETURN count(*)").rows == [(13,)]


def test_cancel_and_timeout_stop_the_statement_on_the_server(server, remote):
    with server.connect() as watcher, ThreadPoolExecutor() as threads:
        running = threads.submit(remote.execute, ENDLESS)
        running_endlessly(watcher)
        remote.cancel()
        assert isinstance(running.exception(), errors.CancelledError)
        remote.timeout = 0.1
        with pytest.raises(errors.LimitError):
            remote.execute(ENDLESS)
        assert ENDLESS not in [row[-1] for row in watcher.execute("SHOW QUERIES")]
    remote.timeout = None
    assert remote.execute("YIELD 1").rows == [(1,)]


def relay(listener, server, connections):
    """Passes requests and replies along, but hangs up instead of passing the reply to an UPSERT."""
    for _ in range(connections):
        with listener.accept()[0] as client, server.socket() as upstream:
            while request := client.recv(1 << 16):
                upstream.sendall(request)
                if b"signout" in request:
                    break
                reply = upstream.recv(1 << 16)
                if b"UPSERT" in request:
                    break
                client.sendall(reply)


def test_a_write_is_not_resent_after_a_broken_connection(server, space):
    with socket.create_server((HOST, 0)) as listener:
        threading.Thread(target=relay, args=(listener, server, 2), daemon=True).start()
        with ngqlite.connect(f"nebula://{HOST}:{listener.getsockname()[1]}") as session:
            session.execute(f"USE {space}")
            with pytest.raises(ngqlite.Error, match="may or may not have taken effect"):
                session.execute("UPSERT EDGE ON e 'a' -> 'b' SET n = n + 1")
            assert session.execute("FETCH PROP ON e 'a' -> 'b' YIELD e.n").rows == [(1,)]


def test_a_server_that_is_not_there():
    with socket.socket() as reserved:
        reserved.bind((HOST, 0))
        with pytest.raises(ngqlite.Error, match="Cannot connect"):
            ngqlite.connect(f"nebula://{HOST}:{reserved.getsockname()[1]}")


def test_a_server_without_tls(server):
    with pytest.raises(ngqlite.Error, match="agree on TLS"):
        server.connect(ssl=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))


@pytest.mark.parametrize("form", ["nebula://", "nebula://{host}:port", "nebula://u:secret@{at}", "nebula://{at}/space"])
def test_a_bad_url(server, form):
    with pytest.raises(ngqlite.Error, match="nebula://host:port") as refusal:
        ngqlite.connect(form.format(host=HOST, at=f"{HOST}:{server.port}"))
    assert "secret" not in str(refusal.value)


def test_a_dump_moves_a_space_from_server_to_server(server, tmp_path):
    def dump(source, name):
        done = run_ngqlite(*source.flags, script=f"USE basketballplayer\n:dump {tmp_path / name}\n")
        assert done.returncode == 0, done.stdout
        return (tmp_path / name).read_text()

    original = dump(server, "first.ngql")
    with ServerProcess("--strict") as other:
        assert run_ngqlite(*other.flags, "--no-sleep", "-f", tmp_path / "first.ngql").returncode == 0
        assert "Tim Duncan" in original and dump(other, "second.ngql") == original
