"""Reads Elasticsearch's query string, which is the syntax of Lucene's classic parser.

    group   = { [AND | OR] [+ | - | NOT] clause }
    clause  = [field ":"] (term ["~" [edits]] | "phrase" | /regex/ | "(" group ")") ["^" boost]

Its operators have no precedence. AND makes the clauses on both sides required, and OR changes nothing, so
`a OR b AND c` finds the rows with b and c, and ranks those with a higher.
"""

import re
from typing import NamedTuple, NoReturn

from ngqlite.errors import ExecutionError, LimitError, UnsupportedError
from ngqlite.fulltext.analyzer import MAX_WORD_LENGTH, lower_case, words_of
from ngqlite.fulltext.query import Boolean, Boosted, Fuzzy, Phrase, Query, Regex, Wildcard, Words
from ngqlite.fulltext.regex import translate_regex

MAX_CLAUSES = 1024
MAX_DEPTH = 30
MAX_BOOST = 1e9
MAX_EDITS = 2

_TERM_START = r"""(?:[^\s+\-!():^\[\]"{}~\\/]|\\.)"""
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<term>{_TERM_START}(?:{_TERM_START}|[+-])*+|[+\-!](?=\s))"""
    r"""|"(?P<phrase>(?:[^"\\]|\\.)*+)"|/(?P<regex>(?:[^/\\]|\\.)*+)/"""
    r"""|\^(?P<boost>[0-9]++(?:\.[0-9]++)?)|~(?P<fuzzy>[\w.]*+)|(?P<sign>.)|\Z)""",
    re.DOTALL,
)
_OPERATORS = {"AND": "AND", "&&": "AND", "OR": "OR", "||": "OR", "NOT": "NOT", "!": "NOT", "-": "NOT"}
# A term before one of these belongs to it, and not to a run of terms.
_TAKE_THE_TERM_BEFORE = (":", "boost", "fuzzy", "AND", "OR")
_FAULTS = {
    '"': "a phrase lacks its closing quote",
    "/": r"a regular expression lacks its closing / (a plain slash is written \/)",
    "^": "^ needs a number after it",
    "\\": "a backslash needs a character after it",
    "end": "it ends where a word should follow",
}
# No word holds these, and SQLite could not be given them.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class _Token(NamedTuple):
    """`kind` is a group of `_TOKEN`, or AND, OR, NOT, a sign, or `end`. A term with a wildcard is a `wildcard`."""

    kind: str
    text: str


def parse_query(text: str) -> Query | None:
    """None if the text holds no word, and so finds nothing."""
    if text.isascii() and text.isalnum() and text not in _OPERATORS and len(text) <= MAX_WORD_LENGTH:
        return Words(None, (text.lower(),))  # The commonest query needs no parser.
    return _Parser(text).query()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._pending = [_Token("end", "")] * 3 + _tokens(_UNSTORABLE.sub("\ufffd", text))[::-1]
        self._clauses = 0

    def query(self) -> Query | None:
        if self._peek() == "end":
            return None
        query = self._group(None, depth=0)
        if self._peek() != "end":
            self._fail("a ) has no ( before it")
        return query

    def _group(self, field: str | None, depth: int) -> Query | None:
        if depth > MAX_DEPTH:
            raise LimitError(f"The brackets of a full-text query may nest {MAX_DEPTH} deep at most.")
        clauses: list[tuple[str, Query]] = []
        is_first = True
        while is_first or self._peek() not in (")", "end"):
            conjunction = "" if is_first else self._take_any("AND", "OR")
            modifier = self._take_any("+", "NOT")
            is_first = False
            if conjunction == "AND" and clauses and clauses[-1][0] == "optional":
                clauses[-1] = "required", clauses[-1][1]
            if not conjunction and not modifier and self._is_loose_term(0) and self._is_loose_term(1):
                clause = self._run_of_terms(field)
            else:
                clause = self._clause(field, depth)
            if clause is not None:
                clauses.append((_role(conjunction, modifier), clause))
        return _combined(clauses)

    def _is_loose_term(self, ahead: int) -> bool:
        return self._peek(ahead) == "term" and self._peek(ahead + 1) not in _TAKE_THE_TERM_BEFORE

    def _run_of_terms(self, field: str | None) -> Query | None:
        """Terms with only blanks between them are one text, and so are scored in one property together."""
        terms = []
        while self._is_loose_term(0):
            terms.append(self._term(self._pending.pop()))
        return self._words(field, " ".join(terms), is_phrase=False)

    def _clause(self, field: str | None, depth: int) -> Query | None:
        if self._peek() in ("term", "wildcard") and self._peek(1) == ":":
            field = self._field(self._pending.pop())
            self._pending.pop()
        token = self._pending.pop()
        suffixes: dict[str, str] = {}
        if token.kind == "(":
            query = self._group(field, depth + 1)
            if not self._take_any(")"):
                self._fail("a ( is never closed")
            self._take_suffixes(suffixes, "boost")
        else:
            self._take_suffixes(suffixes, "boost", "fuzzy")
            query = self._leaf(field, token, suffixes.get("fuzzy"))
        if query is None or "boost" not in suffixes:
            return query
        if float(suffixes["boost"]) > MAX_BOOST:
            raise LimitError(f"A boost in a full-text query may be {MAX_BOOST:,.0f} at most.")
        return Boosted(query, float(suffixes["boost"]))

    def _take_suffixes(self, suffixes: dict[str, str], *kinds: str) -> None:
        """Each kind at most once, in any order."""
        while self._peek() in kinds and self._peek() not in suffixes:
            kind, text = self._pending.pop()
            suffixes[kind] = text

    def _field(self, token: _Token) -> str | None:
        name = _unescaped(token.text)
        if name == "*":
            return None
        if name == "_exists_":
            _refuse("_exists_", "Write property:* for the rows with a word in that property.")
        if "*" in name or token.kind == "wildcard":
            _refuse(f"A wildcard in a property's name, as in `{name}',")
        return name

    def _leaf(self, field: str | None, token: _Token, edits: str | None) -> Query | None:
        """`edits` is what follows a `~`, if there is one."""
        match token.kind:
            case "term" if edits is None:
                return self._words(field, self._term(token), is_phrase=False)
            case "term":
                self._count(1)
                word = lower_case(self._term(token))
                return Fuzzy(field, word, self._edits(word, edits or ""))
            case "phrase" if edits not in (None, "", "0"):
                _refuse(f'Proximity, as in "{token.text}"~{edits},')
            case "phrase":
                return self._words(field, _unescaped(token.text), is_phrase=True)
            case "wildcard" | "regex" if edits is not None:
                _refuse("A ~ after a wildcard or a regular expression")
            case "wildcard":
                self._count(1)
                return Wildcard(field, _glob(lower_case(self._without_range(token.text))))
            case "regex":
                self._count(1)
                return Regex(field, translate_regex(token.text))
            case "[" | "{":
                _refuse("A range, as in [a TO b],", rf"A plain bracket is written \{token.kind}.")
        spelling = {"boost": "^", "fuzzy": "~"}.get(token.kind, token.text)
        self._fail(_FAULTS.get(token.kind, f"{spelling} stands where a word should"))

    def _term(self, token: _Token) -> str:
        return _unescaped(self._without_range(token.text))

    def _without_range(self, term: str) -> str:
        if term[0] in "<>" and len(term) > 1:
            _refuse(f"A range, as in `{term}',")
        return term

    def _words(self, field: str | None, text: str, *, is_phrase: bool) -> Query | None:
        words = tuple(words_of(text))
        self._count(len(words))
        if not words:
            return None
        return Phrase(field, words) if is_phrase and len(words) > 1 else Words(field, words)

    def _edits(self, word: str, written: str) -> int:
        if not written:
            return 0 if len(word) < 3 else 1 if len(word) < 6 else MAX_EDITS
        if written not in ("0", "1", "2"):
            self._fail(f"~ takes 0, 1 or {MAX_EDITS} edits, not {written}")
        return int(written)

    def _count(self, clauses: int) -> None:
        self._clauses += clauses
        if self._clauses > MAX_CLAUSES:
            raise LimitError(f"A full-text query may have {MAX_CLAUSES} words at most.")

    def _peek(self, ahead: int = 0) -> str:
        return self._pending[-1 - ahead].kind

    def _take_any(self, *kinds: str) -> str:
        """The kind of the next token, which is taken, if it is one of these; else an empty string."""
        return self._pending.pop().kind if self._peek() in kinds else ""

    def _fail(self, reason: str) -> NoReturn:
        raise ExecutionError(f"Failed to parse query [{self._text}]: {reason}.")


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        if (kind := match.lastgroup) is None:
            break
        spelling = match[kind]
        if kind == "sign":
            kind = _OPERATORS.get(spelling, spelling)
        elif kind == "term" and len(spelling) > 1 and spelling in _OPERATORS:
            kind = _OPERATORS[spelling]
        elif kind == "term" and re.search(r"[*?]", re.sub(r"(?s)\\.", "", spelling)):
            kind = "wildcard"
        tokens.append(_Token(kind, spelling))
    return tokens


def _role(conjunction: str, modifier: str) -> str:
    if modifier == "NOT":
        return "prohibited"
    return "required" if modifier == "+" or conjunction == "AND" else "optional"


def _combined(clauses: list[tuple[str, Query]]) -> Query | None:
    if not clauses:
        return None
    if len(clauses) == 1 and clauses[0][0] != "prohibited":
        return clauses[0][1]

    def having(wanted: str) -> tuple[Query, ...]:
        return tuple(query for role, query in clauses if role == wanted)

    return Boolean(having("required"), having("optional"), having("prohibited"))


def _unescaped(text: str) -> str:
    return re.sub(r"(?s)\\(.)", r"\1", text)


def _glob(wildcard: str) -> str:
    """GLOB has no backslash. There, a sign stands for itself if it is alone in square brackets."""
    return re.sub(r"(?s)\\(.)", lambda escape: f"[{escape[1]}]" if escape[1] in "*?[" else escape[1], wildcard)


def _refuse(what: str, advice: str = "") -> NoReturn:
    raise UnsupportedError(f"{what} is not supported in a full-text query. {advice}".rstrip())
