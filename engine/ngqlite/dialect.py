"""All that the default dialect accepts and the strict one refuses. docs/compatibility.md has the same list."""

from typing import NamedTuple

from ngqlite.errors import Error, ExecutionError, QuerySyntaxError, SemanticError


class Extension(NamedTuple):
    """How NebulaGraph 3.x refuses something. The braces in `message` take the culprit."""

    error: type[Error]
    message: str


NO_YIELD = Extension(SemanticError, "Missing yield clause.")
EDGE_AS_SOURCE = Extension(SemanticError, "Has wrong expr in `{}': write a property of the edge without `$^'.")
NO_INDEX = Extension(ExecutionError, "There is no index to use at runtime: `{}' has none.")
PARAMETER_AS_VID = Extension(QuerySyntaxError, "Parameter is not supported in vid near `{}'")
DOUBLE_MINUS = Extension(QuerySyntaxError, "syntax error near `--': put a space between the signs.")


class Dialect(NamedTuple):
    strict: bool

    def allow(self, extension: Extension, culprit: str = "", offset: int | None = None) -> None:
        if self.strict:
            raise extension.error(extension.message.format(culprit), offset=offset)

    def header(self, alias: str, spelling: str) -> str:
        """NebulaGraph 3.x folds an alias that is a keyword, such as `End`, to lower case."""
        return alias if self.strict else spelling
