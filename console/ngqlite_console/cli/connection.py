"""Opens sessions as the flags ask: the password, TLS and the budgets."""

import os
from argparse import Namespace
from typing import TYPE_CHECKING

from ngqlite import Error, Session, StorageError, connect
from ngqlite_console.cli.flags import strictness
from ngqlite_console.files import check_meant_as_database, check_not_live

if TYPE_CHECKING:
    from ssl import SSLContext


class Connector:
    def __init__(self, flags: Namespace) -> None:
        self._flags = flags
        self._passwords: dict[str | None, str] = {}

    def open(self, target: str | None, space: str | None = None) -> Session:
        flags = self._flags
        remote = target is not None and target.startswith("nebula://")
        if remote:
            _await_server(str(target), flags.timeout)
        else:
            check_meant_as_database(target)
        password = self._password(target) if remote or flags.user != "root" else None
        try:
            session = connect(
                target,
                space=space,
                strict=strictness(flags),
                timezone=flags.timezone,
                user=flags.user,
                password=password,
                read_only=flags.read_only,
                ssl=_tls_context(flags) if remote and flags.enable_ssl else None,
            )
        except StorageError as error:
            if str(target).lower().endswith(".ngql"):
                error.args = (f"{error.args[0]} A script is run with -f or :source.",)
            raise
        if password is not None:
            self._passwords[target] = password
        try:
            if flags.query_timeout is not None:
                session.timeout = flags.query_timeout or None
            if flags.memory_limit is not None:
                session.memory_limit = flags.memory_limit or None
        except Error:
            session.close()
            raise
        return session

    def _password(self, target: str | None) -> str:
        """A password given at the start is for the database named then, not for one that `:open` names later."""
        if target in self._passwords:
            return self._passwords[target]
        given: str | None = self._flags.password
        if given is None:
            given = os.environ.get("NGQLITE_PASSWORD")
        if given is not None and self._flags.database in (target, None):
            return given
        return _ask_password(self._flags.user)


def _ask_password(user: str) -> str:
    import getpass
    import warnings

    # Without a terminal, getpass warns and then takes a line of the piped script for the password.
    with warnings.catch_warnings(action="error", category=getpass.GetPassWarning):
        try:
            return getpass.getpass(f"Password for {user}: ")
        except (getpass.GetPassWarning, EOFError):
            raise Error(f"`{user}' needs a password. Give it with -p or in NGQLITE_PASSWORD.") from None


def _await_server(url: str, milliseconds: int) -> None:
    """A bad address is reported before the password is asked for."""
    import socket

    from ngqlite.wire.client import Address

    address = Address.from_url(url)
    try:
        if milliseconds > 0:
            socket.create_connection(address, milliseconds / 1000).close()
    except (OSError, ValueError, OverflowError) as error:
        raise Error(f"Cannot connect to {address} within {milliseconds} ms: {error}") from None


def _tls_context(flags: Namespace) -> "SSLContext":
    import ssl

    for path in filter(None, (flags.ssl_root_ca_path, flags.ssl_cert_path, flags.ssl_private_key_path)):
        check_not_live(path)
    reading = flags.ssl_root_ca_path
    try:
        context = ssl.create_default_context(cafile=flags.ssl_root_ca_path or None)
        if flags.ssl_cert_path:
            reading = "' and `".join(filter(None, (flags.ssl_cert_path, flags.ssl_private_key_path)))
            context.load_cert_chain(flags.ssl_cert_path, flags.ssl_private_key_path or None)
    except OSError as error:
        raise Error(f"Cannot use `{reading}' for TLS: {error.strerror}") from None
    if flags.ssl_insecure_skip_verify:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    return context
