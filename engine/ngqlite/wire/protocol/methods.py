"""The methods of NebulaGraph's GraphService, and the two fields that we add to the reply of a statement."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nebula3.fbthrift.Thrift import TType
from nebula3.graph import GraphService as Graph
from nebula3.graph.ttypes import ExecutionResponse

from ngqlite.wire.protocol.messages import OPTIONAL, REQUIRED, Struct

PROTOCOL_VERSION = "3.0.0"

# Far from NebulaGraph's own fields, which end at 7.
_NOTES, _IN_TRANSACTION = 100, 101


class Response:
    """NebulaGraph's `ExecutionResponse`, with the result's notes and whether the session is in a transaction.

    Thrift readers skip fields that they do not know, and without notes or a transaction none is sent. The notes
    stay out of `comment`, which consoles print among the results.
    """

    # A row for each field number: the number, type, name, inner type, default, and whether it is required.
    thrift_spec: tuple[Any, ...] = (
        *ExecutionResponse.thrift_spec,
        *[None] * (_NOTES - len(ExecutionResponse.thrift_spec)),
        (_NOTES, TType.LIST, "notes", (TType.STRING, False), None, OPTIONAL),
        (_IN_TRANSACTION, TType.BOOL, "in_transaction", None, None, OPTIONAL),
    )

    def __init__(
        self,
        error_code: int,
        latency_in_us: int,
        data: Struct = None,
        space_name: bytes | None = None,
        error_msg: bytes | None = None,
        plan_desc: Struct = None,
        comment: bytes | None = None,
        notes: list[bytes] | None = None,
        in_transaction: bool = False,
    ) -> None:
        self.error_code = error_code
        self.latency_in_us = latency_in_us
        self.data = data
        self.space_name = space_name
        self.error_msg = error_msg
        self.plan_desc = plan_desc
        self.comment = comment
        self.notes = notes or []
        self.in_transaction = in_transaction

    def write(self, protocol: Any) -> None:
        def write_notes(notes: list[bytes]) -> None:
            protocol.writeListBegin(TType.STRING, len(notes))
            for note in notes:
                protocol.writeString(note)
            protocol.writeListEnd()

        fields: tuple[tuple[int, Any, Callable[[Any], None]], ...] = (
            (1, self.error_code, protocol.writeI32),
            (2, self.latency_in_us, protocol.writeI64),
            (3, self.data, lambda data: data.write(protocol)),
            (4, self.space_name, protocol.writeString),
            (5, self.error_msg, protocol.writeString),
            (6, self.plan_desc, lambda plan: plan.write(protocol)),
            (7, self.comment, protocol.writeString),
            (_NOTES, self.notes or None, write_notes),
            (_IN_TRANSACTION, self.in_transaction or None, protocol.writeBool),
        )
        protocol.writeStructBegin("ExecutionResponse")
        for number, value, write_value in fields:
            if value is not None:
                _, kind, name, *_ = self.thrift_spec[number]
                protocol.writeFieldBegin(name, kind, number)
                write_value(value)
                protocol.writeFieldEnd()
        protocol.writeFieldStop()
        protocol.writeStructEnd()


class _StatementReply(Graph.execute_result):  # type: ignore[misc]
    thrift_spec = ((0, TType.STRUCT, "success", [Response], None, REQUIRED),)


class Method(NamedTuple):
    """The struct types of the call and of the reply, which holds its result as `success`. None if there is no reply."""

    call: Struct
    reply: Struct | None


METHODS = {
    "verifyClientVersion": Method(Graph.verifyClientVersion_args, Graph.verifyClientVersion_result),
    "authenticate": Method(Graph.authenticate_args, Graph.authenticate_result),
    # Some clients send it as an ordinary call, but none reads a reply.
    "signout": Method(Graph.signout_args, None),
    "execute": Method(Graph.execute_args, _StatementReply),
    "executeWithParameter": Method(Graph.executeWithParameter_args, _StatementReply),
    "executeJson": Method(Graph.executeJson_args, Graph.executeJson_result),
    "executeJsonWithParameter": Method(Graph.executeJsonWithParameter_args, Graph.executeJsonWithParameter_result),
}
