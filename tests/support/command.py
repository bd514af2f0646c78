"""Runs the `ngqlite` command as a user does: in a process of its own."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "ngqlite_console"]
PATIENCE = 60
SPACE = "CREATE SPACE s(vid_type = FIXED_STRING(16)); USE s; CREATE TAG t(a int, b string);\n"


def run_ngqlite(*arguments, script="", **options):
    """`script` is standard input, as text or bytes. The process has no terminal to ask for a password at."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=script.encode() if isinstance(script, str) else script,
        capture_output=True,
        timeout=PATIENCE,
        start_new_session=True,
        **options,
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


def start_ngqlite(*arguments):
    pipe = subprocess.PIPE
    return subprocess.Popen([*COMMAND, *map(str, arguments)], stdin=pipe, stdout=pipe, stderr=pipe, text=True)
