import os

import pytest

from support.server import ServerProcess

os.environ["LANGSMITH_TRACING"] = os.environ["LANGCHAIN_TRACING_V2"] = "false"


@pytest.fixture
def server():
    """Strict, since these libraries were written for a cluster."""
    with ServerProcess("--strict") as running:
        with running.connect() as session:
            session.execute("CREATE SPACE knowledge(vid_type = FIXED_STRING(256))")
        yield running


@pytest.fixture
def session(server):
    with server.connect() as session:
        session.execute("USE knowledge")
        yield session
