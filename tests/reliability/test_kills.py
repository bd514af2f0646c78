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
from dataclasses import dataclass, field

import ngqlite
from reliability.effort import KILLS, seeded
from support.command import COMMAND

SCHEMA = """
    CREATE SPACE s(vid_type = INT64, partition_num = 7); USE s;
    CREATE TAG t(n int NOT NULL DEFAULT 0); CREATE TAG INDEX by_n ON t(n); CREATE TAG u();
    CREATE EDGE e(n int); CREATE EDGE INDEX e_by_n ON e(n); CREATE EDGE loaded(n int)
"""
VIDS = range(60)
# More than fit in one chunk, so that they go through the bulk loader.
LOADED_ROWS = 10_000
API_WRITER = """
import csv, sys, ngqlite
with ngqlite.connect(sys.argv[1]) as session:
    for line in sys.stdin:
        if line.startswith(":import"):
            rows = [tuple(map(int, row)) for row in list(csv.reader(open(line.split()[1])))[1:]]
            session.execute_many("INSERT EDGE loaded(n) VALUES $a -> $b:($n)", ["a", "b", "n"], rows)
        else:
            session.execute(line)
        print("done", flush=True)
"""


@dataclass
class Graph:
    """Each method that takes `random` changes the model, and returns the line that does the same to a database."""

    t: dict = field(default_factory=dict)
    u: dict = field(default_factory=dict)
    e: dict = field(default_factory=dict)
    defaults_of_u: dict = field(default_factory=dict)
    indexes: set = field(default_factory=set)
    loaded: dict = field(default_factory=dict)

    def insert_vertices(self, random, number):
        vids = random.sample(VIDS, 12)
        self.t |= dict.fromkeys(vids, number)
        self.u |= {vid: dict(self.defaults_of_u) for vid in vids}
        return f"INSERT VERTEX t(n), u() VALUES {', '.join(f'{vid}:({number})' for vid in vids)}"

    def insert_edges(self, random, number):
        keys = [tuple(random.choices(VIDS, k=2)) for _ in range(random.choice([5, 90]))]
        self.e |= dict.fromkeys(keys, number)
        return f"INSERT EDGE e(n) VALUES {', '.join(f'{src}->{dst}:({number})' for src, dst in keys)}"

    def upsert(self, random, number):
        vids = random.sample(VIDS, 12)
        self.t |= {vid: self.t.get(vid, 0) + 1 for vid in vids}
        return f"UPSERT VERTEX ON t {', '.join(map(str, vids))} SET n = n + 1"

    def delete_with_edge(self, random, number):
        vids = random.sample(VIDS, 4)
        self.t, self.u = ({vid: row for vid, row in rows.items() if vid not in vids} for rows in (self.t, self.u))
        self.e = {key: n for key, n in self.e.items() if not set(key) & set(vids)}
        return f"DELETE VERTEX {', '.join(map(str, vids))} WITH EDGE"

    def alter(self, random, number):
        dropped = "".join(f", DROP ({name})" for name in self.defaults_of_u)
        self.defaults_of_u = {f"p{number}": number}
        self.u = {vid: dict(self.defaults_of_u) for vid in self.u}
        return f"ALTER TAG u ADD (p{number} int DEFAULT {number}){dropped}"

    def create_or_drop_index(self, random, number):
        self.indexes ^= {"loaded_by_n"}
        exists = "loaded_by_n" in self.indexes
        return "CREATE EDGE INDEX loaded_by_n ON loaded(n)" if exists else "DROP EDGE INDEX loaded_by_n"

    def load(self, random, number):
        if self.loaded and random.random() < 0.3:
            self.loaded = {}
            return "LOOKUP ON loaded YIELD src(edge) AS a, dst(edge) AS b | DELETE EDGE loaded $-.a -> $-.b"
        self.loaded = {number: LOADED_ROWS}
        with open(f"{number}.csv", "w") as file:
            file.writelines(["src,dst,n\n", *(f"{1000 + row},{-1 - row % 9},{number}\n" for row in range(LOADED_ROWS))])
        return f":import {number}.csv loaded"

    @classmethod
    def read(cls, session):
        def rows(text):
            return session.execute(text).rows

        def edges(text):
            return {(src, dst): n for src, dst, n in rows(f"{text} YIELD src(edge), dst(edge), e.n")}

        vids = ", ".join(map(str, VIDS))
        graph = cls(
            t=dict(rows("LOOKUP ON t YIELD id(vertex), t.n")),
            u=dict(rows("LOOKUP ON u YIELD id(vertex), properties(vertex)")),
            e=edges(f"GO FROM {vids} OVER e"),
            defaults_of_u={row[0]: row[3] for row in rows("DESCRIBE TAG u")},
            indexes={row[0] for row in rows("SHOW EDGE INDEXES")},
            loaded=dict(rows("MATCH ()-[r:loaded]->() RETURN r.n, count(*)")),
        )
        assert graph.t == dict(rows("LOOKUP ON t WHERE t.n > 0 YIELD id(vertex), t.n"))
        assert graph.e == edges(f"GO FROM {vids} OVER e REVERSELY") == edges("LOOKUP ON e WHERE e.n > 0")
        return graph


SMALL_WRITES = [Graph.insert_vertices, Graph.insert_edges, Graph.upsert, Graph.delete_with_edge]
STEPS = [*SMALL_WRITES, Graph.alter, Graph.create_or_drop_index, Graph.load]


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
