"""Random documents and query strings, and a matcher that scores them by reading every document.

A query is made together with its meaning, a function from the documents to their scores. So the matcher shares
neither the parser nor the analyzer with the engine. A document maps each field to its list of words.
"""

import re
from collections import Counter
from fnmatch import fnmatchcase
from functools import cache
from math import log

FIELDS = ("title", "body")
_PLAIN_WORDS = ["a", "ab", "ba", "abc", "acb", "cab", "abcabc", "abcacb", "near"]
WORDS = [*_PLAIN_WORDS, "dog's", "1,000", "a_b", "é", "中", "文", "😀"]
_SEPARATORS = [" ", " ", ", ", " - ", "\n", '" ', " (", " * ", "。", " \0"]
_WILDCARDS = ["*", "a*", "*b", "?b", "a?c*", "*c*", "d*'s", "?", "中*", "x*"]
_REGEXES = ["a.*", "[ab]+", "(abc){1,2}", "ab|ba", ".", "[^a]..?", "a+?b"]


def random_text(random):
    """A text, which may be NULL, and its words."""
    if random.random() < 0.15:
        return random.choice([None, "", "..."]), []
    words = random.choices(WORDS, k=random.choice([1, 2, 3, 5, 9]))
    return "".join(random.choice([word, word.upper()]) + random.choice(_SEPARATORS) for word in words), words


def random_query(random, fields=FIELDS, depth=0):
    """Clauses with an operator between each two, as text and as meaning."""
    texts, clauses = [], []
    for at in range(random.choice([1, 1, 2, 3, 4])):
        conjunction = random.choice(["OR", "OR", "||", "AND", "&&"]) if at else ""
        modifier = random.choice(["", "", "", "", "", "+", "-", "NOT ", "!"])
        text, meaning = _clause(random, fields, depth)
        is_and = conjunction in ("AND", "&&")
        if is_and and clauses[-1][0] == "may":
            clauses[-1][0] = "must"
        role = "must not" if modifier not in ("", "+") else "must" if modifier or is_and else "may"
        # Before a sign, a blank means OR. Between two plain words it makes them one text, which `_leaf` covers.
        texts.append(f"{'' if modifier and conjunction == 'OR' else conjunction} {modifier}{text}")
        clauses.append([role, meaning])

    def scores(documents):
        found = [(role, meaning(documents)) for role, meaning in clauses]
        must, may, must_not = ([part for role, part in found if role == each] for each in ("must", "may", "must not"))
        return {
            key: sum(part.get(key, 0) for part in must + may)
            for key, document in documents.items()
            if any(document.values())
            and all(key in part for part in must)
            and not any(key in part for part in must_not)
            and (must or not may or any(key in part for part in may))
        }

    return " ".join(texts), scores


def _clause(random, fields, depth):
    prefix = ""
    if random.random() < 0.3:
        fields = (random.choice(FIELDS),)
        prefix = f"{fields[0]}:"
    boost = random.choice([None, None, None, 4, 0.5, 0])
    if depth < 2 and random.random() < 0.2:
        text, meaning = random_query(random, fields, depth + 1)
        text = f"({text})"
    else:
        text, in_field = _leaf(random)

        def meaning(documents):
            each = [in_field({key: doc[field] for key, doc in documents.items() if doc[field]}) for field in fields]
            return {key: max(scores.get(key, 0) for scores in each) for scores in each for key in scores}

    if boost is None:
        return prefix + text, meaning
    return f"{prefix}{text}^{boost}", lambda documents: {key: s * boost for key, s in meaning(documents).items()}


def _leaf(random):
    """Its meaning takes the words of one field, for the documents that have any."""
    word, other = random.choices(WORDS, k=2)
    match random.choice(["word", "word", "word", "words", "phrase", "wildcard", "regex", "fuzzy"]):
        case "word":
            return random.choice([word, word.title()]), lambda texts: _bm25(texts, [word])
        case "words":
            text = random.choice([f"({word} {other})", f"{word}-{other}"])
            return text, lambda texts: _total([_bm25(texts, [word]), _bm25(texts, [other])])
        case "phrase":
            return f'"{word}, {other.upper()}"', lambda texts: _bm25(texts, [word, other])
        case "wildcard":
            pattern = random.choice(_WILDCARDS)
            return pattern.upper(), lambda texts: _constant(texts, lambda each: fnmatchcase(each, pattern))
        case "regex":
            pattern = random.choice(_REGEXES)
            python = pattern.replace("a+?", "a*")
            return f"/{pattern}/", lambda texts: _constant(texts, lambda each: re.fullmatch(python, each))
    written = random.choice(["", "", "1", "2"])
    edits = int(written) if written else (len(word) > 2) + (len(word) > 5)
    return f"{word}~{written}", lambda texts: _fuzzy(texts, word, edits)


def _constant(texts, fits):
    return {key: 1.0 for key, words in texts.items() if any(map(fits, words))}


def _total(parts):
    return {key: sum(part.get(key, 0) for part in parts) for part in parts for key in part}


def _idf(texts, word):
    holding = sum(word in words for words in texts.values())
    return log(1 + (len(texts) - holding + 0.5) / (holding + 0.5))


def _bm25(texts, phrase, idf=None):
    counts = Counter(
        key for key, words in texts.items() for at in range(len(words)) if words[at:][: len(phrase)] == phrase
    )
    idf = sum(_idf(texts, word) for word in phrase) if idf is None else idf
    average = sum(map(len, texts.values())) / max(len(texts), 1)
    return {key: idf * n * 2.2 / (n + 1.2 * (0.25 + 0.75 * len(texts[key]) / average)) for key, n in counts.items()}


def _fuzzy(texts, word, edits):
    near = {other for words in texts.values() for other in words if _distance(word, other) <= edits}
    idf = min((_idf(texts, other) for other in near), default=0)
    weights = {other: max(1 - _distance(word, other) / min(len(word), len(other)), 0) for other in near}
    return _total([_bm25(texts, [other], idf * weight) for other, weight in weights.items()])


@cache
def _distance(a, b):
    if not a or not b:
        return len(a + b)
    ways = [_distance(a[1:], b) + 1, _distance(a, b[1:]) + 1, _distance(a[1:], b[1:]) + (a[0] != b[0])]
    if len(a) > 1 and a[:2] == b[:2][::-1]:
        ways.append(_distance(a[2:], b[2:]) + 1)
    return min(ways)
