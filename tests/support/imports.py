"""Imports a file as the console does, and reads back what is in the space."""

from pathlib import Path

from ngqlite_console.commands.transfer import import_command


def load(session, content, arguments, name="f.csv"):
    """Returns what the console prints. Without `content`, the file is there already."""
    if content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return import_command(session, f"'{name}' {arguments}")


def types_of(session, what):
    return {name: type_name for name, type_name, *_ in session.execute(f"DESCRIBE {what}")}


def vertices(session, tag):
    return dict(session.execute(f"LOOKUP ON `{tag}` YIELD id(vertex), properties(vertex)").rows)


def edges(session, name):
    return sorted(session.execute(f"LOOKUP ON `{name}` YIELD src(edge), dst(edge), rank(edge)"))


def names(session, what):
    return sorted(row[0] for row in session.execute(f"SHOW {what}"))
