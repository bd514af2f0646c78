"""The catalog on disk: one JSON row for each space, tag, edge type and user, and one for each list of addresses.

What format 2 added may be missing from a row, and then reads as empty.
"""

import json
import re
from typing import Any

from ngqlite.catalog.model import Address, Catalog, FullTextIndex, Index, Property, Schema, Space, User
from ngqlite.errors import StorageError
from ngqlite.storage.file.sqlite import SQLiteConnection
from ngqlite.values.types import PropertyType
from ngqlite_grammar.record import Record

VERSION_QUERY = "SELECT version FROM state"


class CatalogCache:
    """The newest committed catalog that this process has seen. Sessions share it, and so share their plans."""

    def __init__(self) -> None:
        self.newest = Catalog(0, 1, {}, {})

    def read(self, sqlite: SQLiteConnection) -> Catalog:
        """The catalog in the open transaction, which must not have changed it."""
        newest = self.newest
        if sqlite.execute(VERSION_QUERY).fetchall() == [(newest.version,)]:
            return newest
        return self.share(_load_catalog(sqlite))

    def share(self, committed: Catalog) -> Catalog:
        newest = self.newest
        if committed.version > newest.version:
            self.newest = committed
        return newest if committed.version == newest.version else committed


def store_catalog(sqlite: SQLiteConnection, old: Catalog, new: Catalog) -> None:
    """Write only the entries that differ."""
    before, after = _entries(old), _entries(new)
    for key in before.keys() - after.keys():
        sqlite.execute("DELETE FROM catalog WHERE kind = ? AND key = ?", key)
    for key, entry in after.items():
        if before.get(key) != entry:
            body = json.dumps(entry, default=_fields)
            sqlite.execute("INSERT OR REPLACE INTO catalog VALUES (?, ?, ?)", (*key, body))
    sqlite.execute("UPDATE state SET version = ?, next_id = ?", (new.version, new.next_id))


def _entries(catalog: Catalog) -> dict[tuple[str, int | str], object]:
    entries: dict[tuple[str, int | str], object] = {("user", name): user for name, user in catalog.users.items()}
    for space in catalog.spaces.values():
        entries["space", space.id] = space.replace(tags={}, edges={})
        for schema in (*space.tags.values(), *space.edges.values()):
            entries["schema", schema.id] = (space.id, schema)
    entries["addresses", "hosts"] = catalog.hosts
    entries["addresses", "text services"] = catalog.text_services
    return entries


def _fields(record: Any) -> dict[Any, Any]:
    return dict(zip(record._fields, record.field_values(), strict=True)) if isinstance(record, Record) else dict(record)


def _load_catalog(sqlite: SQLiteConnection) -> Catalog:
    def bodies(kind: str) -> list[Any]:
        rows = sqlite.execute("SELECT body FROM catalog WHERE kind = ? ORDER BY key", (kind,))
        return [json.loads(body) for (body,) in rows.fetchall()]

    def addresses(key: str) -> tuple[Address, ...]:
        rows = sqlite.execute("SELECT body FROM catalog WHERE kind = 'addresses' AND key = ?", (key,))
        return tuple(Address(*pair) for (body,) in rows.fetchall() for pair in json.loads(body))

    try:
        spaces = {body["id"]: body for body in bodies("space")}
        for space_id, body in bodies("schema"):
            spaces[space_id]["tags" if body["kind"] == "tag" else "edges"][body["name"]] = _schema(body)
        users = {body["name"]: _user(body) for body in bodies("user")}
        [(version, next_id)] = sqlite.execute("SELECT version, next_id FROM state").fetchall()
        by_name = {body["name"]: _space(body) for body in spaces.values()}
        return Catalog(version, next_id, by_name, users, addresses("hosts"), addresses("text services"))
    except (ValueError, LookupError, TypeError) as error:
        raise StorageError(f"The catalog of `{sqlite.path}' is damaged.") from error


def _type(body: dict[str, Any]) -> PropertyType:
    return PropertyType(body["name"], body["length"], body["of"] and _type(body["of"]))


def _space(body: dict[str, Any]) -> Space:
    listeners = tuple(Address(*pair) for pair in body.get("listeners", ()))
    return Space(**body).replace(vid_type=_type(body["vid_type"]), listeners=listeners)


def _schema(body: dict[str, Any]) -> Schema:
    return Schema(**body).replace(
        properties=tuple(map(_property, body["properties"])),
        indexes=tuple(map(_index, body["indexes"])),
        dropped=tuple(body["dropped"]),
        fulltext_indexes=tuple(map(_fulltext_index, body.get("fulltext_indexes", ()))),
    )


def _property(body: dict[str, Any]) -> Property:
    declared, default = _type(body["type"]), body["default"]
    if default and (declared.of or declared).name in ("time", "datetime"):
        # Format 1 wrote a constant time in UTC without saying so. It must not be read in the session's zone.
        default = re.sub(r'(?<=:\d\d\.\d{6})(?="\))', "+00:00", default)
    return Property(**body).replace(type=declared, default=default)


def _index(body: dict[str, Any]) -> Index:
    return Index(**body).replace(fields=tuple(map(tuple, body["fields"])), options=tuple(map(tuple, body["options"])))


def _fulltext_index(body: dict[str, Any]) -> FullTextIndex:
    return FullTextIndex(**body).replace(fields=tuple(body["fields"]))


def _user(body: dict[str, Any]) -> User:
    return User(**body).replace(roles={int(space_id): role for space_id, role in body["roles"].items()})
