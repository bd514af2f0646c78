"""Taking conditions apart and putting them together."""

from collections.abc import Iterable, Sequence

from ngqlite.plan.expressions import Expr, Logical, Tolerant
from ngqlite.plan.operators import Filter, Operator


def conjuncts(condition: Expr) -> list[Expr]:
    if isinstance(condition, Logical) and condition.operator == "AND":
        return [part for operand in condition.operands for part in conjuncts(operand)]
    return [condition]


def all_of(conditions: Sequence[Expr]) -> Expr:
    return conditions[0] if len(conditions) == 1 else Logical("AND", tuple(conditions))


def filtered(node: Operator, conditions: Iterable[Expr]) -> Operator:
    present = list(conditions)
    return Filter(node, all_of(present)) if present else node


def lenient(condition: Expr | None) -> list[Expr]:
    """The conjuncts of a WHERE that drops a row on which it fails, as that of a native statement does."""
    if condition is None:
        return []
    return [part if part.gives_truth else Tolerant(part, False) for part in conjuncts(condition)]
