"""The methods of NebulaGraph's GraphService, on an embedded database."""

import ipaddress
import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nebula3.common.ttypes import ErrorCode
from nebula3.fbthrift.Thrift import TApplicationException, TMessageType
from nebula3.graph.ttypes import AuthResponse, VerifyClientVersionResp

from ngqlite.embedded import EmbeddedBackend
from ngqlite.errors import AuthenticationError, Error, ExecutionError, LimitError
from ngqlite.recursion import deep_recursion
from ngqlite.values import from_bytes, to_bytes
from ngqlite.wire.protocol.framing import Payload
from ngqlite.wire.protocol.json_form import encode_json
from ngqlite.wire.protocol.messages import Heading, MessageReader, Struct, write_message
from ngqlite.wire.protocol.methods import METHODS, PROTOCOL_VERSION
from ngqlite.wire.protocol.responses import Outcome, encode_response
from ngqlite.wire.protocol.values import decode_map
from ngqlite.wire.server.limits import Limits
from ngqlite.wire.server.logins import LoginThrottle
from ngqlite.wire.server.sessions import SessionTable

# A value among the parameters takes two or three items, and 200 bytes or so once it is read.
MAX_REQUEST_ITEMS = 1_000_000

log = logging.getLogger("ngqlite.server")


class Peer(NamedTuple):
    """The client's address, and the host and port at which it reached the server."""

    address: str
    server: tuple[str, int]


def is_loopback(address: str) -> bool:
    parsed = ipaddress.ip_address(address)
    return (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


class Service:
    """Failures travel inside the replies; only a message that cannot be read raises."""

    def __init__(self, owner: EmbeddedBackend, limits: Limits, stopping: threading.Event) -> None:
        self.sessions = SessionTable(limits)
        self._owner = owner
        self._owner_turn = threading.Lock()
        self._limits = limits
        self._logins = LoginThrottle(stopping)
        self._methods: dict[str, Callable[[Struct, Peer], Struct]] = {
            "verifyClientVersion": self._verify_version,
            "authenticate": self._authenticate,
            "signout": lambda arguments, _: self.sessions.end(arguments.sessionId),
            "execute": partial(self._execute, encode_response),
            "executeWithParameter": partial(self._execute, encode_response),
            "executeJson": partial(self._execute, encode_json),
            "executeJsonWithParameter": partial(self._execute, encode_json),
        }

    @deep_recursion()
    def answer(self, protocol: int, request: Payload, peer: Peer) -> bytes | None:
        reader = MessageReader(protocol, request, MAX_REQUEST_ITEMS)
        heading = reader.heading()
        name = heading.method.decode(errors="replace")
        if name not in self._methods:
            reader.body(None)
            refusal = TApplicationException(TApplicationException.UNKNOWN_METHOD, f"Method name {name[:80]} not found")
            return _reply(protocol, heading, TMessageType.EXCEPTION, refusal)
        method = METHODS[name]
        result = self._methods[name](reader.body(method.call), peer)
        return None if method.reply is None else _reply(protocol, heading, TMessageType.REPLY, method.reply(result))

    def _verify_version(self, arguments: Struct, _: Peer) -> Struct:
        if arguments.req.version in (PROTOCOL_VERSION, PROTOCOL_VERSION.encode()):
            return VerifyClientVersionResp(ErrorCode.SUCCEEDED)
        message = b"Graph client handshakeKey(%.80s) is not accepted." % arguments.req.version
        return VerifyClientVersionResp(ErrorCode.E_CLIENT_SERVER_INCOMPATIBLE, message)

    def _authenticate(self, arguments: Struct, peer: Peer) -> Struct:
        user = from_bytes(arguments.username)
        try:
            with self._logins.attempt(peer.address, user):
                backend = self._login(user, from_bytes(arguments.password), peer)
            backend.state.client, backend.state.host = peer
            backend.timeout = self._limits.query_timeout
            self.sessions.add(backend)
        except Error as error:
            log.warning("Refused a login as %.80r from %s: %.200r", user, peer.address, str(error))
            return AuthResponse(error.code, to_bytes(str(error)))
        zone = backend.settings.timezone
        return AuthResponse(ErrorCode.SUCCEEDED, None, backend.state.id, zone.current_offset(), to_bytes(zone.name))

    def _login(self, user: str, password: str, peer: Peer) -> EmbeddedBackend:
        with self._owner_turn:
            # The server does not start on another address with the default password, but it can be set back.
            if user == "root" and not is_loopback(peer.address) and self._owner.root_has_default_password():
                raise AuthenticationError("Invalid password, or no such user.")
            return self._owner.login(user, password)

    def _execute(self, encode: Callable[[Outcome], Struct], arguments: Struct, _: Peer) -> Struct:
        started = time.perf_counter_ns()
        space, in_transaction = None, False
        try:
            with self.sessions.use(arguments.sessionId) as backend:
                try:
                    parameters = decode_map(getattr(arguments, "parameterMap", {}))
                    result = backend.execute(from_bytes(arguments.stmt), parameters or None)
                finally:
                    space, in_transaction = backend.space, backend.in_transaction
            return encode(Outcome(result, space, _microseconds_since(started), in_transaction))
        except Exception as error:
            return encode(Outcome(_reportable(error), space, _microseconds_since(started), in_transaction))


def _reply(protocol: int, request: Heading, kind: int, body: Struct) -> bytes:
    return write_message(protocol, request._replace(kind=kind), body)


def _microseconds_since(started_ns: int) -> int:
    return (time.perf_counter_ns() - started_ns) // 1000


def _reportable(error: Exception) -> Error:
    """Even a defect is answered, because clients meet a closed connection by sending the statement again."""
    if isinstance(error, Error):
        return error
    if isinstance(error, RecursionError):
        return LimitError("The result is nested too deeply to be sent.")
    log.error("A request failed unexpectedly", exc_info=error)
    return ExecutionError(f"Internal error ({type(error).__name__}); the server's log has the details.")
