"""Names that remember more than their text. Each is equal to the plain string, and `str(name)` gives that string."""

from collections.abc import Container


class Placed(str):
    """A name that is no node of its own, such as an edge type after OVER, but that a caret may have to point at."""


class Folded(Placed):
    """A name that is also a keyword, and was written with capitals and without backticks.

    It is equal to its lower case, which is how NebulaGraph reads it.
    """

    written: str


def offset_of(name: str, default: int | None = None) -> int | None:
    """Where `name` stands in the request's text, or `default` if the parser did not keep that."""
    return name.__dict__.get("_offset", default) if isinstance(name, Placed) else default


def resolve_name(name: str, known: Container[str]) -> str:
    """The plain string to look up in `known`: a folded name as it was written if that is there, else in lower case."""
    return name.written if isinstance(name, Folded) and name.written in known else str(name)
