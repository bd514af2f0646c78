"""The data set behind `:play basketballplayer`."""

from importlib.resources import files
from pathlib import Path

import ngqlite

EXAMPLE = Path(__file__).parents[3] / "examples" / "basketballplayer.ngql"
COUNT_EDGES = "MATCH (:player)-[e]->() RETURN count(e)"


def test_the_example_is_the_packaged_data_set():
    assert EXAMPLE.read_bytes() == (files("ngqlite_console") / "data" / EXAMPLE.name).read_bytes()


def test_playing_it_twice_changes_nothing():
    script = EXAMPLE.read_text()
    with ngqlite.connect() as session:
        for _ in range(2):
            session.execute(script)
            assert session.execute(COUNT_EDGES).rows == [(script.count('"->"'),)]
