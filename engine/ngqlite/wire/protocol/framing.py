"""Thrift's transports on a socket: which bytes make a message, and how many it may take.

nebula3-python's header transport is not used, because it bounds neither unframed messages nor the
inflation of compressed ones.
"""

import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from io import BytesIO
from ssl import SSLWantReadError
from typing import NamedTuple

BINARY = 0
COMPACT = 2
LARGEST_FRAME = 0x3FFFFFFF

_PROTOCOL_BY_FIRST_BYTE = {0x80: BINARY, 0x82: COMPACT}
_HEADER_MAGIC = b"\x0f\xff"
_HEADER_START = struct.Struct("!2sHIH")  # magic, flags, sequence number, size of the header in words
_LONGEST_VARINT = 10
_RECEIVE_SIZE = 1 << 16


class MalformedError(Exception):
    """The peer sent something that is not the protocol, or that is past a bound. The connection is beyond use."""


class Transport(Enum):
    HEADER = "header"
    FRAMED = "framed"
    UNFRAMED = "unframed"


class Envelope(NamedTuple):
    """How a message is wrapped. A reply is wrapped like its request."""

    transport: Transport = Transport.HEADER
    protocol: int = COMPACT
    sequence: int = 0

    def wrap(self, payload: bytes) -> bytes:
        if self.transport is Transport.UNFRAMED:
            return payload
        header = b""
        if self.transport is Transport.HEADER:
            # One word follows: the protocol, a count of no transforms, and padding.
            header = _HEADER_START.pack(_HEADER_MAGIC, 0, self.sequence, 1) + bytes((self.protocol, 0, 0, 0))
        return (len(header) + len(payload)).to_bytes(4) + header + payload


class Payload:
    """The bytes of one message, behind the two methods that Thrift's protocols read with."""

    def __init__(self, take: Callable[[int], bytes], limit: int) -> None:
        self._take = take
        self._left = limit
        self._varint_length = 0

    def readAll(self, size: int) -> bytes:
        if not 0 <= size <= self._left:
            raise MalformedError(f"a field of {size} bytes does not fit its message")
        self._left -= size
        return self._take(size)

    def read(self, size: int) -> bytes:
        """Only varints are read this way. Decoding an endless one would take quadratic time."""
        byte = self.readAll(size)
        self._varint_length = self._varint_length + 1 if byte[0] & 0x80 else 0
        if self._varint_length >= _LONGEST_VARINT:
            raise MalformedError("an integer is too long")
        return byte


class Channel:
    """A connected socket. Its methods raise OSError when the peer is gone or late."""

    def __init__(self, connected: socket.socket, max_message_size: int) -> None:
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connected
        self._max_message_size = max_message_size
        self._buffer = bytearray()
        self._deadline = 0.0

    def wait(self, seconds: float | None) -> bool:
        """Whether a message starts to arrive in that time."""
        if not self._buffer:
            try:
                self._receive_some(seconds)
            except TimeoutError:
                return False
        return True

    def is_quiet(self) -> bool:
        """Whether the peer has neither closed the connection nor sent anything."""
        try:
            self._receive_some(0)
        except OSError as error:
            return isinstance(error, BlockingIOError | SSLWantReadError) and not self._buffer
        return False

    def receive(self, seconds: float) -> tuple[Envelope, Payload]:
        """The next message, all of which must arrive in that time."""
        self._deadline = time.monotonic() + seconds
        self._fill(1)
        if (protocol := _PROTOCOL_BY_FIRST_BYTE.get(self._buffer[0])) is not None:
            return Envelope(Transport.UNFRAMED, protocol), Payload(self._take, self._max_message_size)

        start = self._take(4)
        size = int.from_bytes(start)
        if not 2 <= size <= self._max_message_size:
            raise _bad_size(start, self._max_message_size)
        self._fill(2)
        if (protocol := _PROTOCOL_BY_FIRST_BYTE.get(self._buffer[0])) is not None:
            envelope, body = Envelope(Transport.FRAMED, protocol), self._take(size)
        elif self._buffer.startswith(_HEADER_MAGIC):
            envelope, body = _split_header(self._take(size))
        else:
            raise MalformedError("the transport is not header, framed or unframed Thrift")
        return envelope, Payload(BytesIO(body).read, len(body))

    def send(self, envelope: Envelope, payload: bytes, seconds: float) -> None:
        self._socket.settimeout(seconds)
        self._socket.sendall(envelope.wrap(payload))

    def interrupt(self, how: int = socket.SHUT_RDWR) -> None:
        """Wake the thread that is waiting on this channel."""
        # A TLS socket's own `shutdown` drops its encryption, and a reply may yet be written.
        with suppress(OSError):
            socket.socket.shutdown(self._socket, how)

    def close(self) -> None:
        self._socket.close()

    def _take(self, size: int) -> bytes:
        self._fill(size)
        taken = bytes(self._buffer[:size])
        del self._buffer[:size]
        return taken

    def _fill(self, size: int) -> None:
        """The buffer grows with what arrives, never with what the peer announces."""
        while len(self._buffer) < size:
            seconds = self._deadline - time.monotonic()
            if seconds <= 0:
                raise TimeoutError("timed out")
            self._receive_some(seconds)

    def _receive_some(self, seconds: float | None) -> None:
        self._socket.settimeout(seconds)
        received = self._socket.recv(_RECEIVE_SIZE)
        if not received:
            raise ConnectionResetError("the other side closed the connection")
        self._buffer += received


def _bad_size(start: bytes, limit: int) -> MalformedError:
    """Another protocol's first bytes read as a huge size."""
    if start.startswith((b"\x16\x03", b"\x15\x03")):
        return MalformedError("the other side speaks TLS, and this one does not")
    if start in (b"GET ", b"POST", b"HEAD", b"PRI ", b"HTTP"):
        return MalformedError("the other side speaks HTTP, not Thrift")
    return MalformedError(f"a frame of {int.from_bytes(start)} bytes is outside the limit of {limit}")


def _split_header(frame: bytes) -> tuple[Envelope, bytes]:
    """The header's key-value pairs mean nothing to this service, and are skipped."""
    if len(frame) < _HEADER_START.size:
        raise MalformedError("a header frame is cut short")
    _, _, sequence, words = _HEADER_START.unpack_from(frame)
    end = _HEADER_START.size + 4 * words
    if words == 0 or end > len(frame):
        raise MalformedError("a header does not fit its frame")
    protocol, transforms = frame[_HEADER_START.size : _HEADER_START.size + 2]
    if protocol not in (BINARY, COMPACT):
        raise MalformedError(f"protocol {protocol} is neither binary nor compact")
    if transforms:
        raise MalformedError("compressed frames are not supported")
    return Envelope(Transport.HEADER, protocol, sequence), frame[end:]
