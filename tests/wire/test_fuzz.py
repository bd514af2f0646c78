"""Damaged requests in every transport. NGQLITE_FUZZ_FRAMES sets how many are sent."""

import os
import random

from nebula3.common import ttypes as t
from nebula3.fbthrift.transport.TTransport import TMemoryBuffer
from nebula3.graph import GraphService
from nebula3.graph.ttypes import VerifyClientVersionReq

from support.server import STACKS, ServerProcess

FRAMES = int(os.environ.get("NGQLITE_FUZZ_FRAMES", "1000"))

V = t.Value
VERTEX = t.Vertex(V(sVal=b"a"), [t.Tag(b"t", {b"n": V(iVal=1)})])
RING = [t.Coordinate(0.0, 0.0), t.Coordinate(1.0, 0.0), t.Coordinate(1.0, 1.0), t.Coordinate(0.0, 0.0)]
PARAMETERS = [
    V(lVal=t.NList([V(), V(nVal=3), V(bVal=True), V(iVal=7), V(fVal=0.5), V(sVal=b"text")])),
    V(mVal=t.NMap({b"d": V(dVal=t.Date(2020, 2, 29)), b"t": V(tVal=t.Time(1, 2, 3, 4))})),
    V(dtVal=t.DateTime(2020, 2, 29, 1, 2, 3, 4)),
    V(uVal=t.NSet([V(duVal=t.Duration(1, 2, 3))])),
    V(eVal=t.Edge(V(iVal=1), V(iVal=2), 5, b"e", -3, {b"n": V(fVal=1.5)})),
    V(pVal=t.Path(VERTEX, [t.Step(VERTEX, -5, b"e", 0, {})])),
    V(ggVal=t.Geography(pgVal=t.Polygon([RING]))),
    V(gVal=t.DataSet([b"c"], [t.Row([V(iVal=1)])])),
]
PATCHES = [b"", b"\x00", b"\x80", b"\xff" * 4, b"\x7f\xff\xff", b"\x7f\xf8"]


def valid_requests(session):
    """Logins are left out, since each wrong one slows the next."""
    calls = [
        ("verifyClientVersion", VerifyClientVersionReq()),
        ("execute", session, "YIELD 1"),
        ("executeJson", session, "YIELD 1"),
        *(("executeWithParameter", session, "YIELD $p", {"p": value}) for value in PARAMETERS),
        *(("executeJsonWithParameter", session, "YIELD $p", {"p": value}) for value in PARAMETERS),
    ]
    for stack in STACKS.values():
        for method, *arguments in calls:
            written = TMemoryBuffer()
            getattr(GraphService.Client(stack(written)), f"send_{method}")(*arguments)
            yield written.getvalue()


def mutated(request, chance):
    data = bytearray(request)
    for _ in range(chance.choice([1, 1, 2, 3])):
        # The parameters come last, and are reached only if what is before them is whole.
        at = max(chance.randrange(len(data)), chance.randrange(len(data)))
        patch = chance.choice(PATCHES) if chance.random() < 0.5 else chance.randbytes(1)
        # Most patches keep the length, or the frame's would give them away.
        data[at : at + (len(patch) if chance.random() < 0.8 else chance.randint(0, 2))] = patch
    return bytes(data)


def test_a_damaged_request_is_answered_or_ends_its_connection(record_property):
    chance = random.Random(7)
    with ServerProcess() as server, server.thrift_client() as bystander:
        session = bystander.authenticate("root", "nebula").session_id
        requests = list(valid_requests(session))
        assert all(server.reply_to(request) for request in requests)
        answered = sum(bool(server.reply_to(mutated(chance.choice(requests), chance))) for _ in range(FRAMES))
        record_property("answered", answered)
        assert 0 < answered < FRAMES
        assert bystander.execute(session, "YIELD 1").error_code == 0
        assert "Traceback" not in server.log()
