"""Checks that `pip install 'ngqlite[all]'` finds a wheel of everything on each platform, and so needs no compiler."""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from packaging.requirements import Requirement

PYTHONS = ("3.11", "3.13")
# `sys_platform`, `platform_machine`, and the wheels that such a machine takes. pip adds the older tags only on macOS.
PLATFORMS = (
    ("linux", "x86_64", ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64")),
    ("linux", "aarch64", ("manylinux_2_28_aarch64", "manylinux_2_27_aarch64", "manylinux2014_aarch64")),
    ("darwin", "arm64", ("macosx_14_0_arm64",)),
    ("darwin", "x86_64", ("macosx_14_0_x86_64",)),
    ("win32", "AMD64", ("win_amd64",)),
)
PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def needed(requirements: list[str], environment: dict[str, str]) -> Iterator[str]:
    """pip would judge the markers by the machine that it runs on, whatever `--platform` says."""
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate(environment):
            continue
        if requirement.name == PROJECT["name"]:
            for extra in requirement.extras:
                yield from needed(PROJECT["optional-dependencies"][extra], environment)
        else:
            requirement.marker = None
            yield str(requirement)


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--dest", folder]
        for python in PYTHONS:
            for system, machine, tags in PLATFORMS:
                environment = {"sys_platform": system, "platform_machine": machine, "python_version": python}
                target = ["--only-binary=:all:", f"--python-version={python}", *[f"--platform={tag}" for tag in tags]]
                packages = needed([*PROJECT["dependencies"], f"{PROJECT['name']}[all]"], environment)
                done = subprocess.run([*download, *target, *packages], capture_output=True, text=True)
                print(f"Python {python}, {system} {machine}: {done.stderr if done.returncode else 'wheels only'}")
                failures += done.returncode != 0
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
