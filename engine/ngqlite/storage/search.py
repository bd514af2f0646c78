"""Searching a full-text index, in the connection's snapshot.

FTS5 is only ever asked for words and phrases, which it gets bound and quoted. The operators of the query are applied
here, to the scores of those words. So Elasticsearch's rules hold, and no user's text is FTS5's syntax.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from heapq import nlargest
from itertools import chain
from math import exp, log, log1p
from typing import Any, NamedTuple

from ngqlite.catalog.model import FullTextIndex, Property, Schema
from ngqlite.fulltext.query import Boolean, Boosted, Fuzzy, Leaf, Phrase, Query, Regex, Wildcard, Words
from ngqlite.fulltext.scoring import rarity, reported, similar_words
from ngqlite.storage.file.fulltext import documents_table, same_key, vocabulary_table, words_table
from ngqlite.storage.file.layout import alive, primary_key, table_name
from ngqlite.storage.transactions.reader import Reader
from ngqlite.values.operators.patterns import matches

# The score of each matching row, by its number in the index.
Scores = dict[int, float]

_NO_LIMIT = -1
# In FTS5's `bm25`: k1 + 1, and the rarity of a word that half of the rows have, or more.
_SATURATION, _LEAST_RARITY = 2.2, 1e-6
_AFTER_EVERY_CHARACTER = "\U0010ffff"


class _Wanted(NamedTuple):
    """The scores that a caller needs: of the `best` so many rows, and only `among` these. It may get more."""

    best: int = _NO_LIMIT
    among: Collection[int] | None = None


class Searcher:
    """It serves one search. After it, `unknown_fields` has the properties that the query named and the index lacks."""

    def __init__(self, reader: Reader, schema: Schema, index: FullTextIndex) -> None:
        self._reader, self._schema, self._index = reader, schema, index
        self._by_name = {name: _Field(reader, index, schema.by_name[name]) for name in index.fields}
        self._key = ", ".join(f"d.{column}" for column in primary_key(schema) if column != "part")
        self.unknown_fields: set[str] = set()

    def best(self, query: Query, count: int, now: int) -> list[tuple[Any, ...]]:
        """The `count` best rows that have not expired: `(vid, score)` or `(src, rank, dst, score)`, best first.

        Rows with the same score come in the order in which they entered the index.
        """
        self._reader.prepare_to_search()
        if isinstance(query, Words) and len(query.words) == 1 and not alive(self._schema, "t"):
            return self._best_for_word(query.field, query.words[0], count)
        wanted = count
        while True:
            scores = self._scores(query, _Wanted(wanted))
            ranked = _ranked(scores, wanted)
            keys = self._live_keys(ranked, now)
            if len(keys) >= count or len(ranked) < wanted:
                return [(*keys[doc], reported(scores[doc])) for doc in ranked if doc in keys][:count]
            wanted *= 8  # Expired rows stay in the index until they are compacted.

    def _best_for_word(self, field_name: str | None, word: str, count: int) -> list[tuple[Any, ...]]:
        """The commonest search, by a shorter way. A row gets the score of its best property."""
        hits = [hit for field in self._fields(field_name) for hit in field.best(word, count, self._key)]
        rows: dict[int, tuple[Any, ...]] = {}
        for score, doc, key in sorted(hits, key=lambda hit: (-hit[0], hit[1])):
            rows.setdefault(doc, (*key, reported(score)))
        return list(rows.values())[:count]

    def _scores(self, query: Query, wanted: _Wanted) -> Scores:
        match query:
            case Boolean():
                return self._boolean_scores(query)
            case Boosted(inner, factor):
                scores = self._scores(inner, wanted if factor else _Wanted())
                return {doc: score * factor for doc, score in scores.items()}
        return _highest(self._leaf_scores(query, field, wanted) for field in self._fields(query.field))

    def _boolean_scores(self, query: Boolean) -> Scores:
        if query.required:
            # The rarest part goes first, since the others are scored only for its rows.
            rarest, *others = sorted(query.required, key=self._estimate)
            scores = self._scores(rarest, _Wanted(among=self._candidates(query.required)))
            for part in others:
                more = self._scores(part, _Wanted(among=scores))
                scores = {doc: score + more[doc] for doc, score in scores.items() if doc in more}
            for part in query.optional:
                more = self._scores(part, _Wanted(among=scores))
                for doc in more.keys() & scores.keys():
                    scores[doc] += more[doc]
        elif query.optional:
            scores = _summed(self._scores(part, _Wanted()) for part in query.optional)
        else:
            scores = dict.fromkeys(self._scores(Wildcard(None, "*"), _Wanted()), 0.0)
        for part in query.prohibited:
            for doc in self._scores(part, _Wanted(among=scores)).keys() & scores.keys():
                del scores[doc]
        return scores

    def _candidates(self, required: tuple[Query, ...]) -> list[int] | None:
        """The rows that have all the words which one property must hold. Finding those is cheaper than scoring."""
        by_field: dict[_Field, list[str]] = {}
        for part in required:
            if isinstance(part, Words) and len(part.words) == 1 and len(fields := self._fields(part.field)) == 1:
                by_field.setdefault(fields[0], []).append(part.words[0])
        return next((field.rows_with_all(words) for field, words in by_field.items() if len(words) > 1), None)

    def _estimate(self, query: Query) -> int:
        """About how many rows match. What would not gain from going later counts as 0."""
        if isinstance(query, Words):
            return sum(field.counts((word,))[1] for field in self._fields(query.field) for word in query.words)
        return 0

    def _fields(self, name: str | None) -> list["_Field"]:
        if name is None:
            return list(self._by_name.values())
        if name in self._by_name:
            return [self._by_name[name]]
        self.unknown_fields.add(name)
        return []

    def _leaf_scores(self, query: Leaf, field: "_Field", wanted: _Wanted) -> Scores:
        match query:
            case Words(_, [word]):
                return field.bm25((word,), wanted)
            case Words(_, words):
                return _summed(field.bm25((word,), _Wanted(among=wanted.among)) for word in words)
            case Phrase(_, words):
                return field.bm25(words, wanted)
            case Wildcard(_, pattern):
                return dict.fromkeys(field.rows_fitting(pattern, wanted.best), 1.0)
            case Regex(_, pattern):
                fitting = [word for word in field.vocabulary() if matches(word, pattern)]
                return dict.fromkeys(field.rows_with_any(fitting, wanted.best), 1.0)
            case Fuzzy(_, word, edits):
                return field.fuzzy(word, edits)

    def _live_keys(self, docs: list[int], now: int) -> dict[int, list[Any]]:
        schema = self._schema
        documents = documents_table(self._index)
        sql = f"SELECT doc, {self._key} FROM json_each(:docs) CROSS JOIN {documents} AS d ON doc = value"
        if condition := alive(schema, "t"):
            sql += f" CROSS JOIN {table_name(schema)} AS t ON {same_key(schema, 't', 'd')} AND {condition}"
        return {doc: key for doc, *key in _rows(self._reader, sql, {"docs": json.dumps(docs), "now": now})}


class _Field:
    """The words of one property."""

    def __init__(self, reader: Reader, index: FullTextIndex, prop: Property) -> None:
        self._reader = reader
        self._table, self._vocabulary = words_table(index, prop), vocabulary_table(index, prop)
        self._documents = documents_table(index)
        self._matching = f"FROM {self._table} WHERE {self._table} MATCH :phrase"
        self._counts: dict[tuple[str, ...], tuple[int, int]] = {}

    def bm25(self, phrase: tuple[str, ...], wanted: _Wanted) -> Scores:
        """Lucene's score for one word, or for several side by side."""
        rows, matching = self.counts(phrase)
        if not matching:
            return {}
        weight = sum(rarity(*self.counts((word,))) for word in phrase)
        return self._weighed(phrase, weight / _fts5_rarity(rows, matching), wanted)

    def best(self, word: str, count: int, key: str) -> list[tuple[float, int, list[Any]]]:
        """The score, number and `key` columns of a word's best rows, in no order, and mostly in one query.

        Under a huge weight a word saturates, so its score tells FTS5's rarity r. Lucene's is log(1 + e^r).
        """
        scores = f"-bm25({self._table}) AS score, -bm25({self._table}, 1e100) AS saturated"
        best = f"SELECT rowid AS doc, {scores} {self._matching} ORDER BY score DESC, rowid LIMIT :count"
        sql = f"SELECT saturated, score, doc, {key} FROM ({best}) CROSS JOIN {self._documents} AS d USING (doc)"
        rows = list(_rows(self._reader, sql, {"phrase": _quoted((word,)), "count": count}))
        if not rows:
            return []
        fts5_rarity = rows[0][0] / _SATURATION
        weight = log1p(exp(fts5_rarity)) if fts5_rarity > 2 * _LEAST_RARITY else rarity(*self.counts((word,)))
        factor = weight / fts5_rarity
        return [(score * factor, doc, values) for _, score, doc, *values in rows]

    def fuzzy(self, word: str, edits: int) -> Scores:
        """All the similar words count as equally rare. Otherwise a misspelling would outrank the word itself."""
        sql = f"SELECT term FROM {self._vocabulary} WHERE abs(length(term) - :length) <= :edits"
        similar = similar_words(word, edits, self._column(sql, {"length": len(word), "edits": edits}))
        counts = {other: self.counts((other,)) for other in similar}
        weight = min((rarity(*count) for count in counts.values()), default=0.0)
        return _summed(
            self._weighed((other,), weight * similarity / _fts5_rarity(*counts[other]), _Wanted())
            for other, similarity in similar.items()
        )

    def rows_fitting(self, pattern: str, wanted: int) -> Iterable[int]:
        if pattern == "*":
            return self._column(f"SELECT rowid FROM {self._table} ORDER BY rowid LIMIT :wanted", {"wanted": wanted})
        prefix = pattern.replace("?", "*").replace("[", "*").partition("*")[0]
        sql = f"SELECT term FROM {self._vocabulary} WHERE term >= :low AND term < :high AND term GLOB :pattern"
        words = self._column(sql, {"low": prefix, "high": prefix + _AFTER_EVERY_CHARACTER, "pattern": pattern})
        return self.rows_with_any(list(words), wanted)

    def rows_with_any(self, words: list[str], wanted: int) -> Iterator[int]:
        """At least the first `wanted` of them, since those are among the first `wanted` of some word."""
        sql = f"SELECT rowid {self._matching} ORDER BY rowid LIMIT :wanted"
        for word in words:
            self._reader.watch()
            yield from self._column(sql, {"phrase": _quoted((word,)), "wanted": wanted})

    def rows_with_all(self, words: list[str]) -> list[int]:
        phrases = " AND ".join(_quoted((word,)) for word in words)
        return list(self._column(f"SELECT rowid {self._matching}", {"phrase": phrases}))

    def vocabulary(self) -> Iterator[str]:
        for word in self._column(f"SELECT term FROM {self._vocabulary}", {}):
            self._reader.watch()
            yield word

    def counts(self, phrase: tuple[str, ...]) -> tuple[int, int]:
        """How many rows have words in this property, and how many have the phrase."""
        if phrase not in self._counts:
            sql = f"SELECT (SELECT ngq_rows({self._table}) {self._matching} LIMIT 1), count(*) {self._matching}"
            [self._counts[phrase]] = _rows(self._reader, sql, {"phrase": _quoted(phrase)})
        return self._counts[phrase]

    def _weighed(self, phrase: tuple[str, ...], factor: float, wanted: _Wanted) -> Scores:
        """FTS5's BM25 is negative. Apart from its measure of rarity, which `factor` replaces, it is Lucene's."""
        sql = f"SELECT rowid, bm25({self._table}) * :factor AS score {self._matching}"
        arguments = {"phrase": _quoted(phrase), "factor": -factor, "best": wanted.best}
        if wanted.among is not None and len(wanted.among) < self.counts(phrase)[1]:
            # Without the +, FTS5 would start a search for each row, and count the matches anew each time.
            sql += " AND +rowid IN (SELECT value FROM json_each(:among))"
            arguments["among"] = json.dumps(list(wanted.among))
        if wanted.best != _NO_LIMIT:
            sql += " ORDER BY score DESC, rowid LIMIT :best"
        self._reader.watch()
        return dict(_rows(self._reader, sql, arguments))

    def _column(self, sql: str, arguments: Mapping[str, Any]) -> Iterator[Any]:
        return (value for (value,) in _rows(self._reader, sql, arguments))


def _rows(reader: Reader, sql: str, arguments: Mapping[str, Any]) -> Iterator[Any]:
    return chain.from_iterable(reader.batches(sql, arguments))


def _quoted(phrase: tuple[str, ...]) -> str:
    return '"' + " ".join(phrase).replace('"', '""') + '"'


def _fts5_rarity(rows: int, matching: int) -> float:
    """As FTS5's `bm25` has it."""
    value = log((rows - matching + 0.5) / (matching + 0.5))
    return value if value > 0 else _LEAST_RARITY


def _summed(parts: Iterator[Scores]) -> Scores:
    total = next(parts, {})
    for part in parts:
        sums = {doc: total[doc] + part[doc] for doc in total.keys() & part.keys()}
        total = _merged(total, part, sums)
    return total


def _highest(parts: Iterator[Scores]) -> Scores:
    total = next(parts, {})
    for part in parts:
        highest = {doc: max(total[doc], part[doc]) for doc in total.keys() & part.keys()}
        total = _merged(total, part, highest)
    return total


def _merged(first: Scores, second: Scores, of_both: Scores) -> Scores:
    """It reuses the larger of the two."""
    smaller, larger = sorted((first, second), key=len)
    larger.update(smaller)
    larger.update(of_both)
    return larger


def _ranked(scores: Scores, count: int) -> list[int]:
    if not scores or not count:
        return []
    if len(scores) > count:
        lowest = nlargest(count, scores.values())[-1]
        scores = {doc: score for doc, score in scores.items() if score >= lowest}
    return sorted(sorted(scores), key=scores.__getitem__, reverse=True)[:count]
