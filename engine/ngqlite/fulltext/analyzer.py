"""Elasticsearch's standard analyzer: split at Unicode's word boundaries (UAX #29), and lower the case.

Each Han character is a word. An index stores what this makes of its rows, so a change here needs a new file format.
"""

MAX_WORD_LENGTH = 255
# The only ASCII characters, apart from letters and digits, that a word can hold: dog's, 1,000, a_b, a keycap emoji.
WORD_PUNCTUATION = "_.':,;\"#*"

# A combining character clings to whatever stands before it, even to a blank.
_NEVER_IN_A_WORD = "".join(c for c in map(chr, range(128)) if not c.isalnum() and c not in WORD_PUNCTUATION)
# Python lowers these two by rules of their own. Elasticsearch maps each character alone, to one character.
_SIMPLE_LOWER_CASE = str.maketrans({"İ": "i", "Σ": "σ"})


def lower_case(text: str) -> str:
    return text.lower() if text.isascii() else text.translate(_SIMPLE_LOWER_CASE).lower()


def words_of(text: str) -> list[str]:
    text = lower_case(text)
    if text.isascii() and text.replace(" ", "").isalnum():
        words = text.split()
    else:
        from apsw.unicode import word_iter

        words = [word.lstrip(_NEVER_IN_A_WORD) for word in word_iter(text, emoji=True, regional_indicator=True)]
    if len(text) <= MAX_WORD_LENGTH:
        return words
    return [word[start : start + MAX_WORD_LENGTH] for word in words for start in range(0, len(word), MAX_WORD_LENGTH)]
