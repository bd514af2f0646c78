"""What a dump says of itself: what a released cluster would refuse, and where rows may be missing."""

from collections.abc import Iterable

from ngqlite.dialect import RELEASED
from ngqlite.errors import Error, QuerySyntaxError
from ngqlite.transfer.dumping.rows import SchemaRows
from ngqlite.transfer.protocol import Connect, SessionLike

FULLTEXT = (
    "A cluster refuses a full-text index until it has a text service and a listener, "
    "and fills it only at REBUILD FULLTEXT INDEX."
)
_HOW_TO_CHECK = "Run REBUILD TAG INDEX, REBUILD EDGE INDEX and SUBMIT JOB STATS, wait for them, and dump again."


def refusals(definitions: Iterable[str], connect: Connect) -> dict[str, str]:
    """Why a released cluster refuses each of `definitions` that it does, found by running them in its dialect."""
    reasons = {}
    with connect(None, strict=RELEASED) as scratch:
        scratch.execute("CREATE SPACE s(vid_type = INT64); USE s")
        for definition in definitions:
            try:
                scratch.execute(definition)
            except QuerySyntaxError as error:
                reasons[definition] = error.args[0].rpartition("': ")[2]
            except Error:
                continue  # A limit of ours, which says nothing of a cluster.
    return reasons


def missing_edges(rows: SchemaRows) -> list[str]:
    if rows.kind == "TAG" or not rows.was_scanned:
        return []
    return [f"`{rows.name}' has no index and was read with MATCH, which may leave out edges to missing vertices."]


def missing_rows(cluster: SessionLike, dumped: list[SchemaRows]) -> list[str]:
    """A cluster's index lacks the rows that are older than it until it is rebuilt. Only its statistics can tell."""
    try:
        counts = {(kind.upper(), name): count for kind, name, count in cluster.execute("SHOW STATS")}
    except Error:
        return [f"Rows may be missing: an index may lack older rows, and there are no statistics. {_HOW_TO_CHECK}"]
    differences = [
        f"`{rows.name}' gave {rows.count:,} where SHOW STATS counts {counts.get((rows.kind, rows.name), 0):,}"
        for rows in dumped
        if rows.count != counts.get((rows.kind, rows.name), 0)
    ]
    if differences:
        return [f"Rows may be missing: {'; '.join(differences)}. {_HOW_TO_CHECK}"]
    return ["The numbers of rows agree with SHOW STATS, which is as old as the last SUBMIT JOB STATS."]
