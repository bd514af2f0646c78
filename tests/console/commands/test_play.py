"""The data sets that `:play` downloads, from a mock on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from ngqlite_console.commands import data_sets

SCRIPT = b"CREATE SPACE theirs(vid_type = INT64);\n:sleep 600\nUSE theirs;\n"
FORGED = SCRIPT.replace(b"theirs", b"forged")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.wfile.write(self.server.response)

    def log_message(self, *arguments):
        pass


def response(body, status="200 OK", length=None):
    return f"HTTP/1.0 {status}\r\nContent-Length: {length or len(body)}\r\n\r\n".encode() + body


@pytest.fixture(autouse=True)
def our_own_file(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in data_sets.SHA256:
        monkeypatch.setitem(data_sets.SHA256, name, hashlib.sha256(SCRIPT).hexdigest())


@pytest.fixture
def mock(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.response = [], response(SCRIPT)
        monkeypatch.setenv("NGQLITE_DATA_URL", f"http://127.0.0.1:{server.server_port}/data/")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def cached(tmp_path):
    return tmp_path / "cache" / "ngqlite" / "nebula" / "nba.ngql"


@pytest.mark.parametrize("name", ["nba", "nebula/nba", "nebula/basketballplayer"])
def test_it_is_downloaded_once(console, mock, name):
    for _ in range(2):
        done = console("-e", f":play {name}\nSHOW SPACES")
        assert (done.returncode, done.stderr) == (0, "")
        assert done.stdout.startswith("Load dataset succeeded!\n") and '"theirs"' in done.stdout
    assert mock.requests == [f"/data/{name.removeprefix('nebula/')}.ngql"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (response(FORGED), "not the expected file"),
        (response(SCRIPT[:40], length=len(SCRIPT)), "Cannot download"),
        (response(b"", "404 Not Found"), "404 Not Found"),
        (b"no HTTP at all", "Cannot download"),
    ],
    ids=["forged", "cut short", "missing", "garbage"],
)
def test_another_file_is_neither_run_nor_kept(console, mock, cached, answer, cause):
    mock.response = answer
    done = console("-e", ":play nba\nSHOW SPACES")
    assert (done.returncode, cause in done.stdout, cached.exists()) == (1, True, False)
    assert done.stdout.endswith("Empty set\n")


def test_offline_the_error_says_where_to_put_the_file(console, cached):
    assert f"save it as {cached} " in console("-e", ":play nba").stdout
    cached.parent.mkdir(parents=True)
    cached.write_bytes(FORGED)
    assert "has another sum" in console("-e", ":play nba").stdout
    cached.write_bytes(SCRIPT)
    assert console("-e", ":play nba\nUSE theirs").returncode == 0


def test_a_damaged_cache_is_replaced(console, mock, cached):
    cached.parent.mkdir(parents=True)
    cached.write_bytes(FORGED)
    assert console("-e", ":play nba\nUSE theirs").returncode == 0
    assert cached.read_bytes() == SCRIPT


def test_the_users_own_nba_comes_first(console, mock):
    Path("data").mkdir()
    Path("data/nba.ngql").write_text("CREATE SPACE mine(vid_type = INT64)")
    assert (console("-e", ":play nba\nUSE mine").returncode, mock.requests) == (0, [])


def test_the_built_in_sample_says_that_it_is_not_the_manuals(console, mock):
    done = console("-e", ":play basketballplayer")
    assert (done.stdout, mock.requests) == ("Load dataset succeeded!\n", [])
    assert done.stderr.startswith("[NOTE]: ") and ":play nebula/basketballplayer" in done.stderr
