from typing import NamedTuple

import pytest

from ngqlite_console.main import main


class Done(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


@pytest.fixture
def console(tmp_path, monkeypatch, capsys):
    """Runs the command's `main` in a temporary folder, where a new process would only cost time."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Done(code, *capsys.readouterr())

    return run
