"""The backend behind `nebula://`. Transactions and notes need our own server. All else works on a cluster."""

import re
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from ssl import SSLContext
from typing import Any

from ngqlite.backend import Parameters
from ngqlite.errors import (
    CancelledError,
    Error,
    LimitError,
    Position,
    QuerySyntaxError,
    SemanticError,
    SessionError,
    StorageError,
    UnsupportedError,
)
from ngqlite.recursion import deep_recursion
from ngqlite.result import Result, Stream
from ngqlite.values import from_bytes, from_python, to_bytes
from ngqlite.wire.bulk import insert_rows
from ngqlite.wire.client import Address, Client, NetworkError
from ngqlite.wire.protocol.messages import Struct
from ngqlite.wire.protocol.methods import Response
from ngqlite.wire.protocol.responses import decode_error, decode_response
from ngqlite.wire.protocol.values import encode_map
from ngqlite_grammar import ParseError, parse, syntax

_METHOD = "executeWithParameter"
_KILL_INTERVAL_SECONDS = 0.05
_LONGEST_KILL_INTERVAL_SECONDS = 1.0
# How long a server gets to stop a statement that is out of time, before we hang up.
_GRACE_SECONDS = 15.0
_OUTCOME_UNKNOWN = "The statement may or may not have taken effect, and was not sent again."


def connect_remote(
    url: str, *, user: str, password: str | None, read_only: bool, ssl: SSLContext | None
) -> "RemoteBackend":
    if read_only:
        raise UnsupportedError("read_only is not supported on a server. Log in as a user with the GUEST role.")
    if password is None:
        password = "nebula" if user == "root" else ""
    return RemoteBackend(Address.from_url(url), user, password, ssl)


class _Request:
    """A statement on its way, as the thread that cancels it sees it."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.answered = threading.Event()
        self.is_cancelled = False


class RemoteBackend:
    """The session outlives its connection: the statement after a break goes out on a new one."""

    is_remote = True

    def __init__(self, address: Address, user: str, password: str, tls: SSLContext | None) -> None:
        self.turn = threading.RLock()
        self.user = user
        self.space: str | None = None
        # As of the server's last reply.
        self.in_transaction = False
        self.location: str | None = address.url
        self.timeout: float | None = None
        self._address = address
        self._password = password
        self._tls = tls
        self._request: _Request | None = None
        self._killer: threading.Thread | None = None
        self._is_closed = False
        self._is_in_block = False
        # A rollback that did not reach the server has to go before the next request, which would join the transaction.
        self._owes_rollback = False
        self._client = Client(address, tls)
        try:
            self._session_id = self._client.login(user, password)
        except BaseException:
            self._client.close()
            raise

    @property
    def memory_limit(self) -> int | None:
        return None

    @memory_limit.setter
    def memory_limit(self, size: int | None) -> None:
        if size is not None:
            raise UnsupportedError("A memory limit is not supported on a server, which sets its own.")

    def execute(self, text: str, params: Parameters | None) -> Result:
        if not isinstance(text, str) or not isinstance(params, Mapping | None):
            raise SemanticError("A request is a string, and its parameters are a mapping from names to values.")
        try:
            statement = to_bytes(text)
        except UnicodeEncodeError:
            raise QuerySyntaxError("The request holds a lone surrogate, which is no character.") from None
        if self._is_in_block:
            self._check_stays_in_block(text)
        if self._owes_rollback:
            self._roll_back()
        response = self._ask(statement, _encode_parameters(params) if params else None)
        try:
            with deep_recursion():
                return decode_response(response)
        except QuerySyntaxError as error:
            _locate(error, text)
            raise

    def stream(self, text: str, params: Parameters | None) -> Stream:
        """The protocol has no cursors, so every row has arrived already."""
        result = self.execute(text, params)
        return Stream(result.columns, (row for row in result.rows), result.plan, result.notes)

    def execute_many(self, text: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
        return insert_rows(lambda statement: self.execute(statement, None), text, names, rows)

    def execute_columns(self, text: str, names: Sequence[str], chunks: Iterable[Sequence[Sequence[Any]]]) -> int:
        return self.execute_many(text, names, (row for columns in chunks for row in zip(*columns, strict=True)))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        try:
            self.execute("BEGIN", None)
        except QuerySyntaxError:
            raise UnsupportedError(
                "A transaction is not supported on this server: NebulaGraph has none, nor has a strict ngqlite."
            ) from None
        except (NetworkError, KeyboardInterrupt):
            self._owes_rollback = not self.in_transaction  # The server may have opened it all the same.
            raise
        self._is_in_block = True
        try:
            yield
            self._check_transaction_is_open()
            decode_response(self._ask(b"COMMIT"))
        except BaseException:
            with suppress(Error):
                self._roll_back()
            raise
        finally:
            self._is_in_block = False

    def _check_stays_in_block(self, text: str) -> None:
        """Once the transaction is over, the rest of the block would commit one statement at a time."""
        self._check_transaction_is_open()
        if _ends_a_transaction(text):
            raise StorageError(
                "This transaction belongs to a `with session.transaction()' block,"
                " which commits at its end, or rolls back if it raises."
            )

    def _check_transaction_is_open(self) -> None:
        if not self.in_transaction:
            raise StorageError("The transaction was rolled back, so the rest of its block cannot run.")

    def _roll_back(self) -> None:
        """Any reply will do: the server refuses a ROLLBACK only if it has no transaction left to end."""
        self._owes_rollback, self.in_transaction = True, False
        self._ask(b"ROLLBACK")
        self._owes_rollback = False

    def save(self, path: Path) -> None:
        raise UnsupportedError("save is not supported on a server. Use :dump, or open the server's file.")

    def check(self) -> list[str]:
        raise UnsupportedError("check is not supported on a server. Open the server's file instead.")

    def cancel(self) -> None:
        request = self._request
        if request and not request.is_cancelled:
            request.is_cancelled = True
            killer = threading.Thread(target=self._kill, args=(request,), daemon=True)
            killer.start()
            self._killer = killer

    def close(self) -> None:
        if self._is_closed:
            return
        if self.in_transaction or self._owes_rollback:
            # Signing out would do it too, but has no reply to wait for.
            with suppress(Error):
                self._roll_back()
        self._is_closed = True
        if self._killer:  # If the process ended first, the second session would stay on the server for hours.
            self._killer.join(_LONGEST_KILL_INTERVAL_SECONDS)
        with suppress(Error), closing(self._connected()) as client:
            client.send("signout", self._session_id)

    def _connected(self) -> Client:
        """Nothing has been sent yet, so a connection that was closed while idle can be replaced unnoticed."""
        if not self._client.channel.is_quiet():
            self._client.close()
            self._client = Client(self._address, self._tls)
        return self._client

    def _ask(self, statement: bytes, parameters: Struct = None) -> Response:
        """Sends a request, and notes the state that it left the session in."""
        response: Response = self._exchange(statement, parameters)
        if response.space_name is not None:
            self.space = from_bytes(response.space_name) or None
        self.in_transaction = response.in_transaction
        return response

    def _exchange(self, statement: bytes, parameters: Struct) -> Struct:
        if self._is_closed:
            raise SessionError("The session is closed.")
        request = self._request = _Request(self._connected())
        try:
            request.client.send(_METHOD, self._session_id, statement, parameters)
            if request.client.wait(self.timeout):
                return request.client.receive(_METHOD)
            return self._stop_overdue(request)
        except NetworkError as error:
            if request.is_cancelled:
                raise NetworkError(f"The server could not be told to stop, so we hung up. {_OUTCOME_UNKNOWN}") from None
            raise NetworkError(f"{error} {_OUTCOME_UNKNOWN}") from None
        except BaseException:  # such as KeyboardInterrupt: the reply would be taken for the next statement's
            request.client.close()
            raise
        finally:
            self._request = None
            request.answered.set()

    def _stop_overdue(self, request: _Request) -> Struct:
        """A statement that finishes before the kill reaches it keeps its answer."""
        self.cancel()
        response = request.client.receive(_METHOD, _GRACE_SECONDS)
        if response.error_code and isinstance(decode_error(response), CancelledError):
            raise LimitError(f"The statement ran for longer than the time limit of {self.timeout:g}s.")
        return response

    def _kill(self, request: _Request) -> None:
        """From a second session. A statement takes a while to be listed, on a cluster several seconds."""
        try:
            with closing(RemoteBackend(self._address, self.user, self._password, self._tls)) as second:
                interval = _KILL_INTERVAL_SECONDS
                while True:
                    self._kill_listed(second, request)
                    if request.answered.wait(interval):
                        return
                    interval = min(2 * interval, _LONGEST_KILL_INTERVAL_SECONDS)
        except Error:
            if not request.answered.is_set():
                request.client.channel.interrupt()

    def _kill_listed(self, second: "RemoteBackend", request: _Request) -> None:
        running = second.execute("SHOW QUERIES", None)
        for session_id, plan_id, *_ in running:
            # Once the request is answered, what is listed may be the next statement.
            if session_id == self._session_id and not request.answered.is_set():
                with suppress(Error):  # it may have just ended
                    second.execute(f"KILL QUERY (session={session_id}, plan={plan_id})", None)


def _ends_a_transaction(text: str) -> bool:
    if not re.search(r"(?i)\b(commit|rollback)\b", text):
        return False
    try:
        with deep_recursion():
            return any(isinstance(statement, syntax.Commit | syntax.Rollback) for statement in parse(text).statements)
    except ParseError:
        return False


@deep_recursion()
def _encode_parameters(params: Parameters) -> Struct:
    for name in params:
        if type(name) is not str:
            raise SemanticError(f"The name of a parameter must be a string, but got {name!r}.")
    return encode_map({name: from_python(value) for name, value in params.items()})


@deep_recursion()
def _locate(error: Error, text: str) -> None:
    """The protocol carries no position, but our own parser stops at the same fault."""
    try:
        parse(text)
    except ParseError as fault:
        error.offset, error.position = fault.offset, Position.of(text, fault.offset)
