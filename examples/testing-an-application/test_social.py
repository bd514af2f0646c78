"""Run `pytest` in this folder. Each test gets a new database, prepared as pytest.ini says."""

import pytest
from social import Social


@pytest.fixture
def app(ngqlite_server):
    app = Social(ngqlite_server.address, ngqlite_server.user, ngqlite_server.password)
    yield app
    app.close()


def test_likes_add_up(app):
    assert [app.like("ann", "bob") for _ in range(3)] == [1, 2, 3]


def test_following_again_keeps_the_likes(app, ngqlite_session):
    app.like("ann", "bob")
    app.follow("ann", "bob")
    assert ngqlite_session.execute('FETCH PROP ON follows "ann" -> "bob" YIELD follows.likes').rows == [(1,)]


def test_nobody_is_suggested_to_themselves(app, ngqlite_session):
    ngqlite_session.execute('INSERT EDGE follows() VALUES "ann" -> "bob":(), "bob" -> "ann":(), "bob" -> "cy":()')
    assert app.suggestions("ann") == ["cy"]


def test_the_schema_needs_no_server(ngqlite_session):
    assert ngqlite_session.execute("SHOW EDGES").rows == [("follows",)]
