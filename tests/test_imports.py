"""Modules that load on first use may be asked for by several threads at once."""

import ast
from pathlib import Path

from support.stored import finish, start_python

ENGINE = Path(__file__).parents[1] / "engine"


def imported_by(path):
    imports = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)]
    return {f"{node.module}.{alias.name}" for node in imports for alias in node.names}


def test_no_two_threads_can_take_import_locks_in_opposite_orders():
    """Python locks a module and then its package. A package that imports its modules does the reverse."""
    code = "import sys; ngqlite.connect().close(); print(*sys.modules)"
    loaded_by_connect = finish(start_python(code)).split()
    paths = {".".join(path.relative_to(ENGINE).with_suffix("").parts): path for path in ENGINE.rglob("*.py")}
    modules = {name: {each.rpartition(".")[0] for each in imported_by(path)} for name, path in paths.items()}
    for name, path in paths.items():
        modules[name] |= imported_by(path) & paths.keys()

    for package in {name.removesuffix(".__init__") for name in paths if name.endswith(".__init__")}:
        inside = f"{package}."
        if package not in loaded_by_connect and any(each.startswith(inside) for each in modules[f"{inside}__init__"]):
            outsiders = [name for name in modules if not name.startswith(inside)]
            assert [name for name in outsiders if any(each.startswith(inside) for each in modules[name])] == []
