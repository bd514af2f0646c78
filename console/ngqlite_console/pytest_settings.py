"""How a project asks for its tests' databases: in its ini file, and with the marker `ngqlite`."""

from pathlib import Path
from typing import Any, NamedTuple

import pytest


class DatabaseSettings(NamedTuple):
    scripts: tuple[Path, ...]
    strict: bool | str
    timezone: str | None


def add_settings(parser: pytest.Parser) -> None:
    parser.addini("ngqlite_init", "scripts that prepare the database of each test", type="paths")
    parser.addini("ngqlite_strict", "refuse what NebulaGraph's master branch refuses", type="bool", default=False)
    parser.addini("ngqlite_strict_version", "refuse what this release of NebulaGraph refuses: 3.8")
    parser.addini("ngqlite_timezone", "the zone of times without an offset, as +08:00 or Asia/Tokyo (default: UTC)")


def database_settings(test: pytest.Item) -> DatabaseSettings:
    """The nearest marker wins over those further out, and any marker over the ini file."""
    ini = test.config.getini
    chosen: dict[str, Any] = {
        "init": ini("ngqlite_init"),
        "strict": ini("ngqlite_strict_version") or ini("ngqlite_strict"),
        "timezone": ini("ngqlite_timezone") or None,
    }
    for marker in reversed(list(test.iter_markers("ngqlite"))):
        if marker.args or marker.kwargs.keys() - chosen.keys():
            pytest.fail("The ngqlite marker takes only the keywords `init`, `strict` and `timezone`.", pytrace=False)
        chosen.update(marker.kwargs)
    scripts = [chosen["init"]] if isinstance(chosen["init"], str | Path) else chosen["init"]
    paths = tuple(test.path.parent / script for script in scripts)
    return DatabaseSettings(paths, chosen["strict"], chosen["timezone"])
