"""Spaces, tags, edge types, indexes and users. A change makes a new `Catalog`; nothing is edited in place.

Ids come from one counter and are never used twice. Storage names its tables, columns and indexes by them.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from ngqlite.values.types import PropertyType
from ngqlite_grammar.record import Record

ROOT = "root"
CHARSET = "utf8"
COLLATION = "utf8_bin"


class Property(Record):
    """`default` is the text of an expression, which is evaluated at each write."""

    id: int
    name: str
    type: PropertyType
    nullable: bool = True
    default: str | None = None
    comment: str | None = None


class Index(Record):
    """`fields` pairs each property's name with its declared prefix length."""

    id: int
    name: str
    fields: tuple[tuple[str, int | None], ...]
    comment: str | None = None
    options: tuple[tuple[str, int], ...] = ()

    @property
    def property_names(self) -> list[str]:
        return [name for name, _ in self.fields]


class FullTextIndex(Record):
    """`fields` names string properties. `analyzer` is None if the statement named none."""

    id: int
    name: str
    fields: tuple[str, ...]
    analyzer: str | None = None


class Schema(Record):
    """A tag or an edge type; `kind` is `tag` or `edge`. `dropped` names the properties that it once had."""

    id: int
    kind: str
    name: str
    properties: tuple[Property, ...]
    indexes: tuple[Index, ...] = ()
    ttl_column: str | None = None
    ttl_duration: int = 0
    comment: str | None = None
    dropped: tuple[str, ...] = ()
    fulltext_indexes: tuple[FullTextIndex, ...] = ()

    @cached_property
    def by_name(self) -> Mapping[str, Property]:
        return {prop.name: prop for prop in self.properties}

    @property
    def expires(self) -> bool:
        return self.ttl_column is not None and self.ttl_duration > 0


class Address(NamedTuple):
    """A machine that a cluster's set-up script named. It is recorded and shown, and never contacted."""

    host: str
    port: int


class Space(Record):
    """`vid_type` is `int64` or a `fixed_string`. Tags and edge types are in the order of their creation."""

    id: int
    name: str
    vid_type: PropertyType
    partition_num: int
    replica_factor: int
    tags: Mapping[str, Schema]
    edges: Mapping[str, Schema]
    comment: str | None = None
    listeners: tuple[Address, ...] = ()

    def schemas(self, kind: str) -> Mapping[str, Schema]:
        return self.tags if kind == "tag" else self.edges

    def indexes(self, kind: str) -> Mapping[str, tuple[Schema, Index]]:
        return {index.name: (schema, index) for schema in self.schemas(kind).values() for index in schema.indexes}

    def fulltext_indexes(self) -> Mapping[str, tuple[Schema, FullTextIndex]]:
        schemas = (*self.tags.values(), *self.edges.values())
        return {index.name: (schema, index) for schema in schemas for index in schema.fulltext_indexes}


class User(Record):
    """`roles` maps the id of a space to the role there. Root has no `password_hash` until one is set."""

    name: str
    password_hash: str | None
    roles: Mapping[int, str]


class Catalog(Record):
    """`version` rises with every change, so it tells whether a cached plan still holds."""

    version: int
    next_id: int
    spaces: Mapping[str, Space]
    users: Mapping[str, User]
    hosts: tuple[Address, ...] = ()
    text_services: tuple[Address, ...] = ()
