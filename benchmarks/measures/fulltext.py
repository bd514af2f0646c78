"""Full-text search against bare FTS5, on one short document for each edge of the graph.

The words follow Zipf's law. Bare FTS5 has one table, merged into one segment as ours is.
It gives the ten best rowids by its own BM25.
"""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import accumulate
from random import Random
from time import perf_counter

import apsw

import ngqlite
from benchmarks.bench import Bench, progress
from benchmarks.engines import Rows
from benchmarks.report import Figure, Finding, duration
from benchmarks.timing import Entrant, race, require_same
from benchmarks.workloads import Arguments

_VOCABULARY = 50_000
_BUILD = "full text: index the documents"
# Each query's text, which reads the same to both, with the rank of its first word and how often it is run.
_QUERIES = {
    "full text: a common word": ("w{0}", 10, 20),
    "full text: an ordinary word": ("w{0}", 1_000, 200),
    "full text: a rare word": ("w{0}", 40_000, 1_000),
    "full text: either of two words": ("w{0} OR w{0}0", 100, 40),
    "full text: both of two words": ("w{0} AND w{0}0", 30, 40),
    "full text: a phrase": ('"w{0} w0"', 10, 20),
}


def measure(bench: Bench) -> Iterator[Finding]:
    if not any(map(bench.wants, [_BUILD, *_QUERIES])):
        return
    progress(f"indexing {bench.graph.edges:,} documents")
    documents = _documents(bench.graph.edges, Random(bench.graph.seed))
    with (
        bench.new_file() as path,
        ngqlite.connect(path) as session,
        closing(apsw.Connection(str(path.with_name("bare.db")))) as bare,
    ):
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG page(body string)")
        session.execute_many("INSERT VERTEX page VALUES $id:($body)", ["id", "body"], enumerate(documents))
        ours, theirs = _index(session), _index_bare(bare, documents)
        if bench.wants(_BUILD):
            yield _beside_bare(f"{_BUILD}, {len(documents):,} of them", ours, theirs)
        for work, (form, rank, count) in _QUERIES.items():
            if bench.wants(work):
                texts: list[Arguments] = [
                    {"text": form.format(rank + n)} for n in range(2 if bench.answers_only else count)
                ]
                yield _compare(work, texts, session, bare)


def _documents(count: int, random: Random) -> list[str]:
    words = [f"w{rank}" for rank in range(_VOCABULARY)]
    weights = list(accumulate(1 / (rank + 1) for rank in range(_VOCABULARY)))
    return [" ".join(random.choices(words, cum_weights=weights, k=random.randint(4, 12))) for _ in range(count)]


def _index(session: ngqlite.Session) -> float:
    started = perf_counter()
    session.execute("CREATE FULLTEXT TAG INDEX words ON page(body)")
    return perf_counter() - started


def _index_bare(bare: apsw.Connection, documents: list[str]) -> float:
    started = perf_counter()
    with bare:
        bare.execute("CREATE VIRTUAL TABLE page USING fts5(body)")
        bare.executemany("INSERT INTO page(rowid, body) VALUES (?, ?)", enumerate(documents))
        bare.execute("INSERT INTO page(page) VALUES ('optimize')")
    return perf_counter() - started


def _compare(work: str, texts: list[Arguments], session: ngqlite.Session, bare: apsw.Connection) -> Finding:
    def search(limit: int, arguments: Arguments) -> Rows:
        query = f"LOOKUP ON page WHERE ES_QUERY(words, $text) YIELD id(vertex), score() | LIMIT {limit}"
        return session.execute(query, arguments).rows

    def search_bare(limit: int, arguments: Arguments) -> Rows:
        query = f"SELECT rowid, rank FROM page WHERE page MATCH :text ORDER BY rank LIMIT {limit}"
        return bare.execute(query, arguments).fetchall()

    # The two weigh words a little differently, so only whole answers can be compared, and without their scores.
    if len(everything := search_bare(10_000, texts[-1])) < 10_000:
        answers = {"ngqlite": search(10_000, texts[-1]), "FTS5": everything}
        require_same(work, {name: [row[:1] for row in rows] for name, rows in answers.items()})
    entrants = {"ours": Entrant(partial(search, 10), texts), "bare": Entrant(partial(search_bare, 10), texts)}
    outcomes = race(entrants, turn=10)
    return _beside_bare(work, outcomes["ours"].seconds, outcomes["bare"].seconds)


def _beside_bare(work: str, ours: float, bare: float) -> Figure:
    return Figure(work, f"{duration(ours)}, where bare FTS5 takes {duration(bare)}")
