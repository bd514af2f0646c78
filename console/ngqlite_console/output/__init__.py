"""Results as text: the output formats, and plans."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TextIO

from ngqlite.display.controls import printable
from ngqlite.result import Row
from ngqlite_console.output import human, machine
from ngqlite_console.output.plans import plan_dot, plan_text

__all__ = ["FORMATS", "Format", "plan_dot", "plan_text", "printable"]


class Format(NamedTuple):
    """A `machine` format streams, and shares its output with no status line or error.

    `writer` takes the columns, the rows and the output; and also a width, if the format `wraps`.
    """

    help: str
    writer: Callable[..., int]
    machine: bool = False
    wraps: bool = False
    opens_in_spreadsheets: bool = False

    def write(
        self,
        columns: Sequence[str],
        rows: Iterable[Row],
        out: TextIO,
        *,
        safe_csv: bool = False,
        width: int | None = None,
    ) -> int:
        """Write the table and nothing else, and return its number of rows. `width` is the screen's."""
        if safe_csv and self.opens_in_spreadsheets:
            columns = machine.without_formulas(columns)
            rows = map(machine.without_formulas, rows)
        if self.wraps:
            return self.writer(columns, rows, out, width)
        return self.writer(columns, rows, out)


FORMATS = {
    "table": Format("NebulaGraph's table", human.write_table, wraps=True),
    "vertical": Format("one line for each column, for wide rows", human.write_vertical, wraps=True),
    "csv": Format("comma-separated values (RFC 4180)", machine.write_csv, machine=True, opens_in_spreadsheets=True),
    "tsv": Format("tab-separated values, quoted like CSV", machine.write_tsv, machine=True, opens_in_spreadsheets=True),
    "json": Format("an array with one object for each row", machine.write_json, machine=True),
    "jsonl": Format("JSON Lines: one object on each line", machine.write_json_lines, machine=True),
    "markdown": Format("a Markdown table", human.write_markdown),
}
