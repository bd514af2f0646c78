"""What the session's SHOW and DESCRIBE say about the current space."""

import re
from typing import Any, NamedTuple

from ngqlite.errors import SemanticError, suggestion
from ngqlite.transfer.protocol import SessionLike
from ngqlite.values import EMPTY, PropertyType
from ngqlite_grammar import quote_name


class Field(NamedTuple):
    """A property, or a part of the key: `vid`, `src`, `dst` or `rank`. A `required` one must have a column."""

    name: str
    type: PropertyType
    nullable: bool
    required: bool
    is_key: bool = False

    @property
    def is_vid(self) -> bool:
        return self.is_key and self.name != "rank"


class Target(NamedTuple):
    """A tag or an edge type; `kind` is `tag` or `edge`."""

    kind: str
    name: str
    fields: list[Field]

    @property
    def properties(self) -> list[Field]:
        return [field for field in self.fields if not field.is_key]

    def __str__(self) -> str:
        return f"{'tag' if self.kind == 'tag' else 'edge type'} `{self.name}'"


class Design(NamedTuple):
    """The targets by name as they will be, the statements that make them so, and notes on each."""

    targets: dict[str, Target]
    statements: list[str]
    notes: dict[str, list[str]]


def describe_space(session: SessionLike) -> dict[str, Any]:
    """The columns of DESCRIBE SPACE."""
    if not session.space:
        raise SemanticError("Space was not chosen. Run USE first.")
    result = session.execute(f"DESCRIBE SPACE {quote_name(session.space)}")
    return dict(zip(result.columns, result.rows[0], strict=True))


def listed(session: SessionLike, what: str) -> list[str]:
    """The names that `SHOW what` lists, sorted."""
    return sorted(row[0] for row in session.execute(f"SHOW {what}"))


def properties(session: SessionLike, kind: str, name: str) -> list[Field]:
    described = session.execute(f"DESCRIBE {kind.upper()} {quote_name(name)}")
    return [
        Field(field, parse_type(type_text), nullable=null == "YES", required=null != "YES" and default is EMPTY)
        for field, type_text, null, default, *_ in described
    ]


def vid_type_of(session: SessionLike) -> PropertyType:
    return parse_type(describe_space(session)["Vid Type"])


def kinds_by_name(session: SessionLike) -> dict[str, str]:
    """Whether each name of the space is a `tag` or an `edge`."""
    return {name: kind for kind in ("tag", "edge") for name in listed(session, f"{kind}S")}


def key_fields(kind: str, vid_type: PropertyType) -> list[Field]:
    vids = [Field(key, vid_type, False, True, is_key=True) for key in (["vid"] if kind == "tag" else ["src", "dst"])]
    return vids if kind == "tag" else [*vids, Field("rank", PropertyType("int64"), False, False, is_key=True)]


def find_target(session: SessionLike, kind: str | None, name: str) -> Target:
    vid_type = vid_type_of(session)
    kinds = {known: each for known, each in kinds_by_name(session).items() if kind in (None, each)}
    if name not in kinds:
        what = {"tag": "tag", "edge": "edge type", None: "tag or edge type"}[kind]
        hint = suggestion(name, kinds) or " Add --create to create it."
        raise SemanticError(f"Space `{session.space}' has no {what} `{name}'.{hint}")
    kind = kinds[name]
    return Target(kind, name, key_fields(kind, vid_type) + properties(session, kind, name))


def type_text(declared: PropertyType) -> str:
    """As a statement declares it. Inside a list, NebulaGraph knows `int` and not `int64`."""
    return str(declared).replace("<int64>", "<int>")


def parse_type(text: str) -> PropertyType:
    """From forms such as `int64`, `FIXED_STRING(8)`, `geography(point)`, `list_string` and `list<string>`."""
    name, _, detail = re.sub(r"^(list|set)[_<]", r"\1(", text.lower().rstrip(")>")).partition("(")
    if detail.isdecimal():
        return PropertyType(name, int(detail))
    return PropertyType("int64" if name == "int" else name, of=parse_type(detail) if detail else None)
