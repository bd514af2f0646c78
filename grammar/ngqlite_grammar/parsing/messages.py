"""Words a syntax error: NebulaGraph's opening, then what is wrong and what could stand there."""

import difflib
import unicodedata
from functools import cache

from ngqlite_grammar.errors import ParseError, Refusal
from ngqlite_grammar.parsing.automaton import Recognizer, expected_next
from ngqlite_grammar.parsing.habits import pointer
from ngqlite_grammar.scanning.keywords import CONTEXTUAL, KEYWORDS, RESERVED
from ngqlite_grammar.scanning.lexical import OUT_OF_RANGE
from ngqlite_grammar.scanning.scanner import END, RawToken, scan

_MOST_LISTED = 10
_EXCERPT_LENGTH = 80
_FAULTS = {
    "UNCLOSED_STRING": ("Unterminated string:", r"a string ends on its line; write \n for a line break"),
    "UNCLOSED_NAME": ("Unterminated name:", "the closing backtick is missing"),
    "UNCLOSED_COMMENT": ("unterminated comment", "the closing */ is missing"),
    "MIN_MAGNITUDE": (OUT_OF_RANGE, "an integer has 64 bits"),
}
_DESCRIPTIONS = {
    "NAME": "a name",
    "VARIABLE": "a $variable",
    "EDGE_FIELD": "an edge field such as _dst",
    "STRING_LITERAL": "a string",
    "INTEGER": "an integer",
    "DECIMAL": "a float",
    "ADDRESS": "an address",
    END: "the end",
}
_KNOWN_SLIPS = {
    (";", "EXPLAIN"): "EXPLAIN must come first in its request",
    (";", "PROFILE"): "PROFILE must come first in its request",
    ("{", "}"): "an empty map is written MAP{}, and an empty set SET{}",
    ("|", "MATCH"): "MATCH cannot follow a pipe; pass rows on with WITH",
    ("=", "MATCH"): "MATCH cannot fill a variable; pass rows on with WITH",
    ("|", "|"): "|| is not an operator; write OR, or + to join strings",
}
_LOOKALIKES = {
    **dict.fromkeys("“”„‟«»「」『』", '"'),
    **dict.fromkeys("‘’‚‛´", "'"),
    **dict.fromkeys("‐‑‒–—−", "-"),
    **{"。": ".", "、": ",", "【": "[", "】": "]", "《": "<", "》": ">"},
}


def refused(text: str, refusal: Refusal) -> ParseError:
    offset = refusal.offset or 0
    token = next((token for _, token, _ in scan(text[offset : offset + _EXCERPT_LENGTH], previous="")), "")
    return ParseError(_message(refusal.problem, text, token, offset, refusal.advice), offset)


def unexpected(text: str, tokens: list[RawToken], culprit: RawToken, start: str) -> ParseError:
    """The error for a token that the grammar cannot take."""
    kind, token, offset = culprit
    if kind in _FAULTS:
        problem, advice = _FAULTS[kind]
        return ParseError(_message(problem, text, token, offset, advice), offset, kind == "UNCLOSED_COMMENT")
    recognizer = Recognizer(start)
    recognizer.feed(tokens)
    expected = recognizer.expected()
    if kind == END:
        _, token, offset = tokens[-1] if tokens else culprit
        advice = f"the text ends here; expected {_listing(expected)}"
        return ParseError(_message("syntax error", text, token, offset, advice), offset + len(token), True)
    before = [each for each in tokens if each[2] < offset]
    if kind == "STRAY":
        advice = _stray(token)
    else:
        advice = pointer(before, culprit, expected) or _advice(kind, token, before[-1][0] if before else "", expected)
    return ParseError(_message("syntax error", text, token, offset, advice), offset)


def _message(problem: str, text: str, token: str, offset: int, advice: str) -> str:
    # One character says little, so NebulaGraph shows it with what follows.
    excerpt = token[:_EXCERPT_LENGTH] if len(token) > 1 else text[offset : offset + 8]
    excerpt = excerpt.partition("\n")[0].rstrip("\r")
    return f"{problem} near `{excerpt}'" + (f": {advice}" if advice else "")


def _advice(kind: str, token: str, previous: str, expected: frozenset[str]) -> str:
    if known := _KNOWN_SLIPS.get((previous, kind)):
        return known
    if kind == "=" and "==" in expected:
        return "equality is written =="
    if kind in ("ORDER", "GROUP", "LIMIT") and "|" in expected:
        return f"outside MATCH, {kind} follows a pipe: write | before it"
    if previous == "NAME" and expected == {"("}:
        return "a VID is a quoted string or an integer, and a bare name would have to start a call"
    advice = f"expected {_listing(expected)}"
    if kind in RESERVED and "NAME" in expected:
        return f"{advice}. {kind} is reserved; as a name it is written `{token}`"
    keywords = sorted(expected & (KEYWORDS | CONTEXTUAL))
    if (kind == "NAME" or kind in KEYWORDS) and (nearest := _nearest(token[:40].upper(), keywords)):
        return f"{advice}. Did you mean {nearest}?"
    return advice


def _nearest(word: str, keywords: list[str]) -> str | None:
    candidates = difflib.get_close_matches(word, keywords, 1, 0.7)
    for keyword in keywords:
        is_shuffled = sorted(keyword) == sorted(word)  # FORM for FROM
        is_lengthened = len(keyword) >= 3 and word.startswith(keyword)  # INTEGER for INT
        if is_shuffled or is_lengthened:
            candidates.append(keyword)
    return candidates[0] if candidates else None


def _stray(token: str) -> str:
    if token[0] == "_":
        return f"a name that starts with _ is written `{token[:_EXCERPT_LENGTH]}`"
    if token == "&":
        return "& is not an operator; write AND, or bit_and()"
    if token == "^":
        return "^ is not an operator; write pow(), or bit_xor()"
    if token == "$":
        return "$ starts a variable, whose name starts with a letter"
    if token.isascii() and token.isprintable():
        return f"{token} has no meaning outside a string"
    name = f"U+{ord(token):04X} {unicodedata.name(token, '')}".strip()
    plain = _LOOKALIKES.get(token) or unicodedata.normalize("NFKC", token)
    if plain == token or not plain.isascii():
        return f"{name} has no meaning outside a string"
    if plain.isspace():
        return f"{name} is not a blank; type a plain space"
    if token in "“”„‟‘’‚‛":
        sort = "a curly quote"
    elif token >= "\u3000":
        sort = "full-width punctuation"
    else:
        sort = "not ASCII"
    return f"{token} is {sort} ({name}); type {plain} instead"


def _listing(expected: frozenset[str]) -> str:
    """The expected kinds in words, with the large families folded into one phrase each."""
    phrases = []
    for phrase, family in _families():
        if family <= expected:
            phrases.append(phrase)
            expected -= family
    phrases += sorted(kind if kind.isidentifier() else f"`{kind}'" for kind in expected - _DESCRIPTIONS.keys() - {";"})
    phrases += [phrase for kind, phrase in _DESCRIPTIONS.items() if kind in expected]
    if len(phrases) > _MOST_LISTED + 1:
        phrases[_MOST_LISTED:] = [f"one of {len(phrases) - _MOST_LISTED} more"]
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} or {phrases[-1]}"


@cache
def _families() -> list[tuple[str, frozenset[str]]]:
    return [
        ("a statement", expected_next(";") - {END, ";"}),
        ("an expression", expected_next("YIELD NOT")),
        ("an operand", expected_next("YIELD 1 +")),
        ("an operator", expected_next("YIELD (1") - {")"}),
        ("a VID", expected_next("GO FROM 1,")),
        ("an edge", expected_next("MATCH shortestPath(()") - {")"}),
        ("a type such as INT, DOUBLE or STRING", expected_next("CREATE TAG t(a")),
    ]
