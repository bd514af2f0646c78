"""`:import`: one file into one tag or edge type, through one bulk INSERT."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from itertools import chain, islice

from ngqlite.errors import Error, RowError, UnsupportedError
from ngqlite.result import Row
from ngqlite.transfer.loading.columns import ColumnMatcher
from ngqlite.transfer.loading.conversion import Converter
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.reading.delimited import DelimitedTable
from ngqlite.transfer.reading.json_lines import JsonLinesTable
from ngqlite.transfer.reading.source import Chunk, Progress, Table, TextFile, open_text
from ngqlite.transfer.request import Request
from ngqlite.transfer.schema import Target, find_target
from ngqlite.transfer.summary import LoadSummary
from ngqlite.transfer.waiting import waiting_for_schema
from ngqlite.values import Type
from ngqlite_grammar import quote_name

ProgressBar = Callable[[str, int], AbstractContextManager[Progress | None]]
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "合计", "总计", "合計")


def import_file(session: SessionLike, request: Request, progress: ProgressBar) -> str:
    target = waiting_for_schema(session, lambda: find_target(session, request.kind, request.name))
    with open_text(request.path, request.encoding) as file:
        job = _Import(file, target, request)
        if session.is_remote:
            count = _load_remotely(session, job, progress)
        else:
            with progress("Importing", file.size) as advance:
                count = job.load(session, advance)
    rows = f"{count:,} row{'' if count == 1 else 's'}"
    return " ".join([f"Imported {rows} into {target}.", *job.notes, *job.notes_on_spaces()])


def _load_remotely(session: SessionLike, job: "_Import", progress: ProgressBar) -> int:
    with progress("Checking", job.file.size) as advance:
        deque(job.rows(advance), maxlen=0)
    job.notes.append("A server has no transactions, so the whole file was checked first.")
    try:
        with progress("Importing", job.file.size) as advance:
            return waiting_for_schema(session, lambda: job.load(session, advance))
    except Error as error:
        error.args = (f"{error.args[0]} The server keeps the rows that it took; importing again overwrites them.",)
        raise


class _Import:
    def __init__(self, file: TextFile, target: Target, request: Request) -> None:
        matcher = ColumnMatcher(target, request)
        self.file = file
        self._target = target
        self._table: Table = (
            JsonLinesTable(file) if request.is_json else DelimitedTable(file, request, matcher.is_known)
        )
        try:
            self._bindings, notes = matcher.bind(self._table.header)
        except Error as error:
            raise Error(" ".join([str(error), *self._table.notes])) from None
        self._converter = Converter(file, self._table, self._bindings, request)
        self.notes = self._table.notes + notes

    def rows(self, progress: Progress | None) -> Iterator[Row]:
        vids = {binding.column for binding in self._bindings if binding.field.is_vid}
        chunks = self._noting_totals(self._table.chunks(vids, progress), min(vids))
        return chain.from_iterable(zip(*self._converter.columns(chunk), strict=True) for chunk in chunks)

    def load(self, session: SessionLike, progress: Progress | None) -> int:
        try:
            return session.execute_many(*self._statement(), self.rows(progress))
        except RowError as error:
            raise self._located(error) from None

    def notes_on_spaces(self) -> list[str]:
        """Only a string keeps them. They may be meant, so they are pointed out rather than dropped."""
        return [
            f"Kept the spaces around text in column {label}, first on line {line}; --trim drops them."
            for field, column, label in self._bindings
            if field.type.value_type is Type.STRING and (line := self._table.padded.get(column))
        ]

    def _noting_totals(self, chunks: Iterator[Chunk], vid_column: int) -> Iterator[Chunk]:
        """A spreadsheet's row of totals looks like any vertex, and may be one, so it is loaded and pointed out."""
        line, vid = 0, None
        for chunk in chunks:
            if chunk.lines:
                line, vid = chunk.lines[-1], chunk.columns[vid_column][-1]
            yield chunk
        note = f"The last row, `{vid}' on line {line}, may be a row of totals rather than data."
        if str(vid).rstrip(":：").casefold() in _TOTALS and note not in self.notes:
            self.notes.append(note)

    def _statement(self) -> tuple[str, list[str]]:
        """The INSERT for one row, and the names of its parameters."""
        keys = [binding.field.name for binding in self._bindings if binding.field.is_key]
        properties = [quote_name(binding.field.name) for binding in self._bindings if not binding.field.is_key]
        parameters = [f"p{number}" for number in range(len(properties))]
        if self._target.kind == "tag":
            what, key = "VERTEX", "$vid"
        else:
            what, key = "EDGE", "$src->$dst@$rank" if "rank" in keys else "$src->$dst"
        values = ", ".join(f"${name}" for name in parameters)
        text = f"INSERT {what} {quote_name(self._target.name)}({', '.join(properties)}) VALUES {key}:({values})"
        return text, keys + parameters

    def _located(self, error: RowError) -> Error:
        """The line is found by reading the file again, since keeping each row's would take memory."""
        lines = chain.from_iterable(chunk.lines for chunk in self._table.chunks())
        line = next(islice(lines, error.row, None), None)
        labels = {binding.field.name: binding.label for binding in self._bindings}
        return error if line is None else self.file.error(line, str(error), labels.get(error.property or ""))


def run_import(session: SessionLike, source: object, options: LoadOptions) -> LoadSummary:
    raise UnsupportedError("Session.load is not supported yet.")
