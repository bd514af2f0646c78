"""One connection to a graph service, be it a cluster's or our own."""

import socket
import sys
from ssl import SSLCertVerificationError, SSLContext
from typing import NamedTuple, Self
from urllib.parse import urlsplit

from nebula3.common.ttypes import ErrorCode
from nebula3.fbthrift.Thrift import TMessageType
from nebula3.graph.ttypes import VerifyClientVersionReq

from ngqlite.errors import Error, LimitError
from ngqlite.recursion import deep_recursion
from ngqlite.values import to_bytes
from ngqlite.wire.protocol.framing import COMPACT, LARGEST_FRAME, Channel, Envelope, MalformedError
from ngqlite.wire.protocol.messages import Heading, MessageReader, NestingError, Struct, write_message
from ngqlite.wire.protocol.methods import METHODS, PROTOCOL_VERSION
from ngqlite.wire.protocol.responses import decode_error

DEFAULT_PORT = 9669

_CONNECT_SECONDS = 10.0
_TRANSFER_SECONDS = 120.0
_WRONG_PEER = "Is it a graph service, and do both sides agree on TLS?"


class NetworkError(Error):
    """The server cannot be reached, or the connection to it broke."""

    code = ErrorCode.E_RPC_FAILURE


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def from_url(cls, url: str) -> Self:
        try:
            parts = urlsplit(url)
            port = DEFAULT_PORT if parts.port is None else parts.port
        except ValueError as error:
            raise Error(f"The server's address is not of the form nebula://host:port: {error}") from None
        if not parts.hostname or "@" in parts.netloc or parts.path.strip("/") or parts.query or parts.fragment:
            # The URL is not repeated, since it may hold a password.
            raise Error("The server's address must be nebula://host:port, with no user, password or path.")
        return cls(parts.hostname, port)

    @property
    def url(self) -> str:
        return f"nebula://{self}"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Client:
    """Any failure to send or receive closes the connection, since it is then out of step."""

    def __init__(self, address: Address, tls: SSLContext | None) -> None:
        self._address = address
        try:
            connected = socket.create_connection(address, _CONNECT_SECONDS)
        except (OSError, UnicodeError) as error:
            raise NetworkError(f"Cannot connect to {address}: {error}") from None
        try:
            if tls:
                connected = tls.wrap_socket(connected, server_hostname=address.host)
            self.channel = Channel(connected, LARGEST_FRAME)
        except OSError as error:
            connected.close()
            hint = "" if isinstance(error, SSLCertVerificationError) else f". {_WRONG_PEER}"
            raise NetworkError(f"Cannot connect to {address}: {error}{hint}") from None
        try:
            greeting = self.call(
                "verifyClientVersion", VerifyClientVersionReq(PROTOCOL_VERSION), seconds=_CONNECT_SECONDS
            )
        except NetworkError as error:
            raise NetworkError(f"{error} {_WRONG_PEER}") from None
        if greeting.error_code != ErrorCode.SUCCEEDED:
            self.close()
            raise decode_error(greeting)

    def login(self, user: str, password: str) -> int:
        """Returns the id of a new session."""
        response = self.call("authenticate", to_bytes(user), to_bytes(password))
        if response.error_code != ErrorCode.SUCCEEDED:
            raise decode_error(response)
        return int(response.session_id or 0)

    def call(self, method: str, *arguments: object, seconds: float = _TRANSFER_SECONDS) -> Struct:
        self.send(method, *arguments)
        return self.receive(method, seconds)

    def send(self, method: str, *arguments: object) -> None:
        kind = TMessageType.ONEWAY if METHODS[method].reply is None else TMessageType.CALL
        body = METHODS[method].call(*arguments)
        with deep_recursion():
            message = write_message(COMPACT, Heading(method.encode(), kind, 0), body)
        try:
            self.channel.send(Envelope(), message, _TRANSFER_SECONDS)
        except OSError as error:
            raise self._broken(error) from None

    def wait(self, seconds: float | None) -> bool:
        """Whether the reply starts to arrive in that time."""
        try:
            return self.channel.wait(seconds)
        except OSError as error:
            raise self._broken(error) from None

    def receive(self, method: str, seconds: float = _TRANSFER_SECONDS) -> Struct:
        try:
            envelope, payload = self.channel.receive(seconds)
            reader = MessageReader(envelope.protocol, payload, sys.maxsize)
            heading = reader.heading()
            if heading.kind != TMessageType.REPLY or heading.method != method.encode():
                raise MalformedError(f"the server did not answer {method}")
            with deep_recursion():
                return reader.body(METHODS[method].reply).success
        except NestingError:
            self.close()
            raise LimitError("The statement ran, but its result is nested too deeply to be received.") from None
        except (OSError, MalformedError) as error:
            raise self._broken(error) from None

    def close(self) -> None:
        self.channel.close()

    def _broken(self, cause: Exception) -> NetworkError:
        self.close()
        return NetworkError(f"The connection to {self._address} broke: {cause}.")
