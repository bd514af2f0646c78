"""Statements from several threads and processes act as if they had run one at a time, and none waits for ever."""

import json
from pathlib import Path

import pytest

from reliability.effort import SCALE, SEED
from reliability.histories import FED_WRITES, PIPES, PLAIN, TRANSACTIONS, has_serial_order
from support.stored import create, finish, start_python

WORKER = """import json, sys
from concurrent.futures import ThreadPoolExecutor
sys.path.insert(0, argv[1])
from reliability.histories import record
sys.setswitchinterval(1e-5)
path, seed, threads, verbs = argv[2], argv[3], int(argv[4]), json.loads(argv[5])
print(flush=True); input()
with ThreadPoolExecutor(threads) as pool:
    print(json.dumps(list(pool.map(lambda thread: record(path, f"{seed} {thread}", verbs, 60), range(threads)))))
"""
# A narrow mix makes its own races likelier.
MIXES = {
    "plain": PLAIN,
    "pipes": ["upsert", "update the least", "update the least"],
    "failures in blocks": ["chain", "delete", "fetch", "block"],
    "streams": ["upsert", "insert", "stream"],
    "everything": [*PLAIN, *PIPES, *FED_WRITES, *TRANSACTIONS, "stream"],
}


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize(("processes", "threads"), [(1, 6), (3, 2)])
def test_a_history_has_a_serial_order(tmp_path, processes, threads, mix):
    for attempt in range(SCALE):
        path = create(tmp_path / f"{attempt}.db")
        tests, verbs = Path(__file__).parent.parent, json.dumps(MIXES[mix])
        workers = [start_python(WORKER, tests, path, (SEED, attempt, at), threads, verbs) for at in range(processes)]
        for worker in workers:
            worker.stdout.readline()
        for worker in workers:
            print(file=worker.stdin, flush=True)
        assert has_serial_order([history for worker in workers for history in json.loads(finish(worker))])


def test_the_search_notices_a_lost_update_and_a_stale_read():
    first = ("upsert", [1], 5), [5], 0, 2
    assert has_serial_order([[first], [(("upsert", [1], 7), [162], 1, 3)], [(("fetch", [1], 0), [], 1, 4)]])
    assert not has_serial_order([[first], [(("upsert", [1], 7), [7], 1, 3)]])
    assert not has_serial_order([[first], [(("fetch", [1], 0), [], 3, 4)]])


def test_the_search_notices_half_a_statement_and_a_transaction_that_was_seen_too_early():
    failed = ("chain", [1, 2], 5), None, 0, 1
    assert has_serial_order([[failed, (("fetch", [1], 0), [], 2, 3)]])
    assert not has_serial_order([[failed, (("fetch", [1], 0), [5], 2, 3)]])
    committed = ("COMMIT", [("insert", [1], 5), ("insert", [2], 6)], 0), [[], []], 0, 3
    assert has_serial_order([[committed], [(("fetch", [1, 2], 0), [5, 6], 1, 2)]])
    assert not has_serial_order([[committed], [(("fetch", [1, 2], 0), [5], 1, 2)]])
