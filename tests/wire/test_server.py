"""`ngqlite serve`: sessions, logins, limits, TLS, and how it starts and stops."""

import re
import socket
import ssl
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from io import BytesIO
from pathlib import Path

import pytest
import trustme
from nebula3.Config import SSL_config
from nebula3.graph.GraphService import authenticate_args

import ngqlite
from ngqlite import errors
from ngqlite.embedded import connect_embedded
from ngqlite.wire.client import Address
from ngqlite.wire.protocol.framing import COMPACT, Payload
from ngqlite.wire.protocol.messages import Heading, write_message
from ngqlite.wire.server import Server
from ngqlite.wire.server.limits import Limits
from ngqlite.wire.server.logins import LoginThrottle
from ngqlite.wire.server.service import Peer, Service
from ngqlite_console.cli.serve import serve_parser
from support.command import run_ngqlite
from support.server import ENDLESS, HOST, ServerProcess, eventually, running_endlessly


def session_ids(session):
    return {row[0] for row in session.execute("SHOW SESSIONS")}


def test_sessions_are_listed_until_they_sign_out_or_are_killed(server, remote):
    before = session_ids(remote)
    with server.connect():
        (first,) = session_ids(remote) - before
    eventually(lambda: first not in session_ids(remote))
    with server.connect() as victim:
        (second,) = session_ids(remote) - before
        remote.execute(f"KILL SESSION {second}")
        with pytest.raises(errors.SessionError):
            victim.execute("YIELD 1")
    assert abs(first - second) > 2**20


def test_kill_query_stops_a_statement_and_keeps_its_session(server, remote):
    with server.connect() as victim, ThreadPoolExecutor() as threads:
        running = threads.submit(victim.execute, ENDLESS)
        session, plan = running_endlessly(remote)
        remote.execute(f"KILL QUERY (session={session}, plan={plan})")
        assert isinstance(running.exception(), errors.CancelledError)
        assert victim.execute("YIELD 1").rows == [(1,)]


def test_every_request_checks_the_role(server, remote, space):
    remote.execute(f"CREATE USER clerk WITH PASSWORD 'pw'; GRANT ROLE USER ON {space} TO clerk")
    with server.connect(user="clerk", password="pw") as clerk:
        clerk.execute(f"USE {space}; INSERT VERTEX t(n) VALUES 'a':(1)")
        remote.execute(f"GRANT ROLE GUEST ON {space} TO clerk")
        with pytest.raises(errors.PermissionDeniedError):
            clerk.execute("INSERT VERTEX t(n) VALUES 'b':(1)")
        remote.execute("DROP USER clerk")
        with pytest.raises(errors.SessionError):
            clerk.execute("YIELD 1")


def test_a_session_id_is_not_shown_to_other_users(server, remote, space):
    remote.execute(f"CREATE USER visitor WITH PASSWORD 'pw'; GRANT ROLE ADMIN ON {space} TO visitor")
    with server.connect(user="visitor", password="pw") as visitor, ThreadPoolExecutor() as threads:
        running = threads.submit(remote.execute, ENDLESS)
        try:
            with server.connect() as watcher:
                session, _ = running_endlessly(watcher)
            for listing in "SHOW SESSIONS", "SHOW LOCAL SESSIONS", "SHOW QUERIES", "SHOW LOCAL QUERIES":
                with suppress(errors.PermissionDeniedError):
                    assert str(session) not in repr(visitor.execute(listing).rows)
        finally:
            remote.cancel()
        running.exception()


def test_the_default_password_lasts_until_it_is_changed():
    with ServerProcess() as server:
        with server.connect() as session:
            session.execute('CHANGE PASSWORD root FROM "nebula" TO "better"')
        for user, password in ("root", None), ("root", ""), ("nobody", "better"):
            with pytest.raises(errors.AuthenticationError):
                server.connect(user=user, password=password)
        server.connect(password="better").close()


def test_repeated_wrong_passwords_wait_longer_and_longer():
    waits = []
    never_stopping = threading.Event()
    never_stopping.wait = waits.append
    throttle = LoginThrottle(never_stopping)

    def wait_before_failing(user):
        with pytest.raises(errors.AuthenticationError), throttle.attempt(HOST, user):
            raise errors.AuthenticationError
        return waits[-1]

    delays = [wait_before_failing("root") for _ in range(10)]
    assert delays[:3] == [0, 0, 0] and delays[5] < delays[7] < delays[9] <= 8
    assert wait_before_failing("another") == 0
    with throttle.attempt(HOST, "root"):
        assert waits[-1] > 4
    assert wait_before_failing("root") == 0


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1"])
def test_other_addresses_are_refused_while_root_has_the_default_password(host, monkeypatch):
    def pretend_to_bind(address, **_):
        raise OSError("reached the binding")

    monkeypatch.setattr(socket, "create_server", pretend_to_bind)
    owner = connect_embedded(None, strict=False, user="root", password=None, read_only=False, lock_timeout=1)
    with closing(owner):
        with pytest.raises(errors.PermissionDeniedError, match="default password"):
            Server(owner, Address(host, 0))
        owner.execute('CHANGE PASSWORD root FROM "nebula" TO "better"', None)
        with pytest.raises(ngqlite.Error, match="reached the binding"):
            Server(owner, Address(host, 0))


def test_a_default_password_that_is_set_again_works_only_from_loopback():
    request = write_message(COMPACT, Heading(b"authenticate", 1, 0), authenticate_args(b"root", b"nebula"))
    owner = connect_embedded(None, strict=False, user="root", password=None, read_only=False, lock_timeout=1)
    with closing(owner):
        service = Service(owner, Limits(), threading.Event())
        for client, is_refused in ("192.0.2.1", True), ("::ffff:127.0.0.1", False):
            reply = service.answer(COMPACT, Payload(BytesIO(request).read, len(request)), Peer(client, (HOST, 9669)))
            assert (b"Invalid password" in reply) == is_refused
        service.sessions.end_all()


def test_idle_sessions_expire():
    with ServerProcess("--session-idle-timeout", "0.3") as server, server.connect() as idle:

        def is_gone():
            # On a busy machine the watcher can expire too.
            with suppress(errors.SessionError), server.connect() as watcher:
                return len(session_ids(watcher)) == 1

        eventually(is_gone)
        with pytest.raises(errors.SessionError, match="not found"):
            idle.execute("YIELD 1")


def test_idle_and_stalled_connections_are_closed_but_their_sessions_live():
    with ServerProcess("--idle-timeout", "1", "--frame-timeout", "2") as server, server.connect() as session:
        with server.socket() as silent, server.socket() as stalled:
            stalled.sendall(b"\x00\x00\x01\x00\x82")
            assert silent.recv(1) == stalled.recv(1) == b""
        assert session.execute("YIELD 1").rows == [(1,)]


def test_connections_sessions_frames_and_queries_are_bounded():
    limits = "--max-connections 3 --max-sessions 1 --max-frame-size 1kb --query-timeout 0.3"
    with ServerProcess(*limits.split()) as server, server.connect() as session:
        with pytest.raises(errors.SessionError, match="Too many sessions"):
            server.connect()
        with pytest.raises(ngqlite.Error, match="time limit"):
            session.execute(ENDLESS)
        with server.socket(), server.socket(), server.socket() as one_too_many:
            assert one_too_many.recv(1) == b""
        with pytest.raises(ngqlite.Error, match="broke"):
            session.execute(f'YIELD "{"x" * 2000}"')
        assert "limit of 3 connections" in server.log()


def test_sigterm_cancels_what_runs_and_leaves_one_whole_file(tmp_path):
    with ServerProcess(tmp_path / "graph.db") as server, server.connect() as busy, server.connect() as idle:
        idle.execute("CREATE SPACE kept(vid_type = INT64)")
        with ThreadPoolExecutor() as threads:
            running = threads.submit(busy.execute, ENDLESS)
            running_endlessly(idle)
            assert server.stop() == 0
            assert isinstance(running.exception(), errors.CancelledError)
    assert [path.name for path in tmp_path.iterdir()] == ["graph.db"]
    with ngqlite.connect(tmp_path / "graph.db") as session:
        assert session.execute("SHOW SPACES").rows == [("kept",)]


def test_strict_and_init(tmp_path):
    (tmp_path / "init.ngql").write_text(":play basketballplayer\n")
    with ServerProcess("--strict", "--init", tmp_path / "init.ngql") as server, server.connect() as session:
        assert session.execute("USE basketballplayer; GO FROM 'player100' OVER serve YIELD dst(edge)").rows
        with pytest.raises(errors.SemanticError):
            session.execute("GO FROM 'player100' OVER serve")


def test_it_says_why_it_cannot_start(server, tmp_path):
    (tmp_path / "bad.ngql").write_text("USE nowhere\n")
    for arguments, reason in (
        (["--port", server.port], "Cannot listen"),
        (["--port", 0, "--init", tmp_path / "bad.ngql"], "nowhere"),
        (["--port", 0, "--tls-cert", tmp_path / "absent.pem"], "absent.pem"),
        (["--port", 0, "--tls-cert", tmp_path / "bad.ngql"], "in PEM"),
        (["--port", 70000], "between 0 and 65535"),
    ):
        done = run_ngqlite("serve", *arguments)
        assert done.returncode != 0 and reason in done.stderr and not done.stdout


def test_every_flag_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "server.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"(?m)^  (--[\w-]+)", serve_parser().format_help()))
    assert flags == set(re.findall(r"`(--[\w-]+)", page))


def test_a_missing_extra_is_named():
    program = "import sys; sys.modules['nebula3'] = None; from ngqlite_console.main import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", program, "serve", "--port", "0"], capture_output=True, text=True)
    assert done.returncode == 1 and "ngqlite[wire]" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.filterwarnings("ignore:ssl.:DeprecationWarning")  # nebula3-python's
def test_tls_with_client_certificates(tmp_path):
    authority = trustme.CA()
    ca, ours, theirs = (str(tmp_path / name) for name in ("ca.pem", "server.pem", "client.pem"))
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(ours)
    authority.issue_cert("client.test").private_key_and_cert_chain_pem.write_to_path(theirs)

    with ServerProcess("--tls-cert", ours, "--tls-client-ca", ca) as server:
        tls = ["-enable_ssl", "-ssl_root_ca_path", ca, "-ssl_cert_path", theirs, "-ssl_private_key_path", theirs]
        assert "| 42" in run_ngqlite(*server.flags, *tls, "-e", "YIELD 6 * 7").stdout

        config = SSL_config()
        config.cert_reqs, config.ca_certs, config.certfile = ssl.CERT_REQUIRED, ca, theirs
        with server.pool(config) as pool, pool.session_context("root", "nebula") as session:
            assert session.execute("YIELD 1").is_succeeded()

        distrustful = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        for refused in None, ssl.create_default_context(cafile=ca), distrustful:
            with pytest.raises(ngqlite.Error):
                server.connect(ssl=refused)
