import os
import uuid

import pytest

from support.server import ServerProcess

os.environ["LANGSMITH_TRACING"] = os.environ["LANGCHAIN_TRACING_V2"] = "false"


@pytest.fixture(scope="session")
def server():
    """Strict, since these libraries were written for a cluster."""
    with ServerProcess("--strict") as running:
        yield running


@pytest.fixture
def session(server):
    """In a new space."""
    name = f"space_{uuid.uuid4().hex}"
    with server.connect() as session:
        session.execute(f"CREATE SPACE {name}(vid_type = FIXED_STRING(256)); USE {name}")
        yield session
