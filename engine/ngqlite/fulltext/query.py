"""A parsed query string. Its words are analyzed already.

A `field` of None means every property of the index, and a row then scores as its best property does.
"""

from typing import NamedTuple


class Words(NamedTuple):
    """Any of the words. Their BM25 scores add up."""

    field: str | None
    words: tuple[str, ...]


class Phrase(NamedTuple):
    """Two or more words, side by side."""

    field: str | None
    words: tuple[str, ...]


class Wildcard(NamedTuple):
    """A word that fits `pattern`, which is written for SQL's GLOB. It scores 1."""

    field: str | None
    pattern: str


class Regex(NamedTuple):
    """A word that fits `pattern` as a whole, which is in Python's syntax. It scores 1."""

    field: str | None
    pattern: str


class Fuzzy(NamedTuple):
    """A word that is at most `edits` away from `word`."""

    field: str | None
    word: str
    edits: int


class Boosted(NamedTuple):
    query: "Query"
    factor: float


class Boolean(NamedTuple):
    """All of `required` and none of `prohibited`. Without any `required`, one of `optional` too, if there are any.

    The scores of the required and optional parts that match add up.
    """

    required: tuple["Query", ...]
    optional: tuple["Query", ...]
    prohibited: tuple["Query", ...]


Leaf = Words | Phrase | Wildcard | Regex | Fuzzy
Query = Leaf | Boosted | Boolean
