"""The keywords, in capitals, as ngql.lark declares them. TRUE and FALSE count as reserved."""

from ngqlite_grammar.tables import tables


def _listed_by(rule: str) -> frozenset[str]:
    return tables().keywords.intersection(tables().rows[tables().starts[rule]])


UNRESERVED = _listed_by("unreserved")
"""Keywords that can be names too, and are then folded to lower case."""

CONTEXTUAL = _listed_by("contextual")
"""Words that mean something in one place, and are ordinary names everywhere else."""

KEYWORDS = tables().keywords - CONTEXTUAL
RESERVED = KEYWORDS - UNRESERVED
