"""Finding things by name, with the error that NebulaGraph gives when they are missing.

Clients compare NebulaGraph's whole sentence, so it comes first, and our hint follows.
"""

from ngqlite.catalog.model import ROOT, Catalog, FullTextIndex, Index, Property, Schema, Space, User
from ngqlite.errors import ExecutionError, suggestion
from ngqlite_grammar import offset_of


def visible_spaces(catalog: Catalog, user: str) -> list[Space]:
    """The spaces in which `user` has a role, by name."""
    roles = find_user(catalog, user).roles
    return [space for _, space in sorted(catalog.spaces.items()) if user == ROOT or space.id in roles]


def find_space(catalog: Catalog, name: str, user: str) -> Space:
    """The space that a statement is about, as in DROP SPACE."""
    return _space(catalog, name, user, f"Space not existed! There is no space `{name}'.")


def find_named_space(catalog: Catalog, name: str, user: str) -> Space:
    """A space that a statement only refers to, as USE and GRANT do. NebulaGraph words this error differently."""
    return _space(catalog, name, user, f"SpaceName `{name}`.")


def _space(catalog: Catalog, name: str, user: str, sentence: str) -> Space:
    if name not in catalog.spaces:
        known = (space.name for space in visible_spaces(catalog, user))
        raise ExecutionError(f"SpaceNotFound: {sentence}{suggestion(name, known)}", offset=offset_of(name))
    return catalog.spaces[name]


def latest(catalog: Catalog, space: Space) -> Space:
    """`space` as it is in a later catalog. A new space of the same name is not it: its roles differ."""
    found = catalog.spaces.get(space.name)
    if found is None or found.id != space.id:
        raise ExecutionError(f"SpaceNotFound: Space not existed! `{space.name}' has been dropped or renamed.")
    return found


def find_schema(space: Space, kind: str, name: str) -> Schema:
    known = space.schemas(kind)
    if name not in known:
        raise ExecutionError(
            f"{kind.title()}NotFound: {kind.title()} not existed!"
            f" There is no {kind} `{name}' in the space `{space.name}'.{suggestion(name, known)}",
            offset=offset_of(name),
        )
    return known[name]


def find_property(schema: Schema, name: str) -> Property:
    if name not in schema.by_name:
        raise ExecutionError(
            f"{schema.kind.title()} prop not existed!"
            f" The {schema.kind} `{schema.name}' has no property `{name}'.{suggestion(name, schema.by_name)}",
            offset=offset_of(name),
        )
    return schema.by_name[name]


def find_index(space: Space, kind: str, name: str) -> tuple[Schema, Index]:
    known = space.indexes(kind)
    if name not in known:
        raise ExecutionError(
            "IndexNotFound: Index not existed!"
            f" There is no {kind} index `{name}' in the space `{space.name}'.{suggestion(name, known)}",
            offset=offset_of(name),
        )
    return known[name]


def find_fulltext_index(space: Space, name: str, offset: int | None = None) -> tuple[Schema, FullTextIndex]:
    known = space.fulltext_indexes()
    if name not in known:
        raise ExecutionError(
            "IndexNotFound: Index not existed!"
            f" There is no full-text index `{name}' in the space `{space.name}'.{suggestion(name, known)}",
            offset=offset_of(name, offset),
        )
    return known[name]


def find_user(catalog: Catalog, name: str) -> User:
    if name not in catalog.users:
        raise ExecutionError(f"User not existed! There is no user `{name}'.", offset=offset_of(name))
    return catalog.users[name]
