"""Tries an installed ngqlite in an empty folder, where nothing of the checkout can be imported.

Run it with the Python of that installation. With `all` as its argument it tries the extras too.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NGQLITE = str(Path(sys.executable).with_name("ngqlite"))
UPSERT = 'UPSERT EDGE ON serve "player100" -> "team204" SET end_year = end_year + 1 YIELD end_year;'


def output_of(folder: Path, *command: str, script: str = "") -> str:
    done = subprocess.run(command, cwd=folder, input=script, capture_output=True, encoding="utf-8", timeout=300)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{script}\n{done.stdout}{done.stderr}")
    return done.stdout


def expect_last_line(expected: str, output: str) -> None:
    if output.splitlines()[-1:] != [expected]:
        sys.exit(f"Expected {expected}, but got:\n{output}")


def pipe_a_script(folder: Path, *flags: str) -> None:
    script = f":play basketballplayer\n{UPSERT}\n"
    expect_last_line("2017", output_of(folder, NGQLITE, *flags, "--bail", "--format", "csv", script=script))


def run_the_readme(folder: Path) -> None:
    """Its transcripts, and its blocks of Python as one program."""
    shutil.copy(ROOT / "README.md", folder)
    shutil.copytree(ROOT / "examples", folder / "examples")
    print(output_of(folder, NGQLITE, "test", "README.md"), end="")
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "README.md").read_text(encoding="utf-8"))
    print(output_of(folder, sys.executable, "-", script="\n".join(blocks)), end="")


def try_the_extras(folder: Path) -> None:
    output_of(folder, sys.executable, "-c", "import duckdb, numpy, openpyxl, pyarrow")
    with subprocess.Popen([NGQLITE, "serve", "--port", "0"], cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            port = server.stdout.readline().strip().rpartition(":")[2]
            pipe_a_script(folder, "-addr", "127.0.0.1", "-port", port, "-u", "root", "-p", "nebula")
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pipe_a_script(folder)
        in_paris = output_of(
            folder, NGQLITE, "--timezone=Europe/Paris", "--format=csv", "-e", 'YIELD datetime("2024-07-01T12:00").hour'
        )
        expect_last_line("10", in_paris)
        run_the_readme(folder)
        if sys.argv[1:] == ["all"]:
            try_the_extras(folder)


if __name__ == "__main__":
    main()
