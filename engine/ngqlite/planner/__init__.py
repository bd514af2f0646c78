"""Rewrites the binder's plan into one that gives the same rows faster, and then lays out those rows."""

from ngqlite.plan.operators import Operator
from ngqlite.planner.layout import lay_out
from ngqlite.planner.planning import Planning
from ngqlite.planner.rules import rewrite

__all__ = ["Planning", "optimize"]


def optimize(plan: Operator, planning: Planning) -> Operator:
    return lay_out(rewrite(plan, planning))
