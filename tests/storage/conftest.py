import pytest

from support import stored


@pytest.fixture
def path(tmp_path):
    return stored.create(tmp_path / "graph.db")


@pytest.fixture
def session(path):
    with stored.use(path) as session:
        yield session
