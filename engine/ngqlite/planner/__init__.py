"""Rewrites the binder's plan into one that gives the same rows faster, and then lays out those rows."""

from ngqlite.catalog.model import Space
from ngqlite.plan.operators import Operator
from ngqlite.planner.layout import lay_out
from ngqlite.planner.planning import Planning
from ngqlite.planner.rules import rewrite
from ngqlite.planner.rules.read_columns import read_columns

__all__ = ["Planning", "optimize"]


def optimize(plan: Operator, space: Space | None, planning: Planning) -> Operator:
    return read_columns(lay_out(rewrite(plan, planning)), space, planning)
