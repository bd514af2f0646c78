"""Completion's first half: what fits at the cursor. It reads only the text, and knows no database.

The grammar says which keywords may come next. To the grammar all names are alike, so which kind of name fits is
read from the words before the cursor.
"""

import re
from typing import NamedTuple

from pygments.token import Comment, String, is_token_subtype

from ngqlite_console.lexer import NgqlLexer
from ngqlite_grammar import expected_next


class Fit(NamedTuple):
    """`partial` is the unfinished word at the cursor, and the other fields say what may replace it.

    `kinds` are `space`, `tag`, `edge`, `tag index`, `edge index`, `fulltext index`, `user`, `function` and `parameter`.
    `words` come from the statement itself, such as its aliases.
    """

    partial: str = ""
    keywords: frozenset[str] = frozenset()
    kinds: tuple[str, ...] = ()
    properties_of: tuple[str, ...] = ()
    words: tuple[str, ...] = ()


_LEXER = NgqlLexer()
_NAME = r"(?:[^\W\d]\w*|`[^`]*`)"
_MORE = rf"(?: {_NAME} ,)*"  # The earlier names of a list.
_IF = r"(?: IF(?: NOT)? EXISTS)?"
_NAMING = r"(?:DROP|CLEAR|ALTER|DESC|DESCRIBE|SHOW CREATE)"

# Each pattern is tried on the tokens before the cursor, joined by single spaces. The first that fits decides.
_KINDS_AFTER: dict[str, tuple[str, ...]] = {
    rf"USE|{_NAMING} SPACE{_IF}|ROLES IN|(?:GRANT|REVOKE) .* ON|CREATE SPACE .* AS": ("space",),
    rf"(?:{_NAMING}|REBUILD) TAG INDEX{_IF}{_MORE}": ("tag index",),
    rf"(?:{_NAMING}|REBUILD) EDGE INDEX{_IF}{_MORE}": ("edge index",),
    r"DROP FULLTEXT INDEX|ES_QUERY \(": ("fulltext index",),
    rf"{_NAMING} USER{_IF}|CHANGE PASSWORD|GRANT .* TO|REVOKE .* FROM": ("user",),
    rf"{_NAMING} TAG{_IF}|DELETE TAG{_MORE}|VERTEX ON|TAG INDEX(?: .* ON|ES BY)": ("tag",),
    rf"INSERT VERTEX{_IF}(?: {_NAME} \([^()]*\) ,)*|\((?: {_NAME})?(?: : {_NAME})* :|\$[$^] \.": ("tag",),
    rf"{_NAMING} EDGE{_IF}|(?:DELETE|INSERT) EDGE{_IF}|EDGE ON|OF|EDGE INDEX(?: .* ON|ES BY)": ("edge",),
    rf"OVER{_MORE}|SUBGRAPH (?:(?!WHERE|YIELD).)* (?:IN|OUT|BOTH){_MORE}": ("edge",),
    rf"\[(?: {_NAME})? :(?: {_NAME} \|(?: :)?)*": ("edge",),
    rf"LOOKUP ON|PROP ON{_MORE}": ("tag", "edge"),
}
_UPDATED = rf"(?:UPDATE|UPSERT) (?:(?:VERTEX|EDGE) ON|EDGE [^;]*? OF) ({_NAME})"
# The group is the tag or edge type whose properties fit.
_PROPERTIES_AFTER = (
    rf"INSERT (?:VERTEX|EDGE)(?:(?! VALUES ).)* ({_NAME}) \({_MORE}",
    rf"INDEX .* ON ({_NAME}) \((?:.* ,)?",
    rf"ALTER (?:TAG|EDGE) ({_NAME}) (?:.* )?(?:DROP|CHANGE) \((?:[^()]* ,)?",
    rf"ALTER (?:TAG|EDGE) ({_NAME}) RENAME(?: \((?:[^()]* ,)?)?",
    rf": ({_NAME}) \{{(?:[^{{}}]* ,)?",
    rf"{_UPDATED}(?: .*)? SET(?: (?:(?!WHEN |YIELD ).)* ,)?",
)
# The tags or edge types after ON, OF or OVER, or in a pattern.
_SCHEMA_MENTION = rf"(?:\bON|\bOF|\bOVER|[(\[](?: {_NAME})? :) ({_NAME}(?: (?:,|\|(?: :)?|:) {_NAME})*)"
# An alias, or the variable of a vertex or an edge in a pattern.
_VARIABLE = rf"(?:\bAS|(?:MATCH|[-,>=]) \(|- \[) ({_NAME})"


def what_fits(before: str, after: str = "") -> Fit:
    """`before` and `after` are the text of the request on each side of the cursor."""
    tokens = list(_LEXER.get_tokens_unprocessed(before))
    if tokens and any(is_token_subtype(tokens[-1][1], kind) for kind in (String, Comment)):
        return Fit()
    partial = tokens[-1][2] if tokens and re.fullmatch(r"\$?[^\W\d]\w*|\$|`[^`]*", tokens[-1][2]) else ""
    if partial.startswith("$"):
        return Fit(partial, kinds=("parameter",))
    if not partial and re.search(r"[\w`]\Z", before[-1:]):
        return Fit()
    prefix = before.removesuffix(partial)
    statement = _spaced(prefix).rpartition(";")[2].strip()
    # A name stands in for the word at the cursor, so that what follows is not read as the start of a statement.
    rest = _spaced("_ " + after).partition(";")[0]
    keywords = frozenset(expected_next(prefix.replace("\\\n", " \n")))
    return _fit(statement, f"{statement} {rest}", keywords)._replace(partial=partial)


def _fit(statement: str, whole: str, keywords: frozenset[str]) -> Fit:
    for pattern, kinds in _KINDS_AFTER.items():
        if _ends(statement, pattern):
            return Fit(kinds=kinds, keywords=keywords)
    for pattern in _PROPERTIES_AFTER:
        if owner := _ends(statement, pattern):
            return Fit(properties_of=_names(owner[1]), keywords=keywords & {"TO"})  # As in RENAME TO.
    if statement.endswith(" ."):
        return _after_dot(statement, whole)
    if "CASE" not in keywords:
        return Fit(keywords=keywords)
    # Where CASE fits, any expression does.
    if _ends(statement, rf"LOOKUP ON {_NAME} WHERE"):
        keywords |= {"ES_QUERY"}  # To the grammar it is a call like any other.
    updated = re.search(_UPDATED, statement, re.IGNORECASE)
    variables = _all_names(_VARIABLE, statement)
    is_cypher = re.search(r"(?i)\bMATCH\b", statement)
    return Fit(
        keywords=keywords,
        kinds=("function",),
        properties_of=_names(updated[1]) if updated else (),
        words=variables if is_cypher else variables + _all_names(_SCHEMA_MENTION, whole),
    )


def _after_dot(statement: str, whole: str) -> Fit:
    """`statement` ends at the cursor, and `whole` goes on past it."""
    if _ends(statement, r"\$- \."):
        upstream = statement.rpartition(" | ")[0]
        return Fit(words=_all_names(rf"\bAS ({_NAME})", upstream))
    if tag := _ends(statement, rf"\. ({_NAME}) \."):  # v.player.
        return Fit(properties_of=_names(tag[1]))
    if _ends(statement, r"(?:EDGE|VERTEX)(?: \))? \."):  # properties(edge).
        return Fit(properties_of=_all_names(_SCHEMA_MENTION, whole))
    owner = _ends(statement, rf"(?P<name>{_NAME})(?P<call_end> \))? \.")  # serve. or v. or properties(v).
    if owner is None:
        return Fit()
    declared = _declaration(owner["name"], whole)
    if declared is None:  # No variable, so a tag or an edge type.
        return Fit(properties_of=_names(owner["name"]))
    schemas = _names(declared["schemas"])
    if declared["vertex"] and not owner["call_end"]:  # A vertex's tag comes before its property.
        return Fit(words=schemas) if schemas else Fit(kinds=("tag",))
    return Fit(properties_of=schemas)


def _declaration(variable: str, statement: str) -> re.Match[str] | None:
    """Where a pattern names `variable`, as in `(v:player` or `-[e:serve|follow`."""
    vertex_start = r"(?:(?i:MATCH)|[-,>=]) (?P<vertex>\()"
    edge_start = r"- \["
    schemas = rf"(?P<schemas>(?: [:|]| {_NAME})*)"
    return re.search(rf"(?:{vertex_start}|{edge_start}) {re.escape(variable)}{schemas} ", statement)


def _spaced(text: str) -> str:
    """The tokens of `text` with one space between them, no comments, and nothing inside strings."""
    tokens = (token for token in _LEXER.get_tokens_unprocessed(text) if not is_token_subtype(token[1], Comment))
    kept = ('""' if is_token_subtype(kind, String) else word for _, kind, word in tokens)
    return " ".join(word for word in kept if word.strip() not in ("", "\\"))


def _ends(statement: str, pattern: str) -> re.Match[str] | None:
    return re.search(rf"(?:^| )(?:{pattern})$", statement, re.IGNORECASE)


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip("`") for name in re.findall(_NAME, text))


def _all_names(pattern: str, text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_names(" ".join(re.findall(pattern, text, re.IGNORECASE)))))
