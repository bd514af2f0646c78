"""SIGKILL at a random moment loses no write that was reported as done, and leaves none half applied.

A writer is given numbered steps and prints a line for each that is done. After the kill, the file must hold exactly
what a model holds after those steps, or after some more: never part of one.
"""

import copy
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import ngqlite
from reliability.crashes.workload import SCHEMA, SMALL_WRITES, STEPS, Graph
from reliability.effort import KILLS, seeded
from support.command import COMMAND

API_WRITER = f"""
import sys, ngqlite
sys.path.insert(0, {str(Path(__file__).parents[2])!r})
from reliability.crashes.workload import run_line
with ngqlite.connect(sys.argv[1]) as session:
    for line in sys.stdin:
        run_line(session, line)
        print("done", flush=True)
"""


def steps_done_before_kill(random, command, lines, aim):
    """Kills the writer soon after it has reported `aim` lines. Returns how many it reported, or None if it ended."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as writer:
        writer.stdin.write("".join(f"{line}\n" for line in lines))
        writer.stdin.close()
        reports = filter(str.strip, writer.stdout)
        done = [report for _, report in zip(range(aim), reports, strict=False)]
        time.sleep(10 ** random.uniform(-4, -0.5 if "loaded" in "".join(lines[aim : aim + 1]) else -2))
        writer.kill()
        done += reports
    assert "ERROR" not in "".join(done)
    assert writer.returncode in (0, -signal.SIGKILL)
    return len(done) if writer.returncode else None


def test_a_killed_writer_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    writers = {"api": [sys.executable, "-c", API_WRITER, "graph.db"], "script": [*COMMAND, "graph.db"]}
    random, struck, reported, number = seeded("kills"), Counter(), 0, 0
    with ngqlite.connect("graph.db") as session:
        session.execute(SCHEMA)
        graph = Graph.read(session)

    while struck.total() < KILLS:
        writer = random.choice(list(writers))
        target = STEPS[struck.total() % len(STEPS)]
        steps = [*random.choices(SMALL_WRITES, k=random.randint(2, 8)), Graph.alter, target]
        aim = len(steps) + random.choice([0, 0, 0, 0, 4])  # or while it ends and folds the log into the file
        steps += [*random.choices(SMALL_WRITES, k=2), random.choice(STEPS)]
        lines, states = ["USE s"], [graph, graph]
        for step in steps:
            number += 1
            states.append(copy.deepcopy(states[-1]))
            lines.append(step(states[-1], random, number))

        done = steps_done_before_kill(random, writers[writer], lines, aim)
        with ngqlite.connect("graph.db") as session:
            assert session.check() == []
            session.execute("USE s")
            graph = Graph.read(session)
        if done is None:
            assert graph == states[-1]
        else:
            # A script commits several statements at once, and reports them afterwards.
            assert graph in states[done : done + 2 if writer == "api" else None], lines[done:]
            struck[steps[done - 1].__name__ if done < len(lines) else "closing"] += 1
            reported += done - 1
        for file in tmp_path.glob("*.csv"):
            file.unlink()
    print(f"\n{KILLS} kills, {reported} writes reported and kept; struck during {dict(struck)}")
