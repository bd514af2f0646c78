import uuid

import pytest

from support.server import SAMPLE, ServerProcess


@pytest.fixture(scope="session")
def server():
    """Shared, so tests only read its sample space, and write in spaces of their own.

    It is strict, so that the remote connection and the console get by on what a cluster accepts.
    """
    with ServerProcess("--strict", "--init", SAMPLE) as running:
        yield running


@pytest.fixture
def remote(server):
    with server.connect() as session:
        session.execute("USE basketballplayer")
        yield session


@pytest.fixture
def space(remote):
    """The name of a new space, which `remote` is then in."""
    name = f"space_{uuid.uuid4().hex}"
    remote.execute(f"CREATE SPACE {name}(vid_type = FIXED_STRING(16)); USE {name}")
    remote.execute("CREATE TAG t(n int8, s string); CREATE EDGE e(n int DEFAULT 0)")
    return name
