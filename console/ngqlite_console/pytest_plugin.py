"""The pytest fixtures `ngqlite_session`, `ngqlite_server` and `ngqlite_sandbox`, and Markdown transcripts as tests.

pytest imports this module in every project where ngqlite is installed, so the engine is imported on first use.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pytest

from ngqlite_console.pytest_settings import DatabaseSettings, add_settings, database_settings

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
    add_settings(parser)
    purpose = "run the `nebula>` transcripts in Markdown files as tests"
    parser.getgroup("ngqlite").addoption("--ngqlite-transcripts", action="store_true", help=purpose)
    parser.addini("ngqlite_transcripts", purpose, type="bool", default=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "ngqlite(init=..., strict=..., timezone=...): the scripts, dialect and zone of this test's database"
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    is_wanted = parent.config.getoption("ngqlite_transcripts") or parent.config.getini("ngqlite_transcripts")
    if not is_wanted or file_path.suffix.lower() not in (".md", ".markdown", ".mdx"):
        return None
    from ngqlite_console.golden.pytest_file import TranscriptFile

    return TranscriptFile.from_parent(parent, path=file_path)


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
def ngqlite_sandbox(request: pytest.FixtureRequest, _ngqlite_loaded: "_LoadedDatabases") -> Iterator["Session"]:
    """A session on a database that is loaded once. All that the test does through it is rolled back afterwards."""
    from ngqlite import Session
    from ngqlite_grammar import quote_name

    if "_ngqlite_database" in request.fixturenames:
        pytest.fail(
            "No other session can see what a test writes through `ngqlite_sandbox`."
            " With `ngqlite_server`, use `ngqlite_session` in its place.",
            pytrace=False,
        )
    settings = database_settings(request.node)
    path, space = _ngqlite_loaded.find(settings)
    backend = _connect(path, settings)
    with Session(backend) as session:
        if space is not None:
            session.execute(f"USE {quote_name(space)}")
        backend.begin_sandbox()
        yield session


@pytest.fixture
def _ngqlite_database(request: pytest.FixtureRequest) -> Iterator["EmbeddedBackend"]:
    from ngqlite import Session

    settings = database_settings(request.node)
    backend = _connect(None, settings)
    with Session(backend) as session:
        _run_scripts(session, settings)
        yield backend


@pytest.fixture(scope="session")
def _ngqlite_loaded(tmp_path_factory: pytest.TempPathFactory) -> Iterator["_LoadedDatabases"]:
    with ExitStack() as open_sessions:
        yield _LoadedDatabases(tmp_path_factory, open_sessions)


class _LoadedDatabases:
    """One for each choice of settings. The session that loaded it stays open, so that its caches stay warm."""

    def __init__(self, folders: pytest.TempPathFactory, open_sessions: ExitStack) -> None:
        self._folders, self._open_sessions = folders, open_sessions
        self._loaded: dict[DatabaseSettings, tuple[Path, str | None]] = {}

    def find(self, settings: DatabaseSettings) -> tuple[Path, str | None]:
        """The file, and the space that the scripts ended in."""
        from ngqlite import Session

        if settings not in self._loaded:
            path = self._folders.mktemp("ngqlite") / "graph.db"
            session = self._open_sessions.enter_context(Session(_connect(path, settings)))
            _run_scripts(session, settings)
            self._loaded[settings] = path, session.space
        return self._loaded[settings]


def _connect(path: Path | None, settings: DatabaseSettings) -> "EmbeddedBackend":
    from ngqlite.embedded import connect_embedded

    return connect_embedded(path, strict=settings.strict, timezone=settings.timezone)


def _run_scripts(session: "Session", settings: DatabaseSettings) -> None:
    from ngqlite_console.cli.init_scripts import run_init_scripts

    run_init_scripts(session, settings.scripts)
