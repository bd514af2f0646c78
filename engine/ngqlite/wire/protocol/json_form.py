"""The outcome of a request as the JSON that `executeJson` returns.

Each value is split in two: its content goes in a row's `row`, and what identifies it goes in the row's `meta`.
"""

import json
import math
from typing import Any

from ngqlite.errors import Error
from ngqlite.result import Plan, PlanStep
from ngqlite.values import (
    Date,
    DateTime,
    Duration,
    Edge,
    Geography,
    Path,
    Special,
    Time,
    Value,
    ValueSet,
    Vertex,
    to_text,
    type_of,
)
from ngqlite.wire.protocol.responses import Outcome, output_variable
from ngqlite.wire.protocol.values import edge_type_number

Json = Any


def encode_json(outcome: Outcome) -> bytes:
    answer = outcome.answer
    status: Json = {"code": answer.code, "message": str(answer)} if isinstance(answer, Error) else {"code": 0}
    result = {"errors": status, "latencyInUs": outcome.latency_us, "spaceName": outcome.space or ""}
    if not isinstance(answer, Error):
        if answer.columns:
            result["columns"] = answer.columns
            result["data"] = [{"row": _content(list(row)), "meta": _meta(list(row))} for row in answer.rows]
        if answer.plan:
            result["planDesc"] = _plan(answer.plan)
        if answer.comment:
            result["comment"] = answer.comment
    text = json.dumps({"errors": [status], "results": [result]}, ensure_ascii=False, separators=(",", ":"))
    # A byte that is not UTF-8 becomes an escape, so that the document stays valid.
    return text.encode("utf-8", "backslashreplace")


def _content(value: Value) -> Json:
    match value:
        case Special():
            return "__EMPTY__" if value is Special.EMPTY else None
        case float() if not math.isfinite(value):
            return json.dumps(value)  # JSON has no such numbers: "NaN", "Infinity" or "-Infinity"
        case Time() | DateTime():
            return f"{to_text(value)}000Z"
        case Date() | Duration() | Geography():
            return to_text(value)
        case list() | ValueSet():
            return [_content(item) for item in value]
        case dict():
            return {key: _content(item) for key, item in value.items()}
        case Vertex():
            return {f"{tag}.{key}": _content(item) for tag, props in value.tags.items() for key, item in props.items()}
        case Edge():
            return _content(value.props)
        case Path():
            return _content(_alternating(value))
    return value


def _meta(value: Value) -> Json:
    match value:
        case Date() | Time() | DateTime() | Duration():
            return {"type": type_of(value).name.lower()}
        case list() | ValueSet():
            return [_meta(item) for item in value]
        case dict():
            return [_meta(item) for item in value.values()]
        case Vertex():
            return {"type": "vertex", "id": value.vid}
        case Edge():
            key = {"name": value.type, "src": value.src, "dst": value.dst, "ranking": value.rank}
            return {"type": "edge", "id": key | {"type": edge_type_number(value)}}
        case Path():
            return _meta(_alternating(value))
    return None


def _alternating(path: Path) -> list[Vertex | Edge]:
    parts: list[Vertex | Edge] = [path.vertices[0]]
    for step in zip(path.edges, path.vertices[1:], strict=True):
        parts += step
    return parts


def _plan(plan: Plan) -> Json:
    return {
        "planNodeDescs": [_step(step) for step in plan.steps],
        "nodeIndexMap": {str(step.id): position for position, step in enumerate(plan.steps)},
        "format": plan.format,
        "optimize_time_in_us": plan.optimize_us,
    }


def _step(step: PlanStep) -> Json:
    node: Json = {
        "name": step.name,
        "id": step.id,
        "outputVar": output_variable(step),
        "description": [{key: value} for key, value in step.details],
        "dependencies": step.dependencies,
    }
    if step.rows is not None:
        times = {"execDurationInUs": step.own_us, "totalDurationInUs": step.total_us}
        node["profiles"] = [{"rows": step.rows, **times, "otherStats": {}}]
    return node
