"""Rewrites the tables of dialects in docs/compatibility.md from `ngqlite.dialect`. Run it as a script."""

import re
from pathlib import Path

from ngqlite.dialect import EXTENSIONS, QUIRKS

PAGE = Path(__file__).resolve().parents[2] / "docs" / "compatibility.md"
GENERATED = re.compile(r"(?s)(<!-- Generated .*? -->\n).*(<!-- End of generated tables\. -->)")


def table(headers, rows):
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (headers, *rows)]
    return "\n".join([lines[0], "|---" * len(headers) + "|", *lines[1:]])


def refusals(*, released_only):
    rows = [
        (entry.what, f"`{entry.example}`", str(entry.error.code))
        for entry in EXTENSIONS.values()
        if entry.released_only == released_only
    ]
    return table(("Form", "Example", "Error"), rows)


def answers():
    rows = [('`"3.8"`' if q.released_only else "both strict dialects", q.theirs, q.ours) for q in QUIRKS.values()]
    return table(("Kept by", "NebulaGraph's behaviour", "Otherwise"), rows)


def render():
    sections = {
        "Refused by both strict dialects": refusals(released_only=False),
        'Refused by "3.8" alone': refusals(released_only=True),
        "Different answers": answers(),
    }
    tables = "".join(f"\n### {heading}\n\n{body}\n" for heading, body in sections.items())
    page, count = GENERATED.subn(lambda found: f"{found[1]}{tables}\n{found[2]}", PAGE.read_text(encoding="utf-8"))
    assert count == 1, "the page has lost its markers"
    return page


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
