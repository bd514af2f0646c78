"""Writes of every kind, and a model of what each leaves, for the tests that crash a writer."""

import copy
import csv
from dataclasses import dataclass, field

SCHEMA = """
    CREATE SPACE s(vid_type = INT64, partition_num = 7); USE s;
    CREATE TAG t(n int NOT NULL DEFAULT 0); CREATE TAG INDEX by_n ON t(n); CREATE TAG u();
    CREATE EDGE e(n int); CREATE EDGE INDEX e_by_n ON e(n); CREATE EDGE loaded(n int);
    CREATE TAG page(body string); CREATE FULLTEXT TAG INDEX pages ON page(body)
"""
VIDS = range(60)
WORDS = ["ash", "birch", "cedar"]
# More than fit in one chunk, so that they go through the bulk loader.
LOADED_ROWS = 10_000


@dataclass
class Graph:
    """Each method that takes `random` changes the model, and returns the line that does the same to a database."""

    t: dict = field(default_factory=dict)
    u: dict = field(default_factory=dict)
    e: dict = field(default_factory=dict)
    pages: dict = field(default_factory=dict)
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
        for rows in (self.t, self.u, self.pages):
            for vid in vids:
                rows.pop(vid, None)
        self.e = {key: n for key, n in self.e.items() if not set(key) & set(vids)}
        return f"DELETE VERTEX {', '.join(map(str, vids))} WITH EDGE"

    def write_pages(self, random, number):
        pages = {vid: f"{random.choice(WORDS)} {number}" for vid in random.sample(VIDS, 6)}
        self.pages |= pages
        return f"INSERT VERTEX page(body) VALUES {', '.join(f'{vid}:({body!r})' for vid, body in pages.items())}"

    def transaction(self, random, number):
        steps = [Graph.upsert, *random.sample([*SMALL_WRITES, Graph.alter, Graph.create_or_drop_index], 3)]
        return f"BEGIN; {'; '.join(step(self, random, number) for step in steps)}; COMMIT"

    def roll_back(self, random, number):
        return copy.deepcopy(self).transaction(random, number).replace("COMMIT", "ROLLBACK")

    def compact(self, random, number):
        """The USE keeps the console from printing the job's table, so that it reports each step in one line."""
        return f"{random.choice(['SUBMIT JOB COMPACT', 'REBUILD FULLTEXT INDEX'])}; USE s"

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
            pages=dict(rows("LOOKUP ON page YIELD id(vertex), page.body")),
            defaults_of_u={row[0]: row[3] for row in rows("DESCRIBE TAG u")},
            indexes={row[0] for row in rows("SHOW EDGE INDEXES")},
            loaded=dict(rows("MATCH ()-[r:loaded]->() RETURN r.n, count(*)")),
        )
        assert graph.t == dict(rows("LOOKUP ON t WHERE t.n > 0 YIELD id(vertex), t.n"))
        assert graph.e == edges(f"GO FROM {vids} OVER e REVERSELY") == edges("LOOKUP ON e WHERE e.n > 0")
        for word in WORDS:
            found = dict(rows(f"LOOKUP ON page WHERE ES_QUERY(pages, {word!r}) YIELD id(vertex), page.body | LIMIT 99"))
            assert found == {vid: body for vid, body in graph.pages.items() if word in body}
        return graph


SMALL_WRITES = [Graph.insert_vertices, Graph.insert_edges, Graph.upsert, Graph.delete_with_edge, Graph.write_pages]
STEPS = [
    *SMALL_WRITES,
    Graph.alter,
    Graph.create_or_drop_index,
    Graph.load,
    Graph.transaction,
    Graph.roll_back,
    Graph.compact,
]


def run_line(session, line):
    """Does through the API what the console would do with a step's line."""
    if line.startswith(":import"):
        with open(line.split()[1]) as file:
            rows = [tuple(map(int, row)) for row in list(csv.reader(file))[1:]]
        session.execute_many("INSERT EDGE loaded(n) VALUES $a -> $b:($n)", ["a", "b", "n"], rows)
    else:
        session.execute(line)
