"""Opens what the caller gave, a path, a frame or a graph, as tables."""

import os
from contextlib import ExitStack

from ngqlite.errors import Error
from ngqlite.transfer.loading.context import Context
from ngqlite.transfer.loading.ends import DEFAULT_TAG
from ngqlite.transfer.loading.parts import Source
from ngqlite.transfer.loading.rejects import Rejects
from ngqlite.transfer.matching.headings import vocabulary
from ngqlite.transfer.output_files import check_not_database, writing
from ngqlite.transfer.reading.files import input_files
from ngqlite.transfer.reading.formats import read_file, refuse_text_options, stem_of
from ngqlite.transfer.reading.readers.networks import is_network, network_tables

_DEFAULT_EDGE = "link"


def open_sources(context: Context, source: object, stack: ExitStack) -> list[Source]:
    """They can be read until `stack` closes. The file of rejects is opened too, once it is known to be no input."""
    options = context.options
    if is_network(source):
        refuse_text_options(options, "a graph")
        _open_rejects(context, [], stack)
        return _network_sources(context, source)
    if options.tag and options.edge:
        raise Error("Give either a tag or an edge type. Only a NetworkX graph has both.")
    kind, name = "tag" if options.tag else "edge" if options.edge else None, options.tag or options.edge or options.name
    kind = kind or options.kind
    if name is None and not options.create:
        raise Error("Name the tag or the edge type to load into, or add --create.")
    target = context.existing(kind, name) if name else None
    kind = target.kind if target else kind
    if options.number_ranks and kind == "tag":
        raise Error("--number-ranks applies to edges.")
    if not isinstance(source, str | os.PathLike):
        _open_rejects(context, [], stack)
        return [_frame_source(context, source, kind, name)]
    files = stack.enter_context(input_files(os.fsdecode(source), options.encoding))
    _open_rejects(context, [file.origin for file in files], stack)
    is_known = vocabulary(target, options)
    reading = options._replace(kind=kind)
    return [Source(read_file(file, reading, is_known, context.spool), kind, name, stem_of(file.name)) for file in files]


def _frame_source(context: Context, frame: object, kind: str | None, name: str | None) -> Source:
    from ngqlite.transfer.reading.readers.frames import frame_table

    table = frame_table(frame)
    if table is None:
        raise Error(
            f"Cannot load a {type(frame).__name__}. Give a path, a pandas, Polars or Arrow table, or a NetworkX graph."
        )
    refuse_text_options(context.options, "a table in memory")
    return Source(table, kind, name, "")


def _network_sources(context: Context, graph: object) -> list[Source]:
    options = context.options
    if options.columns or options.label or options.number_ranks:
        raise Error("A graph loads whole: `columns', `label' and `number_ranks' do not apply to it.")
    tag = options.tag or options.node_tag
    nodes, edges = network_tables(graph, keep_tags=tag is None, keep_types=options.edge is None)
    sources = [Source(nodes, "tag", tag, DEFAULT_TAG), Source(edges, "edge", options.edge, _DEFAULT_EDGE)]
    return sources if edges.size or options.edge else sources[:1]


def _open_rejects(context: Context, inputs: list[str], stack: ExitStack) -> None:
    if context.options.rejects is None:
        return
    path = os.path.expanduser(context.options.rejects)
    if "\0" in path:
        raise Error("A file name cannot hold a NUL character.")
    check_not_database(path)
    if os.path.exists(path) and any(os.path.samefile(path, each) for each in inputs):
        raise Error(f"`{path}' is being imported, and is left as it is. Name another file for --rejects.")
    context.rejects = Rejects(stack.enter_context(writing(path)))
