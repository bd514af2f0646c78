"""Makes vertices of the ends of new edges that have none, since MATCH follows no edge to a missing vertex."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

from ngqlite.errors import SemanticError
from ngqlite.transfer.loading.context import Context
from ngqlite.transfer.loading.tally import Tally
from ngqlite.transfer.schema import kinds_by_name
from ngqlite.transfer.waiting import waiting_for_schema
from ngqlite.values import Value, to_literal
from ngqlite_grammar import quote_name

DEFAULT_TAG = "node"
_VIDS_PER_REQUEST = 500


def add_missing_ends(context: Context, ends: Tally) -> None:
    session, tag = context.session, context.options.node_tag or DEFAULT_TAG
    kinds = kinds_by_name(session)
    with closing(Tally(1)) as absent:
        missing = ends
        if "tag" in kinds.values():
            missing = absent
            for vids in ends.first_columns(_VIDS_PER_REQUEST):
                missing.add(zip(_without_vertex(context, vids), strict=True))
        count = missing.distinct()
        if not count:
            return
        if kinds.get(tag) == "edge":
            raise SemanticError(f"`{tag}' is an edge type. Name a tag for the ends of the edges with --node-tag.")
        if tag not in kinds:
            context.run(f"CREATE TAG {quote_name(tag)}()")
        _insert(context, tag, missing.first_columns(_VIDS_PER_REQUEST))
    vertices = "1 vertex" if count == 1 else f"{count:,} vertices"
    context.notes.append(f"Added {vertices} of tag `{tag}' for the ends that did not exist.")


def _without_vertex(context: Context, vids: list[Value]) -> list[Value]:
    fetch = f"FETCH PROP ON * {', '.join(map(to_literal, vids))} YIELD id(vertex) AS id"
    present = {vid for (vid,) in waiting_for_schema(context.session, lambda: context.session.execute(fetch))}
    return [vid for vid in vids if vid not in present]


def _insert(context: Context, tag: str, batches: Iterator[list[Value]]) -> None:
    session = context.session
    insert = partial(session.execute_columns, f"INSERT VERTEX {quote_name(tag)}() VALUES $vid:()", ["vid"])
    if not session.is_remote:
        insert([vids] for vids in batches)
        return
    for vids in batches:
        waiting_for_schema(session, partial(insert, [[vids]]))
