"""The command line, with nebula-console's spellings."""

from pathlib import Path

import pytest

from ngqlite_console.cli.flags import console_parser, parse_flags
from support.command import SPACE, run_ngqlite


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
        ("-format csv", "unknown flag -format. Did you mean `--format'?"),
        ("-prot 9669", "Did you mean `-port'?"),
        ("-enable-ssl", "Did you mean `-enable_ssl'?"),
        ("serve -port 0", "Did you mean `--port'?"),
        ("test t.md -update", "Did you mean `--update'?"),
        ("-p -e X", "-p needs a value"),
        ("--eval=--", "--eval needs a value"),
        ("--bail=no", "--bail takes no value"),
        ("-addr 127.0.0.1:9669", "-addr HOST -port PORT"),
        ("-addr [::1]:9669", "-addr HOST -port PORT"),
        ("-addr nebula://127.0.0.1", "-addr HOST -port PORT"),
    ],
)
def test_bad_flags_are_named(console, line, culprit):
    done = console(*line.split())
    assert done.returncode == 2
    assert culprit in done.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("value", ["-x", "--u", "a=b", "-enable_ssl=true", ""])
def test_a_value_may_look_like_a_flag(value):
    flags = parse_flags(console_parser(), ["-addr", "::1", "-p", value, "-e", value])
    assert (flags.database, flags.password, flags.scripts) == ("nebula://[::1]:9669", value, [("text", value)])


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("127.0.0.1:9669", "nebula://HOST:PORT"),
        ("9669", "--port"),
        ("test", "come first"),
        ("help", "--help"),
        ("load.ngql", "-f"),
        ("show spaces", "-e"),
    ],
)
def test_a_slip_creates_no_database(console, name, hint):
    assert hint in console("-e", "YIELD 1", name).stderr
    assert hint in console("-e", f":open {name}").stdout
    assert hint in console("serve", "--port", "0", name).stderr
    assert list(Path().iterdir()) == []
    assert console("-e", "YIELD 1", f"./{name}").returncode == console("-e", "YIELD 1", name).returncode == 0


def test_a_password_in_a_url_is_not_repeated(console):
    done = console("nebula://root:secret@127.0.0.1:0", "-t", "50")
    assert "no user, password or path" in done.stderr and "secret" not in done.stderr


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


def test_memory_is_a_scratch_database_unless_a_file_has_that_name(console):
    done = console(":memory:", "-e", f"{SPACE}:open :memory:\nSHOW SPACES")
    assert (done.returncode, list(Path().iterdir())) == (0, [])
    assert "Opened a scratch database" in done.stdout and done.stdout.endswith("Empty set\n")
    console("./:memory:", "-e", SPACE)
    assert '| "s"  |' in console(":memory:", "-e", "SHOW SPACES").stdout


def test_a_script_starts_in_a_space_only_if_it_is_named(console):
    console("graph.db", "-e", SPACE)
    assert console("graph.db", "-e", "SHOW TAGS").returncode == 1
    assert '| "t"  |' in console("graph.db", "--space", "s", "-e", "SHOW TAGS").stdout
    assert console("graph.db", "--space", "s", "-e", ":open").returncode == 0
    missing = console("graph.db", "--space", "other", "-e", "YIELD 1")
    assert (missing.returncode, missing.stdout, "other" in missing.stderr) == (1, "", True)


@pytest.mark.parametrize(("zone", "utc"), [("+08:00", "04:00"), ("-05:00", "17:00"), ("Asia/Tokyo", "03:00")])
def test_the_time_zone_holds_for_each_database_opened(console, zone, utc):
    noon = 'YIELD datetime("2020-01-01T12:00:00") AS t'
    assert console("--timezone", zone, "-e", f"{noon}\n:open\n{noon}").stdout.count(f"2020-01-01T{utc}") == 2


def test_a_release_is_stricter_than_master(console):
    assert console("--strict", "-e", "RETURN []").returncode == 0
    assert console("--strict-version", "3.8", "--strict", "-e", "RETURN []").returncode == 1
    Path("t.md").write_text("```\nnebula> RETURN []\n```\n")
    assert console("test", "t.md").returncode == 0
    assert console("test", "--strict-version", "3.8", "t.md").returncode == 1
