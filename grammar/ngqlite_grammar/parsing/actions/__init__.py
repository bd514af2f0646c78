"""The functions that build the syntax tree. Each is named after the rule or alias in ngql.lark that calls it.

A rule that needs no more than an existing function, such as a node's constructor, is in its module's `CONSTRUCTORS`.
"""

from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

from ngqlite_grammar.parsing.actions import basics, commands, expressions, patterns, queries, writes

Actions = dict[str, Callable[..., Any]]


def _actions_of(module: ModuleType) -> Actions:
    """The functions that the module itself defines, and its `CONSTRUCTORS`."""
    functions: Actions = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, FunctionType) and value.__module__ == module.__name__
    }
    constructors: Actions = module.CONSTRUCTORS
    return functions | constructors


ACTIONS: Actions = {}
for _module in (basics, commands, expressions, patterns, queries, writes):
    ACTIONS.update(_actions_of(_module))
