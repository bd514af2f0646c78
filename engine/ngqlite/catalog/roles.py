"""The roles, and what holding one means."""

from ngqlite.catalog.model import ROOT, Catalog, Space

# Each role may do all that the ones before it may.
ROLES = ("GUEST", "USER", "DBA", "ADMIN", "GOD")


def holds_role(catalog: Catalog, user: str, space: Space, least: str) -> bool:
    if user == ROOT:
        return True
    return user in catalog.users and catalog.users[user].roles.get(space.id) in ROLES[ROLES.index(least) :]


def may_manage_session(user: str, owner: str) -> bool:
    """Whether `user` may see and kill a session of `owner`. Whoever knows a session's id can use it."""
    return user in (ROOT, owner)
