"""What the planner asks before it hands an operator to SQLite."""

from collections.abc import Callable, Sequence
from math import prod

from ngqlite.plan.expressions import Expr, Field
from ngqlite.plan.fields import Column, HasTag, TagProperty
from ngqlite.plan.graph import Expand, Scan, ScanEdges
from ngqlite.plan.operators import Aggregate, Filter, Operator, Read, SortKeys, Start, Subquery, chain_of
from ngqlite.storage.sql.aggregates import aggregate_term
from ngqlite.storage.sql.scalars import Scalars, Untranslatable, is_small, require
from ngqlite.values import Type

# These keep one statement well within SQLite's limits on tables, columns and the depth of expressions.
MAX_OPERATORS = 40
MAX_CONJUNCTS = 12
_MAX_KEYS = 100
# Each branch repeats the steps before its own, so many branches cost more than they save.
MAX_BRANCHES = 8
# SQLite's time to prepare a statement, and to open its tables, grows faster than their number.
_MAX_TAG_READS = 500
_STORED = frozenset(Type) - {Type.VERTEX, Type.EDGE, Type.PATH, Type.MAP}


class _Trial(Scalars):
    def field(self, field: Expr) -> str:
        require(field.sure_type in _STORED)
        return "field"

    def exists(self, subquery: Subquery) -> str:
        plan = subquery.plan
        require(isinstance(plan, Read) and isinstance(plan.input, Start) and branch_count(plan.query) <= MAX_BRANCHES)
        assert isinstance(plan, Read)
        require(all(isinstance(node, Start | Scan | ScanEdges | Expand | Filter) for node in chain_of(plan.query)))
        require(all(isinstance(argument, Column) and argument.is_key for argument in subquery.arguments))
        return "exists"


_TRIAL = _Trial()


def _succeeds(translate: Callable[[Expr], object], expr: Expr) -> bool:
    if expr.is_volatile or not is_small(expr):
        return False
    try:
        translate(expr)
    except Untranslatable:
        return False
    return True


def can_filter(condition: Expr) -> bool:
    return condition.is_safe_condition and _succeeds(_TRIAL.condition, condition)


def can_sort(keys: SortKeys) -> bool:
    return len(keys) <= _MAX_KEYS and all(_succeeds(_TRIAL.exact_value, key) for key, _ in keys)


def can_aggregate(node: Aggregate) -> bool:
    def translate(call: Expr) -> None:
        aggregate_term(call, lambda expr: _TRIAL.value(expr).sql)  # type: ignore[arg-type]

    # A constant could hold half a character, which SQLite cannot hand back.
    handed_back = [key for _, key in node.keys] + [call.argument for _, call in node.aggregates if call.argument]
    return (
        0 < len(node.columns) <= _MAX_KEYS
        and not any(expr.is_constant and expr.sure_type is Type.STRING for expr in handed_back)
        and all(_succeeds(_TRIAL.exact_value, key) for _, key in node.keys)
        and all(_succeeds(translate, call) for _, call in node.aggregates)
    )


def has_room_for(query: Operator, fields: Sequence[Field]) -> bool:
    """Whether each branch of the query can read the tags that `fields` need. One branch alone always can."""
    if (branches := branch_count(query)) <= 1:
        return True
    reads = {(field.vid, field.tag.id) for field in fields if isinstance(field, TagProperty)}
    reads |= {(field.vid, tag.id) for field in fields if isinstance(field, HasTag) for tag in field.tags}
    return branches * len(reads) <= _MAX_TAG_READS


def branch_count(query: Operator) -> int:
    """How many SELECTs give the rows of a query: one for each choice of adjacencies since its last Aggregate."""
    counts = []
    for node in reversed(chain_of(query)):
        if isinstance(node, Aggregate):
            break
        if isinstance(node, Expand | ScanEdges):
            counts.append(len(node.step.adjacencies))
    return prod(counts)
