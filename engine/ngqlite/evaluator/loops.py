"""Comprehensions, quantifiers and reduce. A loop appends its variables to the row that its body sees."""

from collections.abc import Callable, Iterator

from ngqlite.evaluator.environment import Compiled, Environment, weighed
from ngqlite.evaluator.weights import within_bounds
from ngqlite.result import Row
from ngqlite.values import BAD_TYPE, Value, is_bad, is_missing, truth

# It gets a row for each item, and the row outside the loop.
Body = Callable[[Iterator[Row], Row, Environment], Value]


def loop(source: Compiled, body: Body) -> Compiled:
    def rows(items: list[Value], row: Row, env: Environment) -> Iterator[Row]:
        for item in items:
            env.check()
            yield (*row, item)

    def run(row: Row, env: Environment) -> Value:
        items = source(row, env)
        if type(items) is not list:
            return items if is_missing(items) else BAD_TYPE
        return body(rows(items, row, env), row, env)

    return run


def reduction(initial: Compiled, step: Compiled) -> Body:
    def reduce(rows: Iterator[Row], outer: Row, env: Environment) -> Value:
        value = initial(outer, env)
        for row in rows:
            value = step((*row, value), env)
        return value

    return reduce


def comprehension(condition: Compiled, result: Compiled) -> Body:
    item = weighed(result)

    def collect(rows: Iterator[Row], outer: Row, env: Environment) -> Value:
        room, values = env.room, []
        for row in rows:
            keep = truth(condition(row, env))
            if keep is True:
                values.append(item(row, env))
            elif is_bad(keep):
                return BAD_TYPE
        env.room = room
        return within_bounds(values)

    return collect


def quantifier(name: str, condition: Compiled) -> Body:
    # `all` looks for a counterexample, and the others for examples. `enough` of them settle the answer.
    sought, enough = name != "all", 2 if name == "single" else 1

    def quantify(rows: Iterator[Row], outer: Row, env: Environment) -> Value:
        found, unknown = 0, False
        for row in rows:
            value = truth(condition(row, env))
            if value is sought:
                found += 1
                if found == enough:
                    return name == "any"
            elif is_bad(value):
                return BAD_TYPE
            elif type(value) is not bool:
                unknown = True
        if unknown:
            return None
        return found == 1 if name == "single" else name != "any"

    return quantify
