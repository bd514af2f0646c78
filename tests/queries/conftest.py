import random
from contextlib import closing

import pytest

from support.queries.random_graph import RandomGraph, seeds


@pytest.fixture(scope="session", params=seeds(4))
def seed(request):
    return request.param


@pytest.fixture(scope="session")
def variants(seed, tmp_path_factory):
    from support.queries.variants import Variants

    with closing(Variants(RandomGraph(seed), tmp_path_factory.mktemp("variants") / "graph.db")) as variants:
        yield variants


@pytest.fixture
def graph(variants):
    return variants.graph


@pytest.fixture
def rng(seed, request):
    return random.Random(f"{request.node.originalname} {seed}")
