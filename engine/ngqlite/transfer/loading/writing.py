"""Writes the parts of one target through bulk INSERTs, and counts the rows that replaced another."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import NamedTuple

from ngqlite.errors import Error, RowError
from ngqlite.transfer.converting.conversion import Binding, Converter
from ngqlite.transfer.loading.context import Context
from ngqlite.transfer.loading.parts import Part
from ngqlite.transfer.loading.remarks import Remarks
from ngqlite.transfer.loading.tally import Tally
from ngqlite.transfer.matching.headings import parse_header
from ngqlite.transfer.reading.table import Chunk, Progress
from ngqlite.transfer.schema import Target
from ngqlite.transfer.waiting import waiting_for_schema
from ngqlite.values import Value
from ngqlite_grammar import quote_name

# No more than one request holds, so that a wait for the schema repeats no request that succeeded.
_ROWS_PER_REQUEST = 500


class Written(NamedTuple):
    rows: int
    replaced: int


class TargetWriter:
    """The VIDs at the ends of the edges go into `ends`, if it is given."""

    def __init__(self, context: Context, target: Target, parts: list[Part], ends: Tally | None) -> None:
        self.target = target
        self._context = context
        self._ends = ends if target.kind == "edge" else None
        self.parts = [_PartRows(context, target, part) for part in parts]

    def write(self) -> Written:
        """On an embedded database, within the import's transaction."""
        session, target = self._context.session, self.target
        before = session.stored_rows(target.kind, target.name)
        count = 0
        with closing(Tally(2)) as repeats:
            for part in self.parts:
                with self._context.progress("Importing", part.table.size) as advance:
                    chunks = (chunk.columns for chunk in self._chunks(part, repeats, advance, is_first_pass=True))
                    try:
                        count += session.execute_columns(*part.statement(), chunks)
                    except RowError as error:
                        lines = chain.from_iterable(chunk.lines for chunk in part.converted(None))
                        raise part.located(error, next(islice(lines, error.row, None))) from None
        return Written(count, count - (session.stored_rows(target.kind, target.name) - before))

    def check(self) -> Written:
        """For a server, before anything is sent. Only the keys that the import itself repeats can be counted."""
        count = 0
        with closing(Tally(2)) as repeats, closing(Tally(1 if self.target.kind == "tag" else 3)) as keys:
            for part in self.parts:
                with self._context.progress("Checking", part.table.size) as advance:
                    for chunk in self._chunks(part, repeats, advance, is_first_pass=True):
                        keys.add(zip(*part.key_columns(chunk), strict=True))
                        count += len(chunk.lines)
            return Written(count, count - keys.distinct())

    def send(self) -> None:
        """To a server, after `check`."""
        with closing(Tally(2)) as repeats:
            for part in self.parts:
                with self._context.progress("Importing", part.table.size) as advance:
                    for chunk in self._chunks(part, repeats, advance, is_first_pass=False):
                        for start in range(0, len(chunk.lines), _ROWS_PER_REQUEST):
                            rows = slice(start, start + _ROWS_PER_REQUEST)
                            self._send(part, chunk.lines[rows], [values[rows] for values in chunk.columns])

    def _send(self, part: "_PartRows", lines: Sequence[int], columns: list[Sequence[Value]]) -> None:
        session, table = self._context.session, part.table
        try:
            waiting_for_schema(session, lambda: session.execute_columns(*part.statement(), [columns]))
        except RowError as error:
            raise part.located(error, lines[error.row]) from None
        except Error as error:
            error.args = (f"{error.args[0]} It was to write {table.unit}s {lines[0]} to {lines[-1]} of {table.name}.",)
            raise

    def _chunks(
        self, part: "_PartRows", repeats: Tally, progress: Progress | None, *, is_first_pass: bool
    ) -> Iterator[Chunk]:
        """The good rows, in the order of the statement's parameters."""
        for chunk in part.converted(progress):
            if is_first_pass:
                for fault in chunk.faults:
                    self._context.rejects.add(part.table, fault)
            if not chunk.lines:
                continue
            if is_first_pass and self._ends:
                self._ends.add(zip({*chunk.columns[0], *chunk.columns[1]}, strict=True))
            if part.numbers_ranks:
                src, dst, *properties = chunk.columns
                chunk = chunk._replace(columns=[src, dst, repeats.number(zip(src, dst, strict=True)), *properties])
            yield chunk


class _PartRows:
    def __init__(self, context: Context, target: Target, part: Part) -> None:
        self.table = part.table
        self.numbers_ranks = context.options.number_ranks and target.kind == "edge"
        self._target = target
        self._assignment = part.assignment
        headings = parse_header(part.table.header)
        self._bindings = []
        for field in target.fields:
            column = (part.assignment.keys if field.is_key else part.assignment.properties).get(field.name)
            if column is not None:
                declared = headings[column].type
                is_separated = field.type.name in ("list", "set") and declared is not None and declared.name == "list"
                self._bindings.append(Binding(field, column, is_separated))
        self._keys = [binding.field.name for binding in self._bindings if binding.field.is_key]
        if self.numbers_ranks:
            self._keys.append("rank")
        self._converter = Converter(part.table, self._bindings, context.options)
        self._remarks = Remarks(part.table, self._bindings)

    def converted(self, progress: Progress | None) -> Iterator[Chunk]:
        for chunk in self.table.chunks(self._assignment.vid_columns, progress):
            self._remarks.watch(chunk)
            yield self._converter.convert(chunk)

    def key_columns(self, chunk: Chunk) -> list[Sequence[Value]]:
        keys = list(chunk.columns[: len(self._keys)])
        return [*keys, [0] * len(chunk.lines)] if self._keys == ["src", "dst"] else keys

    def statement(self) -> tuple[str, list[str]]:
        """The INSERT for one row, and the names of its parameters."""
        properties = [quote_name(binding.field.name) for binding in self._bindings if not binding.field.is_key]
        parameters = [f"p{number}" for number in range(len(properties))]
        if self._target.kind == "tag":
            what, key = "VERTEX", "$vid"
        else:
            what, key = "EDGE", "$src->$dst@$rank" if "rank" in self._keys else "$src->$dst"
        values = ", ".join(f"${name}" for name in parameters)
        text = f"INSERT {what} {quote_name(self._target.name)}({', '.join(properties)}) VALUES {key}:({values})"
        return text, self._keys + parameters

    def located(self, error: RowError, line: int) -> Error:
        column = self._assignment.properties.get(error.property or "")
        return self.table.error(line, str(error), None if column is None else self.table.label(column))

    def notes(self) -> list[str]:
        return [*self.table.notes, *self._assignment.notes, *self._remarks.notes()]
