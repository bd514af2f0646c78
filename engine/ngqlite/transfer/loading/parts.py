"""Cuts an import into parts: each is the rows of one table that go into one tag or edge type."""

from collections import Counter
from typing import NamedTuple

from ngqlite.errors import Error, suggestion
from ngqlite.transfer.loading.context import Context
from ngqlite.transfer.matching.columns import Assignment, ColumnMatcher, find_label_column
from ngqlite.transfer.matching.headings import END_NAMES, KEY_NAMES, folded, owners, parse_header
from ngqlite.transfer.matching.labels import LabelledRows, LabelSorter
from ngqlite.transfer.reading.table import Table
from ngqlite.transfer.schema import Target, key_fields
from ngqlite.values import PropertyType


class Source(NamedTuple):
    """A table, and the `kind` and `name` that the user gave for it, if any. `fallback` serves if nothing names it."""

    table: Table
    kind: str | None
    name: str | None
    fallback: str


class Part(NamedTuple):
    table: Table
    kind: str
    name: str
    assignment: Assignment


def plan_parts(context: Context, sources: list[Source]) -> list[Part]:
    parts: list[Part] = []
    left_out: Counter[str] = Counter()
    for source in sources:
        kind = source.kind or _kind_of(context, source)
        label_column = find_label_column(source.table, context.options)
        if label_column is None:
            parts += _unlabelled_parts(context, source, source.table, kind)
        else:
            parts += _labelled_parts(context, source, kind, label_column, left_out)
    labels = ", ".join(f"`{label}'" if label else "none" for label, _ in left_out.most_common(10))
    if not parts and (name := sources[0].name) and left_out:
        hint = suggestion(name, left_out) or " Leave the name out and add --create to load them all."
        raise Error(f"No row of {sources[0].table.name} has the label `{name}'. The labels are {labels}.{hint}")
    if not parts:
        raise Error(f"{sources[0].table.name} has no rows to load.")
    if left_out:
        total = left_out.total()
        context.notes.append(f"Left out {total:,} row{'s' if total > 1 else ''} with another label: {labels}.")
    return parts


def _unlabelled_parts(context: Context, source: Source, table: Table, kind: str) -> list[Part]:
    names = [source.name] if source.name else owners(parse_header(table.header)) or [source.fallback]
    return [_part(context, table, kind, name) for name in names]


def _labelled_parts(context: Context, source: Source, kind: str, column: int, left_out: Counter[str]) -> list[Part]:
    table, name = source.table, source.name
    # Matched before the long pass, so that a header that does not fit fails at once.
    vid_columns = _vid_columns(context, source, kind)
    sorter = LabelSorter(table, column, context.spool, name)
    with context.progress("Sorting", table.size) as advance:
        sorter.sort(table.chunks(vid_columns, advance), context.rejects.add)
    groups = dict(sorter.groups)
    if not any(any(labels) for labels in sorter.counts):
        return _unlabelled_parts(context, source, groups.get("") or LabelledRows(table, context.spool), kind)
    if name is None:
        return [_part(context, rows, kind, label or source.fallback) for label, rows in groups.items()]
    chosen = [name] if name in groups else [label for label in groups if label]
    for labels, count in sorter.counts.items():
        if not set(labels).intersection(chosen):
            left_out[";".join(labels)] += count
    return [_part(context, groups[label], kind, name) for label in chosen]


def _vid_columns(context: Context, source: Source, kind: str) -> set[int]:
    if source.name:
        return _part(context, source.table, kind, source.name).assignment.vid_columns
    name = next(iter(owners(parse_header(source.table.header))), "")
    matcher = ColumnMatcher(_bare_target(kind, name), source.table, context.options)
    return matcher.match_or_add(is_new=True).vid_columns


def _bare_target(kind: str, name: str) -> Target:
    """Matching needs only the names of the key's parts, and a new space has no VID type yet."""
    return Target(kind, name, key_fields(kind, PropertyType("int64")))


def _part(context: Context, table: Table, kind: str, name: str) -> Part:
    if not name:
        raise Error(f"{table.name} has rows without a label. Name the tag or the edge type to load into.")
    existing = context.existing(kind, name)
    target = existing or _bare_target(kind, name)
    matcher = ColumnMatcher(target, table, context.options)
    try:
        assignment = matcher.match_or_add(is_new=existing is None) if context.options.create else matcher.match()
    except Error as error:
        raise Error(" ".join([str(error), *table.notes])) from None
    if isinstance(table, LabelledRows) and table.count:
        known = {field.name for field in target.properties}
        properties = {prop: at for prop, at in assignment.properties.items() if prop in known or at in table.filled}
        assignment = assignment._replace(properties=properties)
    return Part(table, kind, name, assignment)


def _kind_of(context: Context, source: Source) -> str:
    """Without TAG or EDGE, the space tells if it has the name, and otherwise the columns."""
    if source.name and (kind := context.kinds.get(source.name)):
        return kind
    headings = parse_header(source.table.header)
    roles = {heading.role for heading in headings} | set(context.options.mapping)
    names = {folded(heading.name) for heading in headings}
    if "src" in roles or "dst" in roles or source.table.is_edge_list:
        return "edge"
    if "vid" in roles:
        return "tag"
    if any(names.issuperset(pair) for pair in END_NAMES):
        return "edge"
    if names.intersection(KEY_NAMES["vid"]):
        return "tag"
    raise Error(f"The columns of {source.table.name} do not tell whether it has vertices or edges. Say TAG or EDGE.")
