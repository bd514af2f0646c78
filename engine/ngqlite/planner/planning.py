"""What the planning of one statement may consult."""

from collections.abc import Collection

from ngqlite.evaluator.environment import Environment
from ngqlite.planner.costs.estimator import Estimator
from ngqlite.planner.costs.statistics import Statistics


class Planning:
    """The statistics and the arguments in `env` may steer the choice of a plan, but never what it answers."""

    def __init__(self, statistics: Statistics, env: Environment, disabled_rules: Collection[str] = ()) -> None:
        self.statistics = statistics
        self.estimator = Estimator(self.statistics, env)
        # Raises if the request is cancelled or out of time.
        self.check = env.check
        self._disabled_rules = disabled_rules

    def allows(self, rule: str) -> bool:
        return rule not in self._disabled_rules
