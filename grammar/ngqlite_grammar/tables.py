"""The parser's tables, which take seconds to generate and so are cached on disk.

The cache goes beside the package's byte code, which is trusted as much as the code itself, or else into a
private folder of the user. A cache that is missing, stale, damaged or not private only costs time.
"""

import marshal
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

_PACKAGE = os.path.dirname(__file__)


class Tables(NamedTuple):
    rows: list[dict[str, int]]
    """For each state, what each symbol does: go to state n if n >= 0, else reduce by rule ~n."""
    rules: list[tuple[str, int, str | None, tuple[int | None, ...]]]
    """Each rule's name, its length, its action (None hands on its one part) and the parts that the action takes."""
    starts: dict[str, int]
    ends: dict[str, int]
    keywords: frozenset[str]


@cache
def tables() -> Tables:
    grammar = _read(os.path.join(_PACKAGE, "ngql.lark"))
    # Lark's version is no part of the key: the tables are in our own format, and any version's are right.
    source = grammar + _read(os.path.join(_PACKAGE, "generate.py"))
    name = f"ngql-{zlib.crc32(source):08x}-{marshal.version}.tables"
    for folder in _folders():
        with suppress(OSError, ValueError, EOFError, TypeError):
            return _load(os.path.join(folder, name), source)

    from ngqlite_grammar.generate import generate

    fields = generate(grammar.decode())
    for folder in _folders():
        with suppress(OSError):
            _store(os.path.join(folder, name), marshal.dumps((source, fields)))
            break
    return Tables(*fields)


def _folders() -> Iterator[str]:
    yield os.path.join(_PACKAGE, "__pycache__")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        folder = os.path.join(home, "ngqlite")
        with suppress(OSError):
            os.makedirs(folder, mode=0o700, exist_ok=True)
            status = os.stat(folder)
            if os.name != "posix" or (status.st_uid == os.getuid() and not status.st_mode & 0o022):
                yield folder


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _load(path: str, source: bytes) -> Tables:
    content = _read(path)
    if content[:4] != _checksum(content[4:]):
        raise ValueError("damaged cache")
    cached_source, fields = marshal.loads(content[4:])
    if cached_source != source:
        raise ValueError("cache of another grammar")
    return Tables(*fields)


def _store(path: str, data: bytes) -> None:
    draft = f"{path}.{os.urandom(6).hex()}"
    try:
        with open(draft, "xb") as file:
            file.write(_checksum(data) + data)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
