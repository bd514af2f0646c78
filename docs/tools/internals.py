"""Rewrites the trees and plans in docs/internals/a-match.md. With --check, only says whether they are up to date."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import ngqlite
from ngqlite.binder.arguments import Arguments
from ngqlite.binder.context import Context
from ngqlite.binder.statements import bind_statement
from ngqlite.evaluator.environment import Environment
from ngqlite.plan.operators import Operator
from ngqlite.plan.text import details_of, name_of
from ngqlite.planner import Planning
from ngqlite.planner.costs.statistics import Statistics
from ngqlite.planner.demand import Demand
from ngqlite.planner.rules import rewrite
from ngqlite.planner.rules.order_joins import order_joins
from ngqlite.settings import DEFAULT_SETTINGS
from ngqlite.storage import Database
from ngqlite_grammar import parse
from ngqlite_grammar.record import Record, children

PAGE = Path(__file__).parent.parent / "internals" / "a-match.md"
SCHEMA = """
    CREATE SPACE s(vid_type = FIXED_STRING(32)); USE s; CREATE TAG player(name string, age int); CREATE EDGE follow()
"""


def syntax_lines(node: Record, depth: int = 0) -> Iterator[str]:
    words = [repr(value) for value in node.field_values() if isinstance(value, str) or type(value) is int]
    words += [repr(name) for name in getattr(node, "types", ())]
    yield " ".join(["  " * depth + type(node).__name__, *dict.fromkeys(words)])
    for part in children(node, Record):
        yield from syntax_lines(part, depth + 1)


def plan_lines(node: Operator, depth: int = 0) -> Iterator[str]:
    details = [f"{name}: {text}" for name, text in details_of(node)]
    yield f"{'  ' * depth}{name_of(node)}  {'; '.join(details)}".rstrip()
    for below in node.inputs:
        yield from plan_lines(below, depth + 1)


def stages(query: str, path: Path) -> dict[str, str]:
    with ngqlite.connect(path) as session:
        session.execute(SCHEMA)
    database = Database.open(path, read_only=True, lock_timeout=0)
    connection, env = database.connect(), Environment(lambda: None, None)
    context = Context(
        connection.begin(),
        "s",
        user="root",
        settings=DEFAULT_SETTINGS,
        read_only=True,
        arguments=Arguments(env),
        variables={},
    )
    (statement,) = parse(query).statements
    plan, planning = bind_statement(statement, context).plan, Planning(Statistics(connection), env)
    shown = {
        "syntax": syntax_lines(statement),
        "bound": plan_lines(plan),
        "ordered": plan_lines(order_joins(plan, Demand(), planning)),
        "rewritten": plan_lines(rewrite(plan, planning)),
    }
    connection.close()
    database.release()
    return {name: "\n".join(lines) for name, lines in shown.items()}


def rendered(page: str) -> str:
    query = re.findall(r"nebula> (MATCH.*?);", page, re.S)[0].replace("\\\n", " ")
    with TemporaryDirectory() as folder:
        shown = stages(query, Path(folder) / "guide.db")
    return re.sub(
        r"(<!-- (\w+) -->\n```text\n).*?```", lambda block: f"{block[1]}{shown[block[2]]}\n```", page, flags=re.S
    )


if __name__ == "__main__":
    page = PAGE.read_text(encoding="utf-8")
    if "--check" in sys.argv:
        sys.exit(0 if rendered(page) == page else f"{PAGE.name} is out of date: run python docs/tools/internals.py")
    PAGE.write_text(rendered(page), encoding="utf-8")
