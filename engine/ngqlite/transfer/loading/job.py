"""One import from start to end: plan the parts, create what is missing, write the rows, and sum up."""

from contextlib import ExitStack, closing

from ngqlite.errors import Error
from ngqlite.transfer.loading.context import Context
from ngqlite.transfer.loading.ends import add_missing_ends
from ngqlite.transfer.loading.parts import Part, plan_parts
from ngqlite.transfer.loading.sources import open_sources
from ngqlite.transfer.loading.tally import Tally
from ngqlite.transfer.loading.writing import TargetWriter, Written
from ngqlite.transfer.options import LoadOptions
from ngqlite.transfer.protocol import SessionLike
from ngqlite.transfer.reading.readers.networks import is_network
from ngqlite.transfer.reading.spool import Spool
from ngqlite.transfer.reading.table import ProgressBar
from ngqlite.transfer.schema import Design
from ngqlite.transfer.summary import LoadSummary

_MOST_NOTES = 12


def run_import(session: SessionLike, source: object, options: LoadOptions, progress: ProgressBar | None) -> LoadSummary:
    with ExitStack() as stack:
        context = Context(session, options, progress, stack.enter_context(closing(Spool())))
        if options.create:
            context.use_default_space()
        parts = plan_parts(context, open_sources(context, source, stack))
        design = _design(context, parts)
        # The edges of a graph join its own nodes.
        adds_ends = options.create and not is_network(source) and any(part.kind == "edge" for part in parts)
        ends = stack.enter_context(closing(Tally(1))) if adds_ends else None
        writers = [
            TargetWriter(context, target, [part for part in parts if part.name == name], ends)
            for name, target in design.targets.items()
        ]
        write = _write_to_server if session.is_remote else _write_all_or_nothing
        counts = write(context, design, writers, ends)
    return _summary(context, design, writers, counts)


def _design(context: Context, parts: list[Part]) -> Design:
    if context.options.create:
        from ngqlite.transfer.loading.creation import design_schema

        return design_schema(context, parts)
    return Design({part.name: target for part in parts if (target := context.existing(part.kind, part.name))}, [], {})


def _write_all_or_nothing(
    context: Context, design: Design, writers: list[TargetWriter], ends: Tally | None
) -> list[Written]:
    with context.session.savepoint():
        for statement in design.statements:
            context.run(statement)
        counts = [writer.write() for writer in writers]
        if ends:
            add_missing_ends(context, ends)
        context.rejects.flush()
    return counts


def _write_to_server(
    context: Context, design: Design, writers: list[TargetWriter], ends: Tally | None
) -> list[Written]:
    counts = [writer.check() for writer in writers]
    context.rejects.flush()
    context.notes.insert(0, "A server has no transactions, so the whole file was checked first.")
    for statement in design.statements:
        context.run(statement)
    try:
        for writer in writers:
            writer.send()
        if ends:
            add_missing_ends(context, ends)
    except Error as error:
        error.args = (f"{error.args[0]} The server keeps the rows that it took; importing again overwrites them.",)
        raise
    return counts


def _summary(context: Context, design: Design, writers: list[TargetWriter], counts: list[Written]) -> LoadSummary:
    """A message for each target. What concerns the whole import ends the last one, or stands alone after several."""
    said: set[str] = set()
    messages = []
    for writer, written in zip(writers, counts, strict=True):
        notes = [note for note in _notes_on_parts(writer) if note not in said][:_MOST_NOTES]
        said.update(notes)
        headline = _headline(writer, written, context.options)
        messages.append(" ".join([*headline, *design.notes.get(writer.target.name, ()), *notes]))
    if rejected := context.rejects.count:
        context.notes.append(f"Rejected {_rows(rejected)}, listed with the reasons in {context.options.rejects}.")
    if len(messages) == 1:
        messages = [" ".join([*messages, *context.notes])]
    else:
        messages += context.notes
    rows, replaced = sum(written.rows for written in counts), sum(written.replaced for written in counts)
    return LoadSummary(rows, replaced, rejected, context.statements, messages)


def _headline(writer: TargetWriter, written: Written, options: LoadOptions) -> list[str]:
    files = len({part.table.name for part in writer.parts})
    origin = f" from {files:,} files" if files > 1 else ""
    sentences = [f"Imported {_rows(written.rows)}{origin} into {writer.target}."]
    if written.replaced:
        sentences.append(f"{written.replaced:,} of them replaced another row with the same key.")
        if writer.target.kind == "edge" and not options.number_ranks and written.replaced < written.rows:
            sentences.append("--number-ranks keeps every repeated edge.")
    return sentences


def _notes_on_parts(writer: TargetWriter) -> list[str]:
    """With several files, a note names the first that it holds for, unless it holds for all."""
    files_by_note: dict[str, list[str]] = {}
    for part in writer.parts:
        for note in part.notes():
            files_by_note.setdefault(note, []).append(part.table.name)
    count = len(writer.parts)
    return [note if len(files) >= count else f"{files[0]}: {note}" for note, files in files_by_note.items()]


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"
