import pytest

import ngqlite


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def empty():
    """A database without a space."""
    with ngqlite.connect() as session:
        yield session
