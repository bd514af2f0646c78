import pytest

import ngqlite


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.db"


@pytest.fixture
def root(path):
    with ngqlite.connect(path) as session:
        session.execute("CREATE SPACE s(partition_num = 4, vid_type = INT64); USE s")
        yield session
