import pytest

import ngqlite

SCHEMA = """
CREATE SPACE s(vid_type = INT64); USE s;
CREATE TAG t(name string, n int);
CREATE EDGE e(weight double)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.db"


@pytest.fixture
def session(path):
    with ngqlite.connect(path) as session:
        session.execute(SCHEMA)
        yield session
