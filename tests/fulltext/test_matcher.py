"""Searches agree with a brute-force matcher, whatever writes have made the index."""

from random import Random

import pytest

import ngqlite
from support.text_matcher import FIELDS, random_query, random_text


class Corpus:
    """A tag or an edge type, and beside it the words that each of its rows should have."""

    def __init__(self, session, kind, random):
        self.session, self.kind, self.random, self.documents = session, kind, random, {}
        self.key = "$k" if kind == "TAG" else "0 -> 1 @ $k"
        self.element = "VERTEX" if kind == "TAG" else "EDGE"
        session.execute("CREATE SPACE s(vid_type = INT64, partition_num = 3); USE s")
        session.execute(f"CREATE {kind} page(title string, body string, n int)")

    def write(self):
        random, session, key = self.random, self.session, self.random.randrange(30)
        (title, title_words), (body, body_words) = random_text(random), random_text(random)
        whole, values = {"title": title_words, "body": body_words}, {"k": key, "title": title, "body": body}
        row = f"page(title, body) VALUES {self.key}:($title, $body)"
        match random.choice(["insert", "insert", "if absent", "many", "upsert", "other", "delete", "rollback"]):
            case "insert":
                session.execute(f"INSERT {self.element} {row}", values)
                self.documents[key] = whole
            case "if absent":
                session.execute(f"INSERT {self.element} IF NOT EXISTS {row}", values)
                self.documents.setdefault(key, whole)
            case "many":
                rows = [(key, "replaced", None), (key, title, body), (key + 1, title, body)]
                session.execute_many(f"INSERT {self.element} {row}", list(values), rows)
                self.documents[key] = self.documents[key + 1] = whole
            case "upsert":
                session.execute(f"UPSERT {self.element} ON page {self.key} SET body = $body", values)
                self.documents[key] = self.documents.get(key, {"title": []}) | {"body": body_words}
            case "other":
                session.execute(f"UPSERT {self.element} ON page {self.key} SET n = 1", values)
                self.documents.setdefault(key, dict.fromkeys(FIELDS, ()))
            case "delete":
                session.execute("DELETE VERTEX $k" if self.kind == "TAG" else f"DELETE EDGE page {self.key}", values)
                self.documents.pop(key, None)
            case "rollback" if not session.in_transaction:
                session.execute(f"BEGIN; INSERT {self.element} {row}; ROLLBACK", values)

    def search(self, text, limit):
        key = "id(vertex)" if self.kind == "TAG" else "rank(edge)"
        query = f"LOOKUP ON page WHERE ES_QUERY(words, $text) YIELD {key}, score() | LIMIT {limit}"
        return self.session.execute(query, {"text": text}).rows


@pytest.mark.parametrize(("seed", "kind"), [(1, "TAG"), (2, "EDGE")])
def test_rows_scores_and_order(seed, kind):
    random, found = Random(seed), 0
    with ngqlite.connect() as session:
        corpus = Corpus(session, kind, random)
        for _ in range(20):
            corpus.write()
        session.execute(f"CREATE FULLTEXT {kind} INDEX words ON page(title, body)")
        for _ in range(250):
            if random.random() < 0.1:
                session.execute("COMMIT" if session.in_transaction else "BEGIN")
            corpus.write()
            text, meaning = random_query(random)
            rows = corpus.search(text, 100)
            assert dict(rows) == pytest.approx(meaning(corpus.documents), rel=1e-6), text
            assert len(dict(rows)) == len(rows) and rows == sorted(rows, key=lambda row: -row[1]), text
            assert corpus.search(text, "1, 2") == rows[1:3], text
            found += bool(rows)
        assert session.check() == []
        session.execute("ROLLBACK")
    assert found > 150
