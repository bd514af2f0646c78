"""The `ngqlite serve` command."""

import logging
import signal
import ssl
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import closing

from ngqlite import Error, Session
from ngqlite.embedded import connect_embedded
from ngqlite.wire.client import DEFAULT_PORT, Address
from ngqlite.wire.server import Limits, Server
from ngqlite_console.cli.flags import add_engine_flags, new_parser, read_as_go_does, strictness
from ngqlite_console.cli.init_scripts import run_init_scripts
from ngqlite_console.files import check_meant_as_database
from ngqlite_console.output.units import parse_seconds, parse_size, size_text

_WEEK_SECONDS = 604800


def serve_parser() -> ArgumentParser:
    parser = new_parser(
        "ngqlite serve", "[PATH]", "Serve a database to NebulaGraph's clients, until SIGTERM or Ctrl-C."
    )
    add = parser.add_argument
    add("database", nargs="?", metavar="PATH", help="a database file (default: a scratch one)")
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add("--port", type=_within(int, 0, 65535), default=DEFAULT_PORT, help="0 picks a free one (default: %(default)s)")
    add_engine_flags(add)
    add("--init", action="append", default=[], metavar="SCRIPT", help="run SCRIPT before listening; may be repeated")

    add = parser.add_argument_group("TLS").add_argument
    add("--tls-cert", metavar="FILE", help="the server's certificate chain; turns TLS on")
    add("--tls-key", metavar="FILE", help="its private key, unless the certificate's file holds it")
    add("--tls-client-ca", metavar="FILE", help="accept only clients with a certificate from this authority")

    add = parser.add_argument_group("limits").add_argument
    count, seconds = _within(int, 1, 1_000_000), _within(parse_seconds, 0.001, _WEEK_SECONDS)
    defaults = Limits()
    parser.set_defaults(**defaults._asdict())
    for flag, convert, metavar, purpose in (
        ("--max-connections", count, "N", "open connections (default: %(default)s)"),
        ("--max-sessions", count, "N", "sessions of one user from one address (default: %(default)s)"),
        (
            "--max-frame-size",
            _within(parse_size, 256, 2**30 - 1),
            "SIZE",
            f"one request (default: {size_text(defaults.max_frame_size)})",
        ),
        ("--idle-timeout", seconds, "SECONDS", "until an idle connection is closed (default: %(default)s)"),
        ("--session-idle-timeout", seconds, "SECONDS", "until an idle session expires (default: %(default)s)"),
        (
            "--transaction-idle-timeout",
            seconds,
            "SECONDS",
            "until an idle transaction is rolled back (default: %(default)s)",
        ),
        ("--frame-timeout", seconds, "SECONDS", "for one message to cross the network (default: %(default)s)"),
        ("--query-timeout", seconds, "SECONDS", "for one request to run (default: no limit)"),
    ):
        add(flag, type=convert, metavar=metavar, help=purpose)
    add(
        "--lock-timeout",
        type=_within(parse_seconds, 0, _WEEK_SECONDS),
        default=10.0,
        metavar="SECONDS",
        help="for a writer to get its turn (default: 10)",
    )
    return parser


def main(argv: list[str]) -> int:
    parser = serve_parser()
    flags = parser.parse_args(list(read_as_go_does(parser, argv)))
    if (flags.tls_key or flags.tls_client_ca) and not flags.tls_cert:
        parser.error("--tls-key and --tls-client-ca need --tls-cert")
    check_meant_as_database(flags.database)
    tls = _tls_context(flags) if flags.tls_cert else None
    limits = Limits(*(getattr(flags, name) for name in Limits._fields))
    logging.basicConfig(format="%(asctime)s %(message)s", stream=sys.stderr)
    # Until the server runs, SIGTERM unwinds like Ctrl-C, so that the database is closed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    owner = connect_embedded(
        flags.database,
        strict=strictness(flags),
        timezone=flags.timezone,
        user="root",
        password=None,
        read_only=flags.read_only,
        lock_timeout=flags.lock_timeout,
    )
    with closing(owner):
        run_init_scripts(Session(owner), flags.init)
        # From here on it only holds the database open, so SHOW SESSIONS should not list it.
        owner.state.kill()
        server = Server(owner, Address(flags.host, flags.port), limits, tls)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: server.stop())
        print(f"Listening on {server.address.url}", flush=True)
        server.run()
    return 0


def _tls_context(flags: Namespace) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(flags.tls_cert, flags.tls_key)
        if flags.tls_client_ca:
            context.load_verify_locations(flags.tls_client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        files = "', `".join(filter(None, (flags.tls_cert, flags.tls_key, flags.tls_client_ca)))
        hint = ". A certificate and its own key are needed, both in PEM." if isinstance(error, ssl.SSLError) else ""
        raise Error(f"Cannot use `{files}' for TLS: {error.strerror}{hint}") from None
    return context


def _within(parse: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            amount = parse(text)
        except (Error, ValueError) as error:
            raise ArgumentTypeError(str(error)) from None
        if not least <= amount <= most:
            raise ArgumentTypeError(f"{text} is not between {least} and {most}")
        return amount

    return convert
