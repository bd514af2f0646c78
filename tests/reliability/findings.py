"""Collects what a fuzzer finds, so that one run reports every kind of fault with its shortest input."""

import traceback
from contextlib import contextmanager

import ngqlite


class Findings:
    def __init__(self):
        self.tried = self.accepted = 0
        self._shortest = {}

    @contextmanager
    def trying(self, given):
        """An `ngqlite.Error` is a proper answer to any input. Every other exception is a fault."""
        self.tried += 1
        try:
            yield
        except ngqlite.Error as error:
            # SQLite has no reason to refuse the engine's own SQL.
            if "SQLite refused" in str(error):
                self.add(str(error).rpartition("':")[2], given)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            self.add(f"{type(error).__name__} at {place.filename}:{place.lineno}", f"{given}\n    {error!r:.300}")
        else:
            self.accepted += 1

    def add(self, kind, example):
        example = str(example)
        self._shortest[kind] = min(self._shortest.get(kind, example), example, key=len)

    def report(self):
        faults = "\n".join(f"{kind}\n    {example:.1500}" for kind, example in self._shortest.items())
        return faults.encode(errors="backslashreplace").decode()
