"""How the values of a `Read` travel: which go to SQLite, which come from it, and which pass it by."""

from typing import NamedTuple

from ngqlite.plan.expressions import Anchor, anchors_of
from ngqlite.plan.fields import Column, VertexField
from ngqlite.plan.operators import Aggregate, Layout, Read, chain_of


class ReadParts(NamedTuple):
    """`seeds` are sent to SQLite, `fetched` come from it, and `carried` are taken from the input's rows."""

    seeds: tuple[Column, ...]
    carried: Layout
    fetched: Layout


def own_anchors(read: Read) -> frozenset[Anchor]:
    """Those that its query makes, and does not take from its input."""
    chain = chain_of(read.query)
    is_grouped = any(isinstance(node, Aggregate) for node in chain)
    return read.query.bound if is_grouped else read.query.bound - chain[0].bound


def seeds_of(read: Read) -> frozenset[Anchor]:
    """What its query uses of its input."""
    chain = chain_of(read.query)
    used: set[Anchor] = set()
    for node in chain:
        used |= anchors_of(*node.expressions)
        if isinstance(node, Aggregate):
            break
    return chain[0].bound & used


def read_parts(read: Read, fields: Layout) -> ReadParts:
    own = own_anchors(read)
    fetched = tuple(field for field in fields if isinstance(field, VertexField) or field.anchors <= own)
    taken = seeds_of(read) | (anchors_of(*fetched) - own)
    seeds = tuple(sorted((anchor for anchor in taken if isinstance(anchor, Column)), key=lambda column: column.id))
    if set(fields) <= {*fetched, *seeds}:
        # SQLite can hand the seeds back, which is cheaper than putting two rows together.
        return ReadParts(seeds, (), fields)
    return ReadParts(seeds, tuple(field for field in fields if field not in fetched), fetched)
