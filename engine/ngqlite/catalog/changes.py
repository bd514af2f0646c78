"""Pure functions that put a thing into a catalog or take it out.

Something new is written with the id `NEW`. It gets its own id when it is put into the catalog.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import TypeVar

from ngqlite.catalog.model import Catalog, FullTextIndex, Index, Property, Schema, Space, User

NEW = 0

Numbered = TypeVar("Numbered", Space, Schema, Property, Index, FullTextIndex)
Item = TypeVar("Item")


def with_space(catalog: Catalog, space: Space) -> Catalog:
    ids = count(catalog.next_id)
    space = _numbered(space, ids).replace(
        tags={name: _numbered_schema(tag, ids) for name, tag in space.tags.items()},
        edges={name: _numbered_schema(edge, ids) for name, edge in space.edges.items()},
    )
    return catalog.replace(spaces={**catalog.spaces, space.name: space}, next_id=next(ids))


def without_space(catalog: Catalog, space: Space) -> Catalog:
    users = {
        name: user.replace(roles={place: role for place, role in user.roles.items() if place != space.id})
        for name, user in catalog.users.items()
    }
    return catalog.replace(spaces=_without(catalog.spaces, space.name), users=users)


def with_space_renamed(catalog: Catalog, space: Space, name: str) -> Catalog:
    return catalog.replace(spaces=_renamed(catalog.spaces, space, name))


def with_schema(catalog: Catalog, space: Space, schema: Schema) -> Catalog:
    return _with_schemas(catalog, space, schema.kind, {**space.schemas(schema.kind), schema.name: schema})


def without_schema(catalog: Catalog, space: Space, schema: Schema) -> Catalog:
    return _with_schemas(catalog, space, schema.kind, _without(space.schemas(schema.kind), schema.name))


def with_schema_renamed(catalog: Catalog, space: Space, schema: Schema, name: str) -> Catalog:
    return _with_schemas(catalog, space, schema.kind, _renamed(space.schemas(schema.kind), schema, name))


def with_user(catalog: Catalog, user: User) -> Catalog:
    return catalog.replace(users={**catalog.users, user.name: user})


def without_user(catalog: Catalog, user: User) -> Catalog:
    return catalog.replace(users=_without(catalog.users, user.name))


def empty_copy(space: Space, name: str) -> Space:
    """A new space with the settings, tags, edge types and indexes of `space`."""

    def copies(schemas: Mapping[str, Schema]) -> dict[str, Schema]:
        return {
            schema.name: schema.replace(
                id=NEW,
                properties=tuple(prop.replace(id=NEW) for prop in schema.properties),
                indexes=tuple(index.replace(id=NEW) for index in schema.indexes),
                fulltext_indexes=tuple(index.replace(id=NEW) for index in schema.fulltext_indexes),
                dropped=(),
            )
            for schema in schemas.values()
        }

    return space.replace(id=NEW, name=name, tags=copies(space.tags), edges=copies(space.edges), listeners=())


def _with_schemas(catalog: Catalog, space: Space, kind: str, schemas: Mapping[str, Schema]) -> Catalog:
    return with_space(catalog, space.replace(tags=schemas) if kind == "tag" else space.replace(edges=schemas))


def _numbered_schema(schema: Schema, ids: Iterator[int]) -> Schema:
    parts: list[Schema | Property | Index | FullTextIndex] = [schema, *schema.properties]
    parts += [*schema.indexes, *schema.fulltext_indexes]
    if all(part.id != NEW for part in parts):
        return schema
    return _numbered(schema, ids).replace(
        properties=tuple(_numbered(prop, ids) for prop in schema.properties),
        indexes=tuple(_numbered(index, ids) for index in schema.indexes),
        fulltext_indexes=tuple(_numbered(index, ids) for index in schema.fulltext_indexes),
    )


def _numbered(item: Numbered, ids: Iterator[int]) -> Numbered:
    return item.replace(id=next(ids)) if item.id == NEW else item


def _renamed(items: Mapping[str, Numbered], item: Numbered, name: str) -> dict[str, Numbered]:
    """The item keeps its id, and its place among the others."""
    renamed = [other.replace(name=name) if other.id == item.id else other for other in items.values()]
    return {other.name: other for other in renamed}


def _without(items: Mapping[str, Item], name: str) -> dict[str, Item]:
    return {key: item for key, item in items.items() if key != name}
