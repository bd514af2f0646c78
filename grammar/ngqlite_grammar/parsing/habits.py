"""Recognizes SQL and Neo4j's Cypher at the token where the parser gave up, and points to the nGQL for it."""

from ngqlite_grammar.scanning.scanner import END, RawToken

_SHOW_SCHEMAS = "a space has tags and edge types, not tables; write SHOW TAGS or SHOW EDGES"
_SHOW_INDEXES = "write SHOW TAG INDEXES or SHOW EDGE INDEXES"
_DESCRIBE = "write DESCRIBE TAG or DESCRIBE EDGE"
_SCHEMA = "SHOW TAGS, SHOW EDGES and DESCRIBE TAG tell the schema"
_LOAD = "the console loads a file with :import"
_GROUPING = "RETURN and WITH group by their columns that are not aggregates, so leave out GROUP BY"
_HAVING = "filter groups with WITH ... WHERE, or after a pipe with YIELD ... WHERE"
_LIKE = "write STARTS WITH, ENDS WITH or CONTAINS, or =~ with a regular expression"
_SELECT = "nGQL has no SELECT; write MATCH (v:tag) RETURN v.tag.property, or YIELD for a plain expression"
_CREATE_SCHEMA = "write CREATE TAG or CREATE EDGE"
_KEYS = "a vertex's only key is its VID, and an edge's is its ends and its rank"
_RENAME = "write ALTER SPACE, ALTER TAG or ALTER EDGE, then the name and RENAME TO"

# By the words of a statement up to and including the one that does not fit.
_STATEMENTS = {
    "SHOW TABLES": _SHOW_SCHEMAS,
    "SHOW LABELS": "a label is a tag here; write SHOW TAGS",
    "SHOW DATABASES": "a database is a space here; write SHOW SPACES",
    "SHOW COLUMNS": _DESCRIBE,
    "SHOW INDEX": _SHOW_INDEXES,
    "SHOW INDEXES": _SHOW_INDEXES,
    "DESC TABLE": _DESCRIBE,
    "DESCRIBE TABLE": _DESCRIBE,
    "PRAGMA": f"nGQL has no PRAGMA; {_SCHEMA}",
    "CREATE TABLE": _CREATE_SCHEMA,
    "CREATE NODE": _CREATE_SCHEMA,
    "CREATE REL": _CREATE_SCHEMA,
    "CREATE CONSTRAINT": f"there are no constraints but NOT NULL: {_KEYS}",
    "TRUNCATE": "write CLEAR SPACE, or a query, a pipe and DELETE for one tag or edge type",
    "ALTER TABLE": "write ALTER TAG or ALTER EDGE",
    "DROP TABLE": "write DROP TAG or DROP EDGE",
    "CREATE DATABASE": "a database is a space here; write CREATE SPACE",
    "DROP DATABASE": "a database is a space here; write DROP SPACE",
    "CREATE INDEX": "write CREATE TAG INDEX or CREATE EDGE INDEX",
    "CREATE (": "openCypher's CREATE is not supported; write INSERT VERTEX or INSERT EDGE",
    "MERGE (": "openCypher's MERGE is not supported; write UPSERT VERTEX or UPSERT EDGE",
    "INSERT INTO": "write INSERT VERTEX or INSERT EDGE",
    "DELETE FROM": "write DELETE VERTEX or DELETE EDGE, after a query and a pipe if a condition picks the rows",
    "LOAD": f"nGQL has no LOAD CSV; {_LOAD}",
    "COPY": f"nGQL has no COPY; {_LOAD}",
    "CALL": f"nGQL has no CALL: there are no procedures; {_SCHEMA}",
    ".": f"commands with a dot belong to other shells; {_SCHEMA}",
    "START": "a transaction starts with BEGIN",
    "SAVEPOINT": "savepoints are not supported; a statement that fails in a transaction undoes only itself",
    "RENAME SPACE": _RENAME,
    "RENAME TAG": _RENAME,
    "RENAME EDGE": _RENAME,
}
# The clauses of openCypher that write, each with the statement that does its work in nGQL.
_WRITING_CLAUSES = {
    "CREATE": "INSERT",
    "MERGE": "UPSERT",
    "SET": "UPDATE",
    "REMOVE": "UPDATE or DELETE TAG",
    "DELETE": "DELETE VERTEX or DELETE EDGE",
    "DETACH": "DELETE VERTEX ... WITH EDGE",
}
# By the word that does not fit, and a kind of token that would have. That tells what is being written.
_IN_PLACE_OF = {
    ("SELECT", "GO"): _SELECT,
    ("LIKE", "CONTAINS"): f"nGQL has no LIKE; {_LIKE}",
    ("ILIKE", "CONTAINS"): f"nGQL has no ILIKE; {_LIKE}",
    ("BETWEEN", "CONTAINS"): "nGQL has no BETWEEN; write x >= low AND x <= high",
    ("HAVING", "UNION"): f"nGQL has no HAVING; {_HAVING}",
    ("WHERE", "WHEN"): "the condition of an UPDATE, an UPSERT or a CASE follows WHEN",
    ("PRIMARY", "DEFAULT"): _KEYS,
    ("UNIQUE", "DEFAULT"): _KEYS,
    ("VARCHAR", "FIXED_STRING"): "write STRING or FIXED_STRING(n)",
    ("TEXT", "FIXED_STRING"): "write STRING",
}
# By the word before the one that does not fit, and that one.
_PAIRS = {
    "EXISTS {": "there are no subqueries; write the pattern itself as the condition, as in WHERE (a)-->(b)",
    "COUNT {": "there are no subqueries; size((a)-->()) counts a pattern's matches",
    "ADD COLUMN": "write ADD (name type)",
    "DROP COLUMN": "write DROP (name)",
}
_AFTER_PROJECTION = {"GROUP": _GROUPING, "OFFSET": "RETURN and WITH take SKIP, before LIMIT"}
_BEFORE_A_STATEMENT = (";", "|", "EXPLAIN", "PROFILE")


def pointer(before: list[RawToken], culprit: RawToken, expected: frozenset[str]) -> str | None:
    """`before` is the tokens that fit, and `expected` the kinds that could have stood in the place of `culprit`."""
    word = culprit[1].upper()
    start = max((at + 1 for at, (kind, _, _) in enumerate(before) if kind in _BEFORE_A_STATEMENT), default=0)
    opening = " ".join([*(text.upper() for _, text, _ in before[start : start + 2]), word])
    if opening in _STATEMENTS:
        return _STATEMENTS[opening]
    for (habit, fitting), advice in _IN_PLACE_OF.items():
        if word == habit and fitting in expected:
            return advice
    if before and (pair := f"{before[-1][1].upper()} {word}") in _PAIRS:
        return _PAIRS[pair]
    if word in _AFTER_PROJECTION and _is_in_projection(before):
        return _AFTER_PROJECTION[word]
    if {"MATCH", "RETURN"} <= expected and END not in expected:  # between the clauses of a MATCH
        if word in _WRITING_CLAUSES:
            return f"openCypher's {word} is not supported; RETURN the keys, and pipe them to {_WRITING_CLAUSES[word]}"
        if word in ("CALL", "LOAD"):
            return _STATEMENTS[word]
    return None


def _is_in_projection(before: list[RawToken]) -> bool:
    """Whether the latest clause is a RETURN or a WITH. After a YIELD, GROUP BY only lacks its pipe."""
    previous = ["", *(kind for kind, _, _ in before)]
    for (kind, _, _), kind_before in zip(reversed(before), reversed(previous[:-1]), strict=True):
        if kind == "RETURN" or (kind == "WITH" and kind_before not in ("STARTS", "ENDS", "PATH", "SUBGRAPH")):
            return True
        if kind in ("YIELD", ";"):
            return False
    return False
