"""The pytest fixtures `ngqlite_session` and `ngqlite_server`.

pytest imports this module in every project where ngqlite is installed, so the engine is imported on first use.
"""

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pytest

if TYPE_CHECKING:
    from ngqlite import Session
    from ngqlite.embedded import EmbeddedBackend


class RunningServer(NamedTuple):
    """Where a test's server listens, and how to log in."""

    host: str
    port: int
    user: str = "root"
    password: str = "nebula"

    @property
    def address(self) -> tuple[str, int]:
        """As nebula3-python's pools take it."""
        return self.host, self.port

    @property
    def url(self) -> str:
        return f"nebula://{self.host}:{self.port}"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("ngqlite_init", "scripts that prepare the database of each test", type="paths")
    parser.addini("ngqlite_strict", "refuse what a NebulaGraph 3.x cluster refuses", type="bool", default=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "ngqlite(init=..., strict=...): the scripts and the dialect of this test's database"
    )


@pytest.fixture
def ngqlite_session(_ngqlite_database: "EmbeddedBackend") -> "Session":
    """A session on a fresh database, in the space that the init scripts left it in."""
    from ngqlite import Session

    return Session(_ngqlite_database)


@pytest.fixture
def ngqlite_server(_ngqlite_database: "EmbeddedBackend") -> Iterator[RunningServer]:
    """A server on a free loopback port. It serves the database of `ngqlite_session`."""
    from ngqlite.wire.client import Address
    from ngqlite.wire.server import Server

    server = Server(_ngqlite_database, Address("127.0.0.1", 0))
    thread = threading.Thread(target=server.run, name="ngqlite server", daemon=True)
    thread.start()
    yield RunningServer(*server.address)
    server.stop()
    thread.join()


@pytest.fixture
def _ngqlite_database(request: pytest.FixtureRequest) -> Iterator["EmbeddedBackend"]:
    from ngqlite import Session
    from ngqlite.embedded import connect_embedded
    from ngqlite_console.cli.init_scripts import run_init_scripts

    scripts, strict = _settings(request)
    backend = connect_embedded(None, strict=strict, user="root", password=None, read_only=False, lock_timeout=10.0)
    with Session(backend) as session:
        run_init_scripts(session, scripts)
        yield backend


def _settings(request: pytest.FixtureRequest) -> tuple[list[Path], bool]:
    """The nearest marker wins over those further out, and any marker over the ini file."""
    settings: dict[str, Any] = {name: request.config.getini(f"ngqlite_{name}") for name in ("init", "strict")}
    for marker in reversed(list(request.node.iter_markers("ngqlite"))):
        if marker.args or marker.kwargs.keys() - settings.keys():
            pytest.fail("The ngqlite marker takes only the keywords `init` and `strict`.", pytrace=False)
        settings.update(marker.kwargs)
    scripts = [settings["init"]] if isinstance(settings["init"], str | Path) else settings["init"]
    return [request.path.parent / script for script in scripts], settings["strict"]
