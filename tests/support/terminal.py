"""The console in a real pseudo-terminal, with an emulator that shows what a person would see."""

import os
import time

import pexpect
import pyte

from support.command import COMMAND, PATIENCE

_PROMPTS = ("nebula>", "nebula*>")
_OVERRIDDEN = ("NO_COLOR", "PAGER", "LESS", "VISUAL", "EDITOR", "LINES", "COLUMNS", "XDG_STATE_HOME")


class Terminal:
    def __init__(self, folder, *arguments, rows=40, columns=100, **variables):
        inherited = {name: value for name, value in os.environ.items() if name not in _OVERRIDDEN}
        own = {"TERM": "xterm-256color", "PYTHONUTF8": "1", "NGQLITE_HISTORY": str(folder / "history")}
        self.process = pexpect.spawn(
            COMMAND[0],
            [*COMMAND[1:], *map(str, arguments)],
            cwd=folder,
            env=inherited | own | variables,
            dimensions=(rows, columns),
            encoding="utf-8",
        )
        self.process.delaybeforesend = None
        self.screen = pyte.Screen(columns, rows)
        self.screen.write_process_input = self.process.send  # It answers "where is the cursor?".
        self._stream = pyte.Stream(self.screen)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.close(force=True)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    @property
    def cursor_line(self):
        return self.screen.display[self.screen.cursor.y].rstrip()

    def resize(self, rows, columns):
        self.screen.resize(rows, columns)
        self.process.setwinsize(rows, columns)

    def type(self, keys):
        self.process.send(keys)

    def paste(self, text):
        self.type(f"\x1b[200~{text}\x1b[201~")

    def run(self, statement, answer):
        """Enter a statement on a cleared screen, and wait for `answer` and the next prompt."""
        self.wait_for_prompt()
        self.type("\x0c")
        self.wait_until(lambda: self.screen.cursor.y == 0, "a cleared screen")
        self.type(f"{statement}\r")
        self.wait_for(answer)
        self.wait_for_prompt()

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text, repr(text))

    def wait_for_prompt(self):
        self.wait_until(lambda: self.cursor_line in _PROMPTS and "| space:" in self.text, "an empty prompt")

    def wait_for_exit(self):
        self.wait_until(lambda: not self.process.isalive(), "the end of the process")
        return self.process.exitstatus

    def wait_until(self, condition, description):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"Waited in vain for {description}:\n{self.text}"
            try:
                self._stream.feed(self.process.read_nonblocking(65536, timeout=0.05))
            except pexpect.TIMEOUT:
                continue
            except pexpect.EOF:
                self.process.wait()
                assert condition(), f"The console ended before {description}:\n{self.text}"

    def cell_of(self, text):
        """The first character of `text` on the screen, with its colours."""
        row = next(row for row, line in enumerate(self.screen.display) if text in line)
        return self.screen.buffer[row][self.screen.display[row].index(text)]
