"""Every difference between the three dialects. The tables in docs/compatibility.md are generated from this file.

The default dialect accepts everything, `strict=True` what NebulaGraph's master accepts, and `strict="3.8"` only what
released clusters accept. Code asks `dialect.allow(EXTENSION)` where it meets a form that a cluster would refuse, and
`dialect.has(QUIRK)` where a cluster's answer is not ours.
"""

from typing import Final, NamedTuple

from ngqlite.errors import Error, ExecutionError, PermissionDeniedError, QuerySyntaxError, SemanticError

RELEASED: Final = "3.8"


class Extension(NamedTuple):
    """A form that the default dialect accepts, and how a strict one refuses it. `{}` in `message` takes the culprit.

    With `released_only`, `strict=True` accepts it too: either master has it, or that dialect has always let it pass.
    """

    what: str
    example: str
    error: type[Error]
    message: str
    released_only: bool = False


class Quirk(NamedTuple):
    """A behaviour of NebulaGraph's that the strict dialects keep, or with `released_only` "3.8" alone."""

    theirs: str
    ours: str
    released_only: bool = False


class Dialect(NamedTuple):
    """`strict` is False, True or `RELEASED`."""

    strict: bool | str

    def refuses(self, extension: Extension) -> bool:
        return self._follows_nebulagraph(extension)

    def allow(self, extension: Extension, culprit: str = "", offset: int | None = None) -> None:
        """Raises the extension's error, unless this dialect accepts it."""
        if self.refuses(extension):
            raise extension.error(extension.message.format(culprit), offset=offset)

    def has(self, quirk: Quirk) -> bool:
        return self._follows_nebulagraph(quirk)

    def header(self, alias: str, spelling: str) -> str:
        """The name of a column whose alias was written as `spelling`, and is `alias` with keywords folded."""
        return alias if self.has(KEYWORD_ALIAS_FOLDED) else spelling

    def _follows_nebulagraph(self, difference: Extension | Quirk) -> bool:
        return self.strict == RELEASED if difference.released_only else bool(self.strict)


# ---- What both strict dialects refuse

NO_YIELD = Extension(
    "FETCH, GO and LOOKUP without YIELD, as in 2.x",
    'GO FROM "a" OVER follow',
    SemanticError,
    "Missing yield clause.",
)
EDGE_AS_SOURCE = Extension(
    "`$^` for the edge that is being updated, as in 2.x",
    'UPDATE EDGE ON follow "a" -> "b" SET degree = $^.follow.degree + 1',
    SemanticError,
    "Has wrong expr in `{}': write a property of the edge without `$^'.",
)
NO_INDEX = Extension(
    "LOOKUP on a tag or edge type without an index",
    "LOOKUP ON team YIELD id(vertex)",
    ExecutionError,
    "There is no index to use at runtime: `{}' has none.",
)
PARAMETER_AS_VID = Extension(
    "A parameter as a VID",
    "FETCH PROP ON player $v YIELD player.age",
    QuerySyntaxError,
    "Parameter is not supported in vid near `{}'",
)
DOUBLE_MINUS = Extension(
    "Two minus signs without a space",
    "YIELD 1--1",
    QuerySyntaxError,
    "syntax error near `--': put a space between the signs.",
)
TRANSACTIONS = Extension(
    "Transactions",
    "BEGIN; ROLLBACK",
    QuerySyntaxError,
    "syntax error near `{}': NebulaGraph has no transactions.",
)
RENAME = Extension(
    "Renaming a space, tag, edge type or property",
    "ALTER TAG team RENAME TO club",
    QuerySyntaxError,
    "syntax error near `RENAME': NebulaGraph cannot rename a space, tag, edge type or property.",
)
ORDER_BY_EXPRESSION = Extension(
    "ORDER BY on an expression that is not a returned column",
    "MATCH (p:player) RETURN id(p) ORDER BY p.player.age",
    SemanticError,
    "Only column name can be used as sort item: NebulaGraph has no ORDER BY on an expression such as `{}'.",
)
PIPED_ORDER_BY_EXPRESSION = Extension(
    "ORDER BY on an expression after a pipe",
    "YIELD -1 AS n | ORDER BY abs($-.n)",
    SemanticError,
    "Order by with invalid expression `{}': NebulaGraph has no ORDER BY on an expression, only on a column.",
)
OPTIONAL_WHERE = Extension(
    "WHERE on OPTIONAL MATCH",
    "MATCH (p:player) OPTIONAL MATCH (p)-[f:follow]->() WHERE f.degree > 90 RETURN f",
    QuerySyntaxError,
    "Where clause in optional match is not supported. near `WHERE'",
)
MATCH_INTO_PIPE = Extension(
    "MATCH before a pipe",
    "MATCH (p:player) RETURN id(p) AS id | GO FROM $-.id OVER follow YIELD dst(edge)",
    QuerySyntaxError,
    "syntax error near `|': in NebulaGraph, MATCH cannot feed a pipe.",
)
PIPED_INSERT = Extension(
    "INSERT after a pipe",
    'YIELD "c" AS id | INSERT VERTEX player(age) VALUES $-.id:(20)',
    QuerySyntaxError,
    "syntax error near `INSERT': in NebulaGraph, INSERT cannot follow a pipe.",
)
COMPUTED_KEY = Extension(
    "A VID or a rank that is computed from a column",
    'YIELD {id: "a"} AS m | FETCH PROP ON player $-.m.id YIELD player.age',
    SemanticError,
    "`{}' is not an evaluable expression: in NebulaGraph, a VID is a constant or a column.",
)
CALL_AS_RANK = Extension(
    "A function's result as a rank",
    'FETCH PROP ON follow "a" -> "b"@abs(-1) YIELD follow.degree',
    QuerySyntaxError,
    "syntax error near `{}': in NebulaGraph, no function can give a rank.",
)
INPUT_IN_UPDATE = Extension(
    "`$-` in the SET or WHEN of an UPDATE or UPSERT",
    'YIELD "a" AS id, 30 AS n | UPDATE VERTEX ON player $-.id SET age = $-.n',
    SemanticError,
    "Has wrong expr in `{}': in NebulaGraph, an UPDATE reads only its keys from the input.",
)
COMPUTED_SEARCH = Extension(
    "A parameter or an expression as the query of ES_QUERY",
    "LOOKUP ON team WHERE ES_QUERY(team_words, $v) YIELD id(vertex)",
    QuerySyntaxError,
    "syntax error near `{}': in NebulaGraph, ES_QUERY takes only a quoted string.",
)

# ---- What "3.8" alone refuses

EMPTY_LIST = Extension(
    "An empty list without `LIST`",
    "YIELD []",
    QuerySyntaxError,
    "syntax error near `[]': NebulaGraph 3.8 needs `LIST[]' for an empty list.",
    released_only=True,
)
COLLECTION_PROPERTY = Extension(
    "List and set properties",
    "CREATE TAG post(labels list<string>)",
    QuerySyntaxError,
    "syntax error near `{}': NebulaGraph 3.8 has no list or set properties.",
    released_only=True,
)
UPDATE_OF_SEVERAL = Extension(
    "UPDATE or UPSERT of several vertices or edges",
    'UPDATE VERTEX ON player "a", "b" SET age = 30',
    QuerySyntaxError,
    "syntax error near `,': NebulaGraph 3.8 updates one vertex or edge in a statement.",
    released_only=True,
)
PIPED_UPDATE = Extension(
    "UPDATE or UPSERT in a pipe, or of a variable's rows",
    'YIELD "a" AS id | UPDATE VERTEX ON player $-.id SET age = 30',
    QuerySyntaxError,
    "syntax error near `{}': in NebulaGraph 3.8 it stands alone, and takes no input.",
    released_only=True,
)
UNRELEASED_FUNCTION = Extension(
    "The functions `md5`, `setadd` and `erase`",
    'YIELD md5("a")',
    QuerySyntaxError,
    "Unknown function  near `{}': NebulaGraph 3.8 lacks it.",
    released_only=True,
)
PIPED_SAMPLE = Extension(
    "SAMPLE after a pipe",
    "YIELD 1 AS n | SAMPLE 7",
    QuerySyntaxError,
    "syntax error near `SAMPLE': NebulaGraph 3.8 has no SAMPLE after a pipe.",
    released_only=True,
)
PIPED_JOBS = Extension(
    "SHOW JOBS or SHOW JOB in a pipe",
    "SHOW JOBS | YIELD count(*)",
    QuerySyntaxError,
    "syntax error near `{}': in NebulaGraph 3.8 it stands alone, and cannot feed a pipe.",
    released_only=True,
)
OR_IN_SUBGRAPH = Extension(
    "OR in the WHERE of GET SUBGRAPH",
    'GET SUBGRAPH FROM "a" OUT follow WHERE follow.degree < 5 OR follow.degree > 90 YIELD edges AS e',
    SemanticError,
    "Not support `{}' in where sentence: NebulaGraph 3.8 has no OR in GET SUBGRAPH.",
    released_only=True,
)
PARAMETER_IN_GO_LIMIT = Extension(
    "A parameter in the LIMIT of GO",
    'GO FROM "a" OVER follow YIELD dst(edge) LIMIT [$n]',
    QuerySyntaxError,
    "Parameter is not supported in limit clause near `{}'",
    released_only=True,
)
DASH_COMMENT = Extension(
    "A `--` comment in a request",
    "YIELD 1; -- one",
    QuerySyntaxError,
    "syntax error near `--': in NebulaGraph 3.8 a comment starts with `#' or `//'.",
    released_only=True,
)
OWN_SESSIONS = Extension(
    "SHOW SESSIONS by a user other than root",
    "SHOW SESSIONS",
    PermissionDeniedError,
    "No permission to show sessions. In NebulaGraph 3.8 only root has it.",
    released_only=True,
)

# ---- Where the answers differ

KEYWORD_ALIAS_FOLDED = Quirk(
    theirs="An alias that is a keyword is folded: the column of `YIELD 1 AS End` is `end`.",
    ours="It keeps its case.",
)
KEYWORD_LOOKUP_FOLDED = Quirk(
    theirs="A name that is a keyword is looked up in lower case: `(c:Comment)` means the tag `comment`.",
    ours="It is looked up as written first. It is still created in lower case.",
)
NO_DAYLIGHT_SAVING = Quirk(
    theirs="A named time zone has its standard offset all year.",
    ours="A datetime gets the offset that the zone had on that day.",
)
HALF_CHARACTERS = Quirk(
    theirs="`left`, `right`, `substr`, `lpad`, `rpad` and `reverse` can split a character into its bytes.",
    ours="They count bytes too, but leave out a character that is cut. `reverse` keeps each one whole.",
)
ADMIN_DEMOTES_ADMIN = Quirk(
    theirs="An ADMIN may give another ADMIN a lower role.",
    ours="Only root may.",
    released_only=True,
)
PASSWORD_CHANGED_BY_ANYONE = Quirk(
    theirs="Anyone who knows a user's password may CHANGE it.",
    ours="Only that user and root may.",
    released_only=True,
)

# Gathered from the names above, so that none can be left out of the docs or the tests.
EXTENSIONS: Final = {name: entry for name, entry in globals().items() if isinstance(entry, Extension)}
QUIRKS: Final = {name: entry for name, entry in globals().items() if isinstance(entry, Quirk)}
