from contextlib import closing

import pytest

from support.queries.engines import Engines


@pytest.fixture
def engines(tmp_path):
    with closing(Engines(tmp_path / "graph.db")) as engines:
        yield engines
