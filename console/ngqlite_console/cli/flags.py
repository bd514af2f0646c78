"""The command line. nebula-console's flags are accepted with one dash or two, as Go programs do."""

import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterator
from functools import partial

from ngqlite.errors import Error, suggestion
from ngqlite_console.output import FORMATS
from ngqlite_console.output.units import parse_seconds, parse_size

_OTHER_COMMANDS = """\
other commands:
  ngqlite test FILE...   check the `nebula>` transcripts in Markdown or text files
  ngqlite serve [PATH]   serve a database to NebulaGraph's clients"""


def console_parser() -> ArgumentParser:
    description = "NebulaGraph's query language and console, on one file."
    parser = new_parser("ngqlite", "[PATH]", description, _OTHER_COMMANDS)
    add = parser.add_argument
    add(
        "database",
        nargs="?",
        metavar="PATH",
        help="a database file or nebula://HOST:PORT (default: :memory:, a scratch one)",
    )
    add("--space", metavar="NAME", help="start in this space (default at the prompt: the only one, if there is one)")
    add("-v", *_both("version"), action=_PrintVersion, nargs=0, help="print the version")

    add = parser.add_argument_group("scripts").add_argument
    # Both append to one list, so that texts and files run in the order given.
    script = partial(add, dest="scripts", action="append")
    script("-e", *_both("eval"), type=_tagged("text"), metavar="TEXT", help="run TEXT; may be repeated")
    script(
        "-f",
        *_both("file"),
        type=_tagged("file"),
        metavar="FILE",
        help="run FILE, or standard input for -; may be repeated",
    )
    add("--bail", action="store_true", help="stop at the first error")
    add("--echo", action="store_true", help="print each statement before its result")
    add_script_flags(parser)

    add = parser.add_argument_group("output").add_argument
    add("--format", type=str.lower, choices=list(FORMATS), default="table", help="how results are printed")
    add("--timing", action="store_true", help="print row counts and times, as at a terminal")
    add("--no-notes", action="store_true", help="do not point out likely mistakes on standard error")
    add("--safe-csv", action="store_true", help="keep text in CSV and TSV from becoming a spreadsheet formula")
    add(*_both("enable_go_prompt"), action="store_true", help="accepted for nebula-console's sake; changes nothing")

    add_connection_flags(parser)
    return parser


def new_parser(program: str, operands: str, description: str, epilog: str | None = None) -> ArgumentParser:
    parser = ArgumentParser(
        prog=program,
        usage=f"{program} [-h] [FLAG ...] {operands}",
        description=description,
        epilog=epilog,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    parser.add_argument("-h", *_both("help"), action="help", help="print this help")
    return parser


def add_script_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--no-sleep", action="store_true", help="skip :sleep")
    add("--encoding", metavar="NAME", help="the encoding of files without a byte-order mark, such as gbk")


def add_engine_flags(add: Callable[..., object]) -> None:
    """What every command that opens a database file takes. `add` is a parser's or a group's `add_argument`."""
    add("--strict", action="store_true", help="refuse what NebulaGraph's master branch refuses")
    add("--strict-version", choices=["3.8"], help="refuse what that release of NebulaGraph refuses")
    add(
        "--timezone", metavar="ZONE", help="the zone of times without an offset, as +08:00 or Asia/Tokyo (default: UTC)"
    )
    add("--read-only", action="store_true", help="refuse every write")


def strictness(flags: Namespace) -> bool | str:
    """The `strict` argument of `connect`."""
    strict: bool | str = flags.strict_version or flags.strict
    return strict


def add_connection_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("database").add_argument
    add_engine_flags(add)
    add("--query-timeout", type=_checked(parse_seconds), metavar="SECONDS", help="the time one request may take")
    add("--memory-limit", type=_checked(parse_size), metavar="SIZE", help="the rows one request may hold, as 512MB")
    add("-u", *_both("user"), default="root", metavar="NAME", help="who to log in as (default: root)")
    add("-p", *_both("password"), metavar="TEXT", help="the password (default: $NGQLITE_PASSWORD, or asked for)")

    add = parser.add_argument_group("server").add_argument
    add(*_both("address"), *_both("addr"), metavar="HOST", help="connect to a server (default: 127.0.0.1)")
    add("-P", *_both("port"), type=int, metavar="PORT", help="the server's port (default: 9669)")
    add("-t", *_both("timeout"), type=int, default=0, metavar="MS", help="how long to wait for the connection")
    add(*_both("enable_ssl"), action="store_true", help="use TLS")
    add(*_both("ssl_root_ca_path"), metavar="FILE", help="the authority to trust (default: the system's)")
    add(*_both("ssl_cert_path"), metavar="FILE", help="the client's certificate")
    add(*_both("ssl_private_key_path"), metavar="FILE", help="the client's private key")
    add(*_both("ssl_insecure_skip_verify"), action="store_true", help="accept any server certificate")
    add(*_both("enable_http2"), action="store_true", help="not supported")


def parse_flags(parser: ArgumentParser, arguments: list[str]) -> Namespace:
    """The flags, with `database` holding the URL if a server was named by address or port."""
    flags = parser.parse_args(list(read_as_go_does(parser, arguments)))
    if flags.enable_http2:
        parser.error("-enable_http2 is not supported; the server's usual Thrift port works without it")
    if flags.address is not None or flags.port is not None:
        if flags.database is not None:
            parser.error(f"give either {flags.database} or a server's address, not both")
        if re.fullmatch(r"[^:]*:[^:]*|.*(?:/|\]:).*", flags.address or ""):
            parser.error("-addr takes a host alone. Write -addr HOST -port PORT, or nebula://HOST:PORT without a flag")
        flags.database = _url(flags.address or "127.0.0.1", 9669 if flags.port is None else flags.port)
    tls_files = (flags.ssl_root_ca_path, flags.ssl_cert_path, flags.ssl_private_key_path)
    if any(tls_files) and not flags.enable_ssl:
        parser.error("the -ssl_* flags need -enable_ssl")
    if flags.ssl_private_key_path and not flags.ssl_cert_path:
        parser.error("-ssl_private_key_path needs -ssl_cert_path")
    return flags


def _both(name: str) -> tuple[str, str]:
    return f"--{name}", f"-{name}"


def _url(host: str, port: int) -> str:
    bare_ipv6 = ":" in host and not host.startswith("[")
    return f"nebula://[{host}]:{port}" if bare_ipv6 else f"nebula://{host}:{port}"


def read_as_go_does(parser: ArgumentParser, arguments: list[str]) -> Iterator[str]:
    """Each flag with its value, as one word.

    argparse alone would read the slip `-format csv` as `-f ormat` and a database called csv, and would take a password
    that starts with a dash for a flag.
    """
    known = parser._option_string_actions  # argparse has no public way to look a flag up.
    rest = iter(arguments)
    for argument in rest:
        name, equals, value = argument.partition("=")
        is_letter_with_two_dashes = re.fullmatch("--[a-zA-Z]", name)
        action = known.get(name[1:] if is_letter_with_two_dashes else name)
        if argument == "--":
            yield from (argument, *rest)
        elif action is None:
            if re.fullmatch(r"--?[a-zA-Z][\w-]*", name):
                parser.error(f"unknown flag {name}.{suggestion(name, known)}")
            yield argument
        elif action.nargs != 0:
            given = value if equals else next(rest, None)
            if given in (None, "--") or (given in known and not equals):
                parser.error(f"{name} needs a value")
            yield f"{action.option_strings[-1]}={given}"
        elif not equals or _is_switched_on(parser, action, name, value):
            yield action.option_strings[-1]


def _is_switched_on(parser: ArgumentParser, switch: Action, name: str, value: str) -> bool:
    """nebula-console's switches, which have several spellings, are also written as `-enable_ssl=true`."""
    if len(switch.option_strings) == 1 or value.lower() not in ("true", "1", "false", "0"):
        parser.error(f"{name} takes no value")
    return value.lower() in ("true", "1")


def _tagged(kind: str) -> Callable[[str], tuple[str, str]]:
    return lambda script: (kind, script)


def _checked(parse: Callable[[str], float]) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            return parse(text)
        except Error as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


class _PrintVersion(Action):
    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"ngqlite {version('ngqlite')}")
        parser.exit()
