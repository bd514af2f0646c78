"""The syntax tree: what the parser makes and the binder reads."""

from ngqlite_grammar.syntax.base import *  # noqa: F403
from ngqlite_grammar.syntax.commands import *  # noqa: F403
from ngqlite_grammar.syntax.expressions import *  # noqa: F403
from ngqlite_grammar.syntax.queries import *  # noqa: F403
from ngqlite_grammar.syntax.writes import *  # noqa: F403
