"""The example scripts give the right answers through the real command."""

import json
from pathlib import Path

from support.command import run_ngqlite

EXAMPLES = Path(__file__).parent.parent / "examples"


def rows_of(example, *arguments):
    done = run_ngqlite(*arguments, "--format", "jsonl", "-f", EXAMPLES / example)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_counters_go_on_from_run_to_run(tmp_path):
    for run, granted, used in (1, True, 1), (2, True, 2), (3, False, 2):
        assert rows_of("counters.ngql", tmp_path / "views.db") == [
            {"times": 2 * run},
            {"granted": granted, "used": used},
            {"page": "/home", "views": 2 * run},
            {"page": "/prices", "views": run},
        ]


def test_recommendation():
    assert rows_of("recommendation.ngql", "--strict") == [
        {"title": "Emma", "readers": 2},
        {"title": "Ubik", "readers": 2},
        {"title": "Kim", "readers": 1},
        {"title": "Ubik", "score": 3},
        {"title": "Kim", "score": 1},
    ]
