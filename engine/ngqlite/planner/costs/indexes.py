"""Which conditions an index can answer. SQLite chooses the index itself; the planner only has to foresee it."""

from ngqlite.plan.expressions import Binary, Expr, Logical
from ngqlite.plan.fields import Column, EdgeProperty, TagProperty
from ngqlite.plan.graph import Scan, ScanEdges
from ngqlite.storage.sql.support import can_filter

_INDEXABLE = ("==", "<", "<=", ">", ">=", "IN", "STARTS WITH")


def is_indexed(field: Expr, scan: Scan | ScanEdges) -> bool:
    """Whether it is a property of what is scanned, and some index starts with it."""
    if isinstance(scan, Scan) and isinstance(field, TagProperty) and (field.vid, (field.tag,)) == (scan.vid, scan.tags):
        schemas, name = scan.tags, field.property.name
    elif isinstance(scan, ScanEdges) and isinstance(field, EdgeProperty) and field.edge == scan.step.edge:
        schemas, name = field.edge.types, field.name
    else:
        return False
    return all(any(index.property_names[:1] == [name] for index in schema.indexes) for schema in schemas)


def uses_index(condition: Expr, scan: Scan | ScanEdges) -> bool:
    if isinstance(condition, Logical):
        needed = all if condition.operator == "OR" else any
        return needed(uses_index(operand, scan) for operand in condition.operands) and can_filter(condition)
    if not isinstance(condition, Binary) or condition.operator not in _INDEXABLE:
        return False
    sides = (condition.left, condition.right), (condition.right, condition.left)
    is_lookup = any(is_indexed(field, scan) and _can_be_sent(value, scan) for field, value in sides)
    return is_lookup and can_filter(condition)


def _can_be_sent(value: Expr, scan: Scan | ScanEdges) -> bool:
    """Of the rows before a scan, SQLite can be given only key columns."""
    has_only_keys = all(anchor.is_key for anchor in value.anchors if isinstance(anchor, Column))
    return has_only_keys and value.anchors <= scan.input.bound
