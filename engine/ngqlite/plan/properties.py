"""What can be told of an operator's rows without running it."""

from ngqlite.plan.expressions import Expr
from ngqlite.plan.graph import Load, Reach, ReachTo, Subgraph, TextSearch
from ngqlite.plan.operators import (
    Aggregate,
    ColumnRead,
    Filter,
    Limit,
    Number,
    Operator,
    Project,
    Read,
    Sample,
    Seek,
    Sort,
    Source,
    Start,
    Unwind,
    chain_of,
    is_unit,
)
from ngqlite.plan.writes import Write
from ngqlite_grammar.record import walk


def is_single_row(node: Operator) -> bool:
    """Whether it is sure to give one row at most."""
    match node:
        case Seek():
            return len(node.values) == 1 and not node.lists and is_single_row(node.input)
        case Project() | Filter():
            return is_single_row(node.input)
        case Read():
            return is_single_row(node.input) and all(isinstance(each, Start | Filter) for each in chain_of(node.query))
        case Aggregate():
            return not node.keys and not node.partial
    return is_unit(node)


def is_in_memory(node: Operator) -> bool:
    """Whether its rows are no more than something that is held in memory anyway, so that they may be gathered."""
    match node:
        case Start() | Source() | Sort() | Sample() | Limit(count=Expr()) | Aggregate(partial=False):
            return True
        case Seek(lists=()) | Project() | Filter() | Number() | ReachTo():
            return is_in_memory(node.input)
        case Seek() | Unwind() | Reach():
            return is_single_row(node.input)
        case Read():
            last = [each for each in chain_of(node.query) if not isinstance(each, Filter)][-1]
            return is_in_memory(node.input if isinstance(last, Start) else last)
    return False


def is_ordered(node: Operator) -> bool:
    """Whether an ORDER BY or a search has put its rows in an order, which the operators above should keep."""
    return any(
        is_ordered(each.query) if isinstance(each, ColumnRead) else isinstance(each, Sort | TextSearch)
        for each in chain_of(node)
    )


def needs_transaction(plan: Operator) -> bool:
    """Whether a statement must hold the write lock from start to end, to be atomic and serializable.

    A lone write is both by itself, under the locks of its partitions. That is not enough if something may fail after
    it, or if it rests on a read that another writer could overtake.
    """
    nodes = list(walk(plan, Operator))
    writes = [node for node in nodes if isinstance(node, Write)]
    reads = any(isinstance(node, Read | Load | Subgraph | TextSearch) for node in nodes)
    is_lone = len(writes) == 1 and writes[0] is plan and not reads
    return bool(writes) and not is_lone
