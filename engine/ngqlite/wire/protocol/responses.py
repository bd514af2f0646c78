"""The outcome of a request to the Thrift struct `ExecutionResponse`, and back."""

import json
from typing import NamedTuple

from nebula3.common.ttypes import DataSet, ErrorCode, Row
from nebula3.graph import ttypes as thrift

from ngqlite import errors
from ngqlite.result import Plan, PlanStep, Result
from ngqlite.values import from_bytes, to_bytes
from ngqlite.wire.protocol.messages import Struct
from ngqlite.wire.protocol.methods import Response
from ngqlite.wire.protocol.values import decode_list, encode

# The first class with an error's code and prefix is taken.
_ERROR_CLASSES: tuple[type[errors.Error], ...] = (
    errors.AuthenticationError,
    errors.SessionError,
    errors.QuerySyntaxError,
    errors.StorageError,
    errors.ExecutionError,
    errors.EmptyStatementError,
    errors.PermissionDeniedError,
    errors.SemanticError,
)
# These have no code or prefix of their own, but NebulaGraph always starts them the same way.
_ERROR_OPENINGS: dict[str, type[errors.Error]] = {
    "Storage Error: More than one request trying": errors.WriteConflictError,
    "Execution had been killed": errors.CancelledError,
}


class Outcome(NamedTuple):
    """What a request came to, and the state that its session was left in."""

    answer: Result | errors.Error
    space: str | None = None
    latency_us: int = 0
    in_transaction: bool = False


def encode_response(outcome: Outcome) -> Response:
    answer, space = outcome.answer, to_bytes(outcome.space or "")
    response = Response(
        ErrorCode.SUCCEEDED, outcome.latency_us, space_name=space, in_transaction=outcome.in_transaction
    )
    if isinstance(answer, errors.Error):
        response.error_code, response.error_msg = answer.code, to_bytes(str(answer))
        return response
    if answer.columns:
        rows = [Row([encode(value) for value in row]) for row in answer.rows]
        response.data = DataSet([to_bytes(name) for name in answer.columns], rows)
    if answer.plan:
        response.plan_desc = _encode_plan(answer.plan)
    if answer.comment:
        response.comment = to_bytes(answer.comment)
    response.notes = [to_bytes(note) for note in answer.notes]
    return response


def output_variable(step: PlanStep) -> str:
    """NebulaGraph names a step's columns in a piece of JSON."""
    return json.dumps({"colNames": step.columns, "type": "DATASET", "name": f"__{step.name}_{step.id}"})


def _encode_plan(plan: Plan) -> Struct:
    positions = {step.id: position for position, step in enumerate(plan.steps)}
    steps = [_encode_step(step) for step in plan.steps]
    return thrift.PlanDescription(steps, positions, to_bytes(plan.format), min(plan.optimize_us, 2**31 - 1))


def _encode_step(step: PlanStep) -> Struct:
    profiles = None if step.rows is None else [thrift.ProfilingStats(step.rows, step.own_us or 0, step.total_us or 0)]
    return thrift.PlanNodeDescription(
        name=to_bytes(step.name),
        id=step.id,
        output_var=to_bytes(output_variable(step)),
        description=[thrift.Pair(to_bytes(key), to_bytes(value)) for key, value in step.details],
        profiles=profiles,
        dependencies=list(step.dependencies),
    )


def decode_response(response: Response) -> Result:
    """Raises the error, if that is what the response holds."""
    comment = from_bytes(response.comment) if response.comment else None
    if response.error_code == ErrorCode.E_PARTIAL_SUCCEEDED:
        comment = "Got partial result."
    elif response.error_code != ErrorCode.SUCCEEDED:
        raise decode_error(response)
    table = response.data or DataSet([], [])
    return Result(
        [from_bytes(name) for name in table.column_names],
        [tuple(decode_list(row)) for row in table.rows],
        response.latency_in_us,
        _decode_plan(response.plan_desc) if response.plan_desc else None,
        comment,
        [from_bytes(note) for note in response.notes],
    )


def decode_error(response: Struct) -> errors.Error:
    """From any struct with an `error_code` and an `error_msg`. The error prints exactly as the server's message."""
    code, message = response.error_code, from_bytes(response.error_msg or b"")
    opened = [kind for opening, kind in _ERROR_OPENINGS.items() if message.startswith(opening)]
    fitting = [kind for kind in (*opened, *_ERROR_CLASSES) if kind.code == code]
    for kind in fitting:
        if message.startswith(kind.prefix):
            return kind(message.removeprefix(kind.prefix))
    error = (fitting[0] if fitting else errors.Error)(message)
    error.code, error.prefix = code, ""
    return error


def _decode_plan(plan: Struct) -> Plan:
    steps = tuple(_decode_step(step) for step in plan.plan_node_descs)
    return Plan(from_bytes(plan.format).lower() or "row", steps, plan.optimize_time_in_us)


def _decode_step(node: Struct) -> PlanStep:
    details = [(from_bytes(pair.key), from_bytes(pair.value)) for pair in node.description or ()]
    if branch := node.branch_info:
        details.insert(0, ("branch", f"{str(branch.is_do_branch).lower()}, nodeId: {branch.condition_node_id}"))
    step = PlanStep(
        node.id, from_bytes(node.name), tuple(node.dependencies or ()), _columns(node.output_var), tuple(details)
    )
    if not node.profiles:
        return step
    # A cluster reports each round of a loop by itself.
    return step._replace(
        rows=sum(run.rows for run in node.profiles),
        own_us=sum(run.exec_duration_in_us for run in node.profiles),
        total_us=sum(run.total_duration_in_us for run in node.profiles),
    )


def _columns(output_variable: bytes) -> tuple[str, ...]:
    try:
        return tuple(map(str, json.loads(output_variable)["colNames"]))
    except (ValueError, LookupError, TypeError):
        return ()
