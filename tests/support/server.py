"""`ngqlite serve` in a process of its own, on a free loopback port."""

import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from importlib.resources import files

from nebula3.Config import Config
from nebula3.fbthrift.protocol.TBinaryProtocol import TBinaryProtocol
from nebula3.fbthrift.protocol.TCompactProtocol import TCompactProtocol
from nebula3.fbthrift.protocol.THeaderProtocol import THeaderProtocol
from nebula3.fbthrift.transport.THeaderTransport import THeaderTransport
from nebula3.fbthrift.transport.TSocket import TSocket
from nebula3.fbthrift.transport.TTransport import TBufferedTransport, TFramedTransport
from nebula3.gclient.net import ConnectionPool
from nebula3.graph import GraphService

import ngqlite
from support.command import COMMAND, PATIENCE

HOST = "127.0.0.1"
SAMPLE = files("ngqlite_console") / "data" / "basketballplayer.ngql"
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a + b AS c WHERE c < 0 RETURN count(*)"


def _header(raw, protocol_id):
    transport = THeaderTransport(raw)
    transport.set_protocol_id(protocol_id)
    transport.set_header("client_metadata", '{"agent": "a test"}')
    return THeaderProtocol(transport)


STACKS = {
    "header compact": lambda raw: _header(raw, 2),
    "header binary": lambda raw: _header(raw, 0),
    "framed compact": lambda raw: TCompactProtocol(TFramedTransport(raw)),
    "framed binary": lambda raw: TBinaryProtocol(TFramedTransport(raw)),
    "unframed compact": lambda raw: TCompactProtocol(TBufferedTransport(raw)),
    "unframed binary": lambda raw: TBinaryProtocol(TBufferedTransport(raw)),
}


class ServerProcess:
    def __init__(self, *arguments, port=0):
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        command = [*COMMAND, "serve", "--port", str(port), *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=self._log, text=True)
        announcement = self.process.stdout.readline()
        assert announcement.startswith(f"Listening on nebula://{HOST}:"), self.log()
        self.url = announcement.split()[-1]
        self.port = int(self.url.rpartition(":")[2])
        self.flags = ["-addr", HOST, "-port", str(self.port), "-u", "root", "-p", "nebula"]

    def connect(self, **options):
        return ngqlite.connect(self.url, **options)

    def socket(self):
        return socket.create_connection((HOST, self.port), PATIENCE)

    def reply_to(self, data, *, hang_up=True):
        """Everything that the server sends until it closes the connection."""
        reply = b""
        with self.socket() as connection, suppress(ConnectionError):
            connection.sendall(data)
            if hang_up:
                with suppress(OSError):  # the server may have been quicker
                    connection.shutdown(socket.SHUT_WR)
            while received := connection.recv(1 << 16):
                reply += received
        return reply

    @contextmanager
    def thrift_client(self, stack="header compact"):
        raw = TSocket(HOST, self.port)
        raw.setTimeout(PATIENCE * 1000)
        raw.open()
        with GraphService.Client(STACKS[stack](raw)) as client:
            yield client

    @contextmanager
    def pool(self, tls=None):
        pool = ConnectionPool()
        assert pool.init([(HOST, self.port)], Config(), tls)
        try:
            yield pool
        finally:
            pool.close()

    def log(self):
        self._log.seek(0)
        return self._log.read()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        code, log = self.stop(), self.log()
        self.process.stdout.close()
        self._log.close()
        assert code == 0 and "Traceback" not in log, log


def eventually(condition):
    """The first true answer of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (answer := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return answer


def running_endlessly(session):
    """Waits until ENDLESS is running somewhere, and returns the ids of its session and its plan."""
    return eventually(lambda: [row[:2] for row in session.execute("SHOW QUERIES") if row[-1] == ENDLESS])[0]
