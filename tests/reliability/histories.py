"""Concurrent histories: recording one worker's, and searching for a serial order that explains them all."""

import time
from random import Random

import ngqlite
from support.stored import PATIENCE, use

# In ten partitions, 1 and 11 share one.
VERTICES = [1, 2, 11]
EDGES = ["1->2", "2->11", "11->1"]
MODULUS = 1_000_003


def text_of(verb, keys, number):
    name, kind, listed = ("e", "EDGE", ", ".join(keys)) if keys[0] in EDGES else ("t", "VERTEX", str(keys)[1:-1])
    rows = ", ".join(f"{key}:({number})" for key in keys)
    return {
        "insert": f"INSERT {kind} {name}(n) VALUES {rows}",
        "insert if absent": f"INSERT {kind} IF NOT EXISTS {name}(n) VALUES {rows}",
        # Unlike a sum, this depends on the order of the writes.
        "upsert": f"UPSERT {kind} ON {name} {listed} SET n = (n * 31 + {number}) % {MODULUS} YIELD n",
        "update": f"UPDATE {kind} ON {name} {listed} SET n = (n * 31 + {number}) % {MODULUS} YIELD n",
        "delete": f"DELETE EDGE e {listed}" if kind == "EDGE" else f"DELETE VERTEX {listed} WITH EDGE",
        "fetch": f"FETCH PROP ON {name} {listed} YIELD {name}.n",
    }[verb]


def applied(state, verb, keys, number):
    """The state after a statement, and its answer: its values in ascending order, or None if it fails."""
    if verb == "fetch":
        return state, sorted(state[key] for key in keys if key in state)
    if verb == "delete":
        gone = {*keys, *(edge for edge in EDGES if {*map(int, edge.split("->"))} & {*keys})}
        return {key: n for key, n in state.items() if key not in gone}, []
    if verb.startswith("insert"):
        written = dict.fromkeys(keys, number)
        return state | written if verb == "insert" else written | state, []
    if verb == "update" and not all(key in state for key in keys):
        return state, None
    written = {key: (state.get(key, 0) * 31 + number) % MODULUS for key in keys}
    return state | written, sorted(written.values())


def record(path, seed, length):
    """Each event is a statement, its answer, and when it started and ended on a clock that processes share."""
    random, events = Random(seed), []
    verbs = ["insert", "insert if absent", "upsert", "upsert", "upsert", "update", "delete", "fetch"]
    with use(path, lock_timeout=PATIENCE) as session:
        for _ in range(length):
            keys = random.sample(random.choice([VERTICES, EDGES]), random.randint(1, 3))
            statement = random.choice(verbs), keys, random.randrange(MODULUS)
            started = time.monotonic()
            try:
                answer = sorted(n for (n,) in session.execute(text_of(*statement)).rows)
            except ngqlite.Error as error:
                assert "not found" in str(error), error
                answer = None
            events.append((statement, answer, started, time.monotonic()))
    return events


def has_serial_order(histories):
    """Whether one order gives every answer, and puts no statement before one that ended before it started."""
    pending, seen = [((0,) * len(histories), {})], set()
    while pending:
        positions, state = pending.pop()
        heads = {worker: histories[worker][at] for worker, at in enumerate(positions) if at < len(histories[worker])}
        if not heads:
            return True
        first_end = min(ended for *_, ended in heads.values())
        for worker, (statement, answer, started, _) in heads.items():
            after, expected = applied(state, *statement)
            moved = tuple(at + (other == worker) for other, at in enumerate(positions))
            if started <= first_end and answer == expected and (key := (moved, frozenset(after.items()))) not in seen:
                seen.add(key)
                pending.append((moved, after))
    return False
