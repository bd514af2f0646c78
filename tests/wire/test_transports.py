"""Each transport and protocol, and what a server does with bytes that are none of them."""

import struct
import sys
import zlib
from pathlib import Path

import pytest
from nebula3.common.ttypes import NList, Value
from nebula3.fbthrift.protocol.TCompactProtocol import getVarint
from nebula3.fbthrift.Thrift import TApplicationException, TMessageType
from nebula3.graph import GraphService
from nebula3.graph.ttypes import VerifyClientVersionReq

from support.server import STACKS


@pytest.mark.parametrize("stack", STACKS)
def test_every_method(server, stack):
    with server.thrift_client(stack) as client:
        assert client.verifyClientVersion(VerifyClientVersionReq()).error_code == 0
        login = client.authenticate("root", "nebula")
        assert (login.time_zone_offset_seconds, login.time_zone_name) == (0, b"UTC")
        session, half = login.session_id, {"p": Value(fVal=0.5)}
        assert client.execute(session, "YIELD 0.25").data.rows[0].values == [Value(fVal=0.25)]
        assert client.executeWithParameter(session, "YIELD $p * 3", half).data.rows[0].values == [Value(fVal=1.5)]
        assert b'"row":[7]' in client.executeJson(session, "YIELD 7")
        assert b'"row":[0.5]' in client.executeJsonWithParameter(session, "YIELD $p", half)
        client.signout(session)
        assert client.execute(session, "YIELD 1").error_code == -1002


def test_an_unknown_method_or_version_leaves_the_connection_usable(server):
    with server.thrift_client() as client:
        protocol = client._oprot
        protocol.writeMessageBegin("executeWithTimeout", TMessageType.CALL, 0)
        GraphService.executeWithParameter_args(1, "YIELD 1", {"p": Value(lVal=NList([Value()]))}).write(protocol)
        protocol.writeMessageEnd()
        protocol.trans.flush()
        with pytest.raises(TApplicationException) as refusal:
            client.recv_execute()
        assert refusal.value.type == TApplicationException.UNKNOWN_METHOD
        assert client.verifyClientVersion(VerifyClientVersionReq("2.6.0")).error_code == -3061
        assert client.execute(0, "YIELD 1").error_msg == b"Invalid session id"


def test_a_session_outlives_its_connection(server):
    with server.thrift_client() as client:
        session = client.authenticate("root", "nebula").session_id
        client.execute(session, "USE basketballplayer")
    with server.thrift_client("framed binary") as client:
        assert client.execute(session, "YIELD 1").space_name == b"basketballplayer"
        assert client.execute(session + 1, "YIELD 1").error_code == -1002


def framed(payload):
    return struct.pack("!I", len(payload)) + payload


CALL = b"\x82\x22\x00\x14executeWithParameter"
PARAMETER = b"\x3b\x01\x8c\x01p"  # field 3, a map of one entry, up to its value
MALFORMED = {
    "http": b"POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n",
    "empty frame": bytes(4),
    "huge frame": b"\x3f\xff\xff\xff\x0f\xff",
    "unknown transport": framed(b"hello"),
    "short header": framed(b"\x0f\xff\x00"),
    "header past its frame": framed(b"\x0f\xff" + bytes(6) + b"\xff\xff\x02\x00"),
    "json protocol": framed(b"\x0f\xff" + bytes(6) + b"\x00\x01\x01\x00\x00\x00[]"),
    "zlib bomb": framed(b"\x0f\xff" + bytes(6) + b"\x00\x01\x02\x01\x01\x00" + zlib.compress(bytes(10**7))),
    "wrong version": framed(b"\x80\x07\x00\x01" + bytes(9)),
    "huge string, unframed": CALL + b"\x28" + getVarint(2**40),
    "negative string": b"\x80\x01\x00\x01\xff\xff\xff\xff",
    "frame cut short": framed(CALL + b"\x28\x09YIELD"),
    "huge list": framed(CALL + PARAMETER + b"\xc9\x00\xc9\xfc" + getVarint(2**31 - 1)),
    "endless integer": framed(CALL + b"\x16" + b"\xff" * 10**6),
    "integer past 64 bits": framed(CALL + b"\x16" + getVarint(2**69) + b"\x00"),
    "deep value": framed(CALL + PARAMETER + b"\xcc\x19\x1c" * 10**5),
    "deep unknown field": CALL + b"\x9c" * 10**5,
    "unknown type": framed(CALL + b"\x1f\x00"),
    "two types in one value": framed(CALL + PARAMETER + b"\x21\x16\x02\x00\x00"),
    "too many values": framed(CALL + b"\x99\xf3" + getVarint(2 * 10**6) + bytes(2 * 10**6 + 1)),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_malformed_message_ends_only_its_connection(server, remote, fault):
    assert server.reply_to(MALFORMED[fault], hang_up=False) == b""
    assert remote.execute("YIELD 1").rows == [(1,)]
    assert "Traceback" not in server.log()


@pytest.mark.parametrize(("start", "protocol"), [(b"\x16\x03\x01\x02\x00", "TLS"), (b"PRI * HTTP/2.0\r\n", "HTTP")])
def test_the_log_names_a_foreign_protocol(server, start, protocol):
    server.reply_to(start, hang_up=False)
    assert f"speaks {protocol}" in server.log().splitlines()[-1]


def peak_megabytes(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads the server's memory from /proc")
def test_what_a_message_announces_takes_no_memory(server):
    before = peak_megabytes(server)
    for fault in "huge frame", "huge list", "huge string, unframed", "deep value", "zlib bomb":
        assert server.reply_to(MALFORMED[fault]) == b""
    assert peak_megabytes(server) - before < 64
