"""The built-in functions, in a module for each topic. Importing one enters its functions in the registry."""

from functools import cache

from ngqlite.functions.registry import AGGREGATES, FUNCTIONS, Accumulator, Aggregate, Function
from ngqlite.settings import DEFAULT_SETTINGS, Settings

__all__ = ["Accumulator", "Aggregate", "Function", "all_aggregates", "all_functions", "find_aggregate", "find_function"]


@cache
def _fill_registry() -> None:
    """On first use, so that a statement without a call starts a few milliseconds sooner."""
    from ngqlite.functions import (  # noqa: F401
        aggregates,
        collections,
        conversion,
        geography,
        graph,
        numbers,
        strings,
        temporal,
    )


def find_function(name: str, settings: Settings = DEFAULT_SETTINGS) -> Function | None:
    """The scalar function of that name or alias, in any case, with `settings` applied to its `call`."""
    _fill_registry()
    function = FUNCTIONS.get(name.lower())
    return None if function is None else function.under(settings)


def all_functions() -> list[Function]:
    """Every scalar function once, by name. Names that start with `_` are NebulaGraph's internal ones."""
    _fill_registry()
    return sorted(set(FUNCTIONS.values()), key=lambda function: function.name.lower())


def find_aggregate(name: str) -> Aggregate | None:
    _fill_registry()
    return AGGREGATES.get(name.lower())


def all_aggregates() -> list[Aggregate]:
    _fill_registry()
    return sorted(AGGREGATES.values(), key=lambda aggregate: aggregate.name)
