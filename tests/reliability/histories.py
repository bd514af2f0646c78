"""Concurrent histories: recording one worker's, and searching for a serial order that explains them all.

An action is a verb, some keys and a number. A transaction has a list of actions in place of the keys.
"""

import time
from contextlib import suppress
from random import Random

import ngqlite
from support.stored import PATIENCE, use

# In ten partitions, 1 and 11 share one.
VERTICES = [1, 2, 11]
EDGES = ["1->2", "2->11", "11->1"]
MODULUS = 1_000_003
PLAIN = ["insert", "insert if absent", "upsert", "upsert", "upsert", "update", "delete", "fetch"]
# These work on vertices only. "chain" writes one and then fails if the next is absent.
PIPES = ["update the least", "chain"]
FED_WRITES = ["copy", "swap"]
TRANSACTIONS = ["block", "block that raises", "COMMIT", "ROLLBACK"]


def text_of(verb, keys, number):
    name, kind, listed = ("e", "EDGE", ", ".join(keys)) if keys[0] in EDGES else ("t", "VERTEX", str(keys)[1:-1])
    rows = ", ".join(f"{key}:({number})" for key in keys)
    # Unlike a sum, this depends on the order of the writes.
    stir = f"SET n = (n * 31 + {number}) % {MODULUS}"
    fetch = f"FETCH PROP ON {name} {listed} YIELD {name}.n AS n"
    first, last = keys[0], keys[-1]
    return {
        "insert": f"INSERT {kind} {name}(n) VALUES {rows}",
        "insert if absent": f"INSERT {kind} IF NOT EXISTS {name}(n) VALUES {rows}",
        "upsert": f"UPSERT {kind} ON {name} {listed} {stir} YIELD n",
        "update": f"UPDATE {kind} ON {name} {listed} {stir} YIELD n",
        "delete": f"DELETE EDGE e {listed}" if kind == "EDGE" else f"DELETE VERTEX {listed} WITH EDGE",
        "fetch": fetch,
        "stream": f"{fetch} UNION ALL {fetch}",
        "update the least": f"{fetch}, id(vertex) AS id | ORDER BY $-.n, $-.id | LIMIT 1 "
        f"| UPDATE VERTEX ON t $-.id {stir} YIELD n",
        "chain": f"UPSERT VERTEX ON t {first} {stir} YIELD {last} AS id | UPDATE VERTEX ON t $-.id {stir} YIELD n",
        "copy": f"FETCH PROP ON t {first} YIELD t.n AS n | INSERT VERTEX t(n) VALUES {last}:($-.n)",
        "swap": f"MATCH (v:t) WHERE id(v) IN [{first}, {last}] RETURN {first} + {last} - id(v) AS id, v.t.n AS n "
        "| UPSERT VERTEX ON t $-.id SET n = $-.n",
    }[verb]


def applied(state, verb, keys, number):
    """The state after an action, and its answer: its values in ascending order, or None if it fails."""
    if verb in TRANSACTIONS:
        after, answers = state, []
        for action in keys:
            after, answer = applied(after, *action)
            answers.append(answer)
        return after if verb in ("block", "COMMIT") else state, answers
    present, first, last = [key for key in keys if key in state], keys[0], keys[-1]
    match verb:
        case "fetch" | "stream":
            return state, sorted([state[key] for key in present] * (2 if verb == "stream" else 1))
        case "delete":
            gone = {*keys, *(edge for edge in EDGES if {*map(int, edge.split("->"))} & {*keys})}
            return {key: n for key, n in state.items() if key not in gone}, []
        case "insert":
            return state | dict.fromkeys(keys, number), []
        case "insert if absent":
            return dict.fromkeys(keys, number) | state, []
        case "update" if present != keys:
            return state, None
        case "update the least":
            least = sorted(present, key=lambda key: (state[key], key))[:1]
            return applied(state, "update", least, number) if least else (state, [])
        case "chain":
            after, answer = applied(applied(state, "upsert", [first], number)[0], "update", [last], number)
            return state if answer is None else after, answer
        case "copy" | "swap":
            moves = [(first, last), (last, first)] if verb == "swap" else [(first, last)]
            return state | {target: state[source] for source, target in moves if source in state}, []
    written = {key: (state.get(key, 0) * 31 + number) % MODULUS for key in keys}
    return state | written, sorted(written.values())


def random_action(random, verbs):
    verb = random.choice(verbs)
    if verb in TRANSACTIONS:
        statements = [verb for verb in verbs if verb not in ("stream", *TRANSACTIONS)]
        return verb, [random_action(random, statements) for _ in range(random.randint(1, 3))], 0
    if verb in ("chain", *FED_WRITES):
        return verb, random.sample(VERTICES, 2), random.randrange(MODULUS)
    keys = VERTICES if verb in PIPES else random.choice([VERTICES, EDGES])
    return verb, random.sample(keys, random.randint(1, 3)), random.randrange(MODULUS)


def answer_to(session, verb, keys, number):
    if verb in ("COMMIT", "ROLLBACK"):
        session.execute("BEGIN")
        answers = [answer_to(session, *action) for action in keys]
        session.execute(verb)
        return answers
    if verb in TRANSACTIONS:
        with suppress(InterruptedError), session.transaction():
            answers = [answer_to(session, *action) for action in keys]
            if verb == "block that raises":
                raise InterruptedError
        return answers
    try:
        text = text_of(verb, keys, number)
        return sorted(n for (n,) in (slowly(session, text, number) if verb == "stream" else session.execute(text).rows))
    except ngqlite.Error as error:
        if "not found" not in str(error):
            raise
        return None


def slowly(session, text, number):
    """Others write between the rows. Now and then the reader enters a transaction half way, which may end them."""
    rows = iter(session.stream(text))
    for row in rows:
        yield row
        time.sleep(0.002)
        if number % 2:
            with session.transaction():
                yield from rows


def record(path, seed, verbs, length):
    """Each event is an action, its answer, and when it started and ended on a clock that processes share."""
    random, events = Random(seed), []
    with use(path, lock_timeout=PATIENCE) as session:
        for _ in range(length):
            action, started = random_action(random, verbs), time.monotonic()
            try:
                events.append((action, answer_to(session, *action), started, time.monotonic()))
            except ngqlite.Error as error:
                assert action[0] == "stream" and "can no longer be read" in str(error), error
    return events


def has_serial_order(histories):
    """Whether one order gives every answer, and puts no action before one that ended before it started."""
    pending, seen = [((0,) * len(histories), {})], set()
    while pending:
        positions, state = pending.pop()
        heads = {worker: histories[worker][at] for worker, at in enumerate(positions) if at < len(histories[worker])}
        if not heads:
            return True
        first_end = min(ended for *_, ended in heads.values())
        for worker, (action, answer, started, _) in heads.items():
            after, expected = applied(state, *action)
            moved = tuple(at + (other == worker) for other, at in enumerate(positions))
            if started <= first_end and answer == expected and (key := (moved, frozenset(after.items()))) not in seen:
                seen.add(key)
                pending.append((moved, after))
    return False
