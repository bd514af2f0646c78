"""Pointers for people who type the commands of SQLite's and DuckDB's shells, or of psql."""

import re

from ngqlite.errors import QuerySyntaxError

_COMMAND = re.compile(r"\s*([.\\][a-zA-Z]+)")
_INSTEAD = {
    r".tables \d \dt": ":schema, or SHOW TAGS and SHOW EDGES",
    ".schema .fullschema": ":schema, or SHOW CREATE TAG name",
    r".indexes .indices \di": "SHOW TAG INDEXES and SHOW EDGE INDEXES",
    r".databases \l \dn": "SHOW SPACES",
    r".open \c \connect": ":open FILE, or USE name for a space",
    r".read \i": ":source FILE",
    r".import \copy": ":import FILE ...",
    ".dump": ":dump",
    ".save .backup .clone": ":save FILE",
    r".mode .headers .header \x": ":format NAME",
    r".output .once \o": ":csv FILE",
    r".timer \timing": ":timing on",
    r".parameter .param \set": ":param NAME => VALUE",
    ".eqp .explain": "EXPLAIN or PROFILE before a statement",
    r"\du": "SHOW USERS",
    r".quit .exit .q \q": ":exit",
}


def refuse_foreign_command(text: str) -> None:
    """No statement starts with a dot or a backslash, so this refuses nothing that could run."""
    found = _COMMAND.match(text)
    if found is None:
        return
    for names, instead in _INSTEAD.items():
        if found[1].lower() in names.split():
            raise QuerySyntaxError(f"`{found[1]}' is a command of other shells. Here, write {instead}.")
    raise QuerySyntaxError(f"`{found[1]}' is not a command here. Commands start with a colon, and :help lists them.")
