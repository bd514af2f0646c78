"""The functions that build the syntax tree. Each is named after the rule or alias in ngql.lark that calls it.

A rule that needs no more than a node's constructor is listed in its module's `CONSTRUCTORS`.
"""

from collections.abc import Callable
from typing import Any

from ngqlite_grammar.parsing.actions import basics, commands, expressions, patterns, queries, writes

ACTIONS: dict[str, Callable[..., Any]] = {
    name: action
    for module in (basics, commands, expressions, patterns, queries, writes)
    for name, action in (vars(module) | getattr(module, "CONSTRUCTORS", {})).items()
    if callable(action)
}
