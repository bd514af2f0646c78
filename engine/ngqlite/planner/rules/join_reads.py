"""Makes one SELECT of two reads in a row, so that the rows between them never reach Python.

    Read expand (b)-[:k]->(c)
      Read expand (a)-[:k]->(b)        =>      Read expand (a)-[:k]->(b), expand (b)-[:k]->(c)

It is safe because the second query starts from the rows of the first either way.
"""

from ngqlite.plan.expressions import fields_of
from ngqlite.plan.operators import Aggregate, Operator, Read, chain_of, expressions_in, with_start
from ngqlite.plan.reads import seeds_of
from ngqlite.planner.rules.reads import can_grow
from ngqlite.storage.sql.support import MAX_BRANCHES, branch_count, has_room_for


def join_reads(node: Operator) -> Operator:
    if not isinstance(node, Read) or not can_grow(first := node.input, seeds_of(node), len(chain_of(node.query))):
        return node
    query = with_start(node.query, first.query)
    # Each branch would do the grouping below it all over.
    is_grouped = any(isinstance(each, Aggregate) for each in chain_of(first.query))
    most = 1 if is_grouped else max(MAX_BRANCHES, branch_count(first.query))
    has_room = branch_count(query) <= most and has_room_for(query, fields_of(*expressions_in(query)))
    return first.replace(query=query) if has_room else node
