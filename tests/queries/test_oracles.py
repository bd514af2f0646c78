"""A short run of the oracles in `support/oracles`, which also has the command for a long one."""

from contextlib import closing

import pytest

from support.oracles.claims import ROTATION
from support.oracles.dataset import Dataset
from support.oracles.judge import Judge
from support.oracles.replay import Case, script
from support.queries.random_graph import seeds


@pytest.mark.parametrize("graph_seed", seeds(2))
def test_no_oracle_finds_a_disagreement(graph_seed):
    dataset = Dataset(graph_seed)
    with closing(Judge(dataset)) as judge:
        for number in range(2 * len(ROTATION)):
            case = Case(graph_seed, number)
            if disagreement := case.check(dataset, judge):
                pytest.fail(script(case, disagreement), pytrace=False)
    # Queries that fail, or find nothing, would agree on any engine.
    assert judge.counts["give rows"] > judge.counts.total() / 3
