"""Lucene's measures of how well a word matches."""

import struct
from collections.abc import Iterable
from functools import lru_cache
from math import log

MAX_FUZZY_WORDS = 50
_LARGEST_FLOAT32 = 3.4028234e38


def rarity(rows: int, matching: int) -> float:
    """BM25's inverse document frequency, for a word that `matching` of `rows` hold."""
    return log(1 + (rows - matching + 0.5) / (matching + 0.5))


def similar_words(word: str, edits: int, vocabulary: Iterable[str]) -> dict[str, float]:
    """The words that a fuzzy query stands for, each with its similarity from 0 to 1. The most similar come first."""
    letters, found = set(word), []
    for other in vocabulary:
        # Each letter that only one of the two has takes an edit. That rules out most words cheaply.
        if len(letters.difference(other)) <= edits and (distance := edit_distance(word, other)) <= edits:
            found.append((1 - distance / min(len(word), len(other)), other))
    found.sort(key=lambda pair: (-pair[0], pair[1]))
    return {other: max(similarity, 0.0) for similarity, other in found[:MAX_FUZZY_WORDS]}


def edit_distance(first: str, second: str) -> int:
    """An edit adds, drops or replaces a character, or swaps two neighbours."""
    # Three rows of the usual table: the distances from a prefix of `first` to each prefix of `second`.
    before_last: list[int] = []
    last = list(range(len(second) + 1))
    for i, mine in enumerate(first, 1):
        row = [i]
        for j, theirs in enumerate(second, 1):
            distance = min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (mine != theirs))
            if i > 1 and j > 1 and mine == second[j - 2] and theirs == first[i - 2]:
                distance = min(distance, before_last[j - 2] + 1)
            row.append(distance)
        before_last, last = last, row
    return last[-1]


@lru_cache(maxsize=64)  # Texts of one length mostly share a score.
def reported(score: float) -> float:
    """Elasticsearch gives a score as a 32-bit float, in the fewest digits that tell it from its neighbours."""
    narrow = struct.pack("f", min(score, _LARGEST_FLOAT32))
    [exact] = struct.unpack("f", narrow)
    for digits in (6, 7, 8):
        if struct.pack("f", short := float(f"{exact:.{digits}g}")) == narrow:
            return short
    return float(f"{exact:.9g}")
