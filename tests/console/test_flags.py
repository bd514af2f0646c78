"""The command line, with nebula-console's spellings."""

import pytest

from ngqlite_console.flags import console_parser, parse_flags
from support.command import run_ngqlite


@pytest.mark.parametrize(
    "line",
    [
        "-addr 127.0.0.1 -port 9000 -u ada -p secret -t 50 -e X -enable_ssl",
        "-address=127.0.0.1 -P 9000 -user ada -password=secret -timeout 50 -eval X -enable_ssl=true",
        "--port=9000 --user ada --password secret --timeout=50 --eval X --enable_ssl -enable_http2=false",
        "--P 9000 --u ada --p=secret --t 50 --e X --enable_ssl",
    ],
)
def test_every_spelling_of_a_connection(line):
    flags = parse_flags(console_parser(), line.split())
    assert (flags.database, flags.user, flags.password) == ("nebula://127.0.0.1:9000", "ada", "secret")
    assert (flags.timeout, flags.scripts, flags.enable_ssl) == (50, [("text", "X")], True)


@pytest.mark.parametrize(
    ("line", "culprit"),
    [
        ("graph.db -addr 127.0.0.1", "not both"),
        ("-enable_http2", "not supported"),
        ("-ssl_root_ca_path ca.pem", "-enable_ssl"),
        ("--memory-limit plenty", "`plenty' is not a size"),
        ("--query-timeout nan", "`nan' is not a time"),
        ("--format xml", "xml"),
    ],
)
def test_bad_flags_are_named(console, line, culprit):
    done = console(*line.split())
    assert done.returncode == 2
    assert culprit in done.stderr


def test_a_missing_certificate_is_named(console):
    done = console("-P", "0", "-p", "x", "-enable_ssl", "-ssl_root_ca_path", "ca.pem", "-e", "YIELD 1")
    assert (done.returncode, "`ca.pem'" in done.stderr) == (1, True)


def test_version(console):
    assert console("-v").stdout.startswith("ngqlite 0.")


def test_a_user_needs_a_password_and_a_piped_script_is_not_one(console, monkeypatch):
    console("graph.db", "-e", 'CREATE USER ada WITH PASSWORD "secret"')
    assert "NGQLITE_PASSWORD" in run_ngqlite("graph.db", "-u", "ada", script="secret\n").stderr
    assert "[ERROR (-1001)]" in console("graph.db", "-u", "ada", "-p", "wrong", "-e", "YIELD 1").stderr
    monkeypatch.setenv("NGQLITE_PASSWORD", "secret")
    assert console("graph.db", "-u", "ada", "-e", "YIELD 1").returncode == 0
