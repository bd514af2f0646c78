"""The former place of `running.script`."""

from ngqlite_console.running.script import load_file, run_file, run_stream, run_text

__all__ = ["load_file", "run_file", "run_stream", "run_text"]
