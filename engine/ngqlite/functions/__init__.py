"""The built-in functions. Each topic is a module that is loaded when a name is first looked for in it."""

from importlib import import_module

from ngqlite.functions.registry import AGGREGATES, FUNCTIONS, Accumulator, Aggregate, Function
from ngqlite.settings import DEFAULT_SETTINGS, Settings

__all__ = ["Accumulator", "Aggregate", "Function", "all_aggregates", "all_functions", "find_aggregate", "find_function"]

# In the order of search: the most used first, the heaviest last.
TOPICS = ("graph", "collections", "strings", "numbers", "conversion", "temporal", "geography")


def find_function(name: str, settings: Settings = DEFAULT_SETTINGS) -> Function | None:
    """The scalar function of that name or alias, in any case, with `settings` applied to its `call`."""
    name = name.lower()
    for topic in TOPICS:
        if name in FUNCTIONS:
            break
        import_module(f"{__name__}.{topic}")
    return FUNCTIONS[name].under(settings) if name in FUNCTIONS else None


def all_functions() -> list[Function]:
    """Every scalar function once, by name. Names that start with `_` are NebulaGraph's internal ones."""
    for topic in TOPICS:
        import_module(f"{__name__}.{topic}")
    return sorted(set(FUNCTIONS.values()), key=lambda function: function.name.lower())


def find_aggregate(name: str) -> Aggregate | None:
    import_module(f"{__name__}.aggregates")
    return AGGREGATES.get(name.lower())


def all_aggregates() -> list[Aggregate]:
    import_module(f"{__name__}.aggregates")
    return sorted(AGGREGATES.values(), key=lambda aggregate: aggregate.name)
