"""Results as text: the output formats, and plans."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TextIO

from ngqlite.result import Row
from ngqlite_console.output import human, machine
from ngqlite_console.output.controls import printable
from ngqlite_console.output.plans import plan_dot, plan_text

__all__ = ["FORMATS", "Format", "plan_dot", "plan_text", "printable"]


class Format(NamedTuple):
    """A `machine` format streams, and shares its output with no status line or error."""

    machine: bool
    help: str
    writer: Callable[[Sequence[str], Iterable[Row], TextIO], int]
    opens_in_spreadsheets: bool = False

    def write(self, columns: Sequence[str], rows: Iterable[Row], out: TextIO, *, safe_csv: bool = False) -> int:
        """Write the table and nothing else, and return its number of rows."""
        if safe_csv and self.opens_in_spreadsheets:
            columns = machine.without_formulas(columns)
            rows = map(machine.without_formulas, rows)
        return self.writer(columns, rows, out)


FORMATS = {
    "table": Format(False, "NebulaGraph's table", human.write_table),
    "vertical": Format(False, "one line for each column, for wide rows", human.write_vertical),
    "csv": Format(True, "comma-separated values (RFC 4180)", machine.write_csv, opens_in_spreadsheets=True),
    "tsv": Format(True, "tab-separated values, quoted like CSV", machine.write_tsv, opens_in_spreadsheets=True),
    "json": Format(True, "an array with one object for each row", machine.write_json),
    "jsonl": Format(True, "JSON Lines: one object on each line", machine.write_json_lines),
    "markdown": Format(False, "a Markdown table", human.write_markdown),
}
