"""The accept loop, with a thread for each connection."""

import logging
import socket
import threading
import time
from ssl import SSLContext, SSLSocket

from ngqlite.embedded import EmbeddedBackend
from ngqlite.errors import Error, PermissionDeniedError
from ngqlite.wire.client import Address
from ngqlite.wire.protocol.framing import Channel, MalformedError
from ngqlite.wire.server.limits import Limits
from ngqlite.wire.server.service import Peer, Service, is_loopback

_POLL_SECONDS = 0.1
_SWEEP_SECONDS = 0.25
_GRACE_SECONDS = 2.0

log = logging.getLogger("ngqlite.server")


class Server:
    """Listens from the moment it is made. `owner` stays the caller's to close, once `run` has returned."""

    def __init__(
        self, owner: EmbeddedBackend, address: Address, limits: Limits | None = None, tls: SSLContext | None = None
    ) -> None:
        self._limits = limits or Limits()
        self._tls = tls
        self._stopping = threading.Event()
        self._service = Service(owner, self._limits, self._stopping)
        self._connections: dict[Channel, threading.Thread] = {}
        self._listener = _listen(address, loopback_only=owner.root_has_default_password())
        self.address = Address(*self._listener.getsockname()[:2])

    def run(self) -> None:
        """Serve until `stop` is called, then end every connection and session."""
        swept = time.monotonic()
        try:
            while not self._stopping.is_set():
                self._accept()
                if time.monotonic() - swept > _SWEEP_SECONDS:
                    self._service.sessions.sweep()
                    swept = time.monotonic()
        finally:
            self._wind_down()

    def stop(self) -> None:
        """Safe in another thread or a signal handler."""
        self._stopping.set()

    def _accept(self) -> None:
        try:
            connected, (client, *_) = self._listener.accept()
        except TimeoutError:
            return
        except OSError as error:  # most likely out of file descriptors, until some connection ends
            log.warning("Could not accept a connection: %s", error)
            time.sleep(_POLL_SECONDS)
            return
        try:
            self._start_conversation(connected, client)
        except (OSError, RuntimeError) as error:
            log.warning("Refused a connection from %s: %s", client, error)
            connected.close()

    def _start_conversation(self, connected: socket.socket, client: str) -> None:
        self._connections = {channel: thread for channel, thread in self._connections.items() if thread.is_alive()}
        if len(self._connections) >= self._limits.max_connections:
            raise ConnectionRefusedError(f"the limit of {self._limits.max_connections} connections is reached")
        peer = Peer(client, connected.getsockname()[:2])
        if self._tls:
            connected = self._tls.wrap_socket(connected, server_side=True, do_handshake_on_connect=False)
        channel = Channel(connected, self._limits.max_frame_size)
        thread = threading.Thread(target=self._converse, args=(connected, channel, peer), daemon=True)
        thread.start()
        self._connections[channel] = thread

    def _converse(self, connected: socket.socket, channel: Channel, peer: Peer) -> None:
        limits = self._limits
        # Every client starts with a handshake, so a silent connection does not get the whole idle time.
        patience = min(limits.frame_timeout, limits.idle_timeout)
        try:
            if isinstance(connected, SSLSocket):
                connected.settimeout(patience)
                connected.do_handshake()
            while channel.wait(patience) and not self._stopping.is_set():
                envelope, request = channel.receive(limits.frame_timeout)
                if reply := self._service.answer(envelope.protocol, request, peer):
                    channel.send(envelope, reply, limits.frame_timeout)
                patience = limits.idle_timeout
        except ConnectionError:
            log.debug("%s hung up", peer.address)
        except (MalformedError, OSError) as error:
            if not self._stopping.is_set():
                log.warning("Closed a connection from %s: %s", peer.address, error)
        except Exception:
            log.exception("Closed a connection from %s after an unexpected failure", peer.address)
        finally:
            channel.close()

    def _wind_down(self) -> None:
        """Running statements get a moment to finish. The rest are cancelled, and their clients are told so."""
        self._stopping.set()
        self._listener.close()
        self._interrupt_and_wait(socket.SHUT_RD)
        self._service.sessions.end_all()
        self._interrupt_and_wait(socket.SHUT_RD)
        self._interrupt_and_wait(socket.SHUT_RDWR)

    def _interrupt_and_wait(self, how: int) -> None:
        for channel in self._connections:
            channel.interrupt(how)
        deadline = time.monotonic() + _GRACE_SECONDS
        for thread in self._connections.values():
            thread.join(max(0.0, deadline - time.monotonic()))


def _listen(address: Address, *, loopback_only: bool) -> socket.socket:
    try:
        found = socket.getaddrinfo(address.host or None, address.port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        # Clients try `localhost` as IPv4, and some try nothing else.
        family, _, _, _, resolved = min(found, key=lambda candidate: candidate[0] != socket.AF_INET)
        if loopback_only and not is_loopback(str(resolved[0])):
            raise PermissionDeniedError(
                f"Refusing to listen on {resolved[0]} while root has the default password. Change it first:"
                ' CHANGE PASSWORD root FROM "nebula" TO "..."'
            )
        listener = socket.create_server(resolved, family=family, backlog=128)
    except (OSError, UnicodeError) as error:
        raise Error(f"Cannot listen on {address}: {error}") from None
    listener.settimeout(_POLL_SECONDS)
    return listener
