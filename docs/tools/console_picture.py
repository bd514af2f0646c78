"""Draws docs/console.svg: types into the real console in a pseudo-terminal, and copies the screen."""

import sys
import tempfile
from collections.abc import Iterator
from html import escape
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from support.terminal import Terminal  # noqa: E402

ROWS, COLUMNS = 33, 90
CELL_WIDTH, CELL_HEIGHT, MARGIN = 8.4, 18, 14
BACKGROUND, FOREGROUND = "#1e222a", "#d7dae0"
PALETTE = {"blue": "#61afef", "green": "#98c379", "magenta": "#c678dd", "cyan": "#56b6c2", "brightblack": "#7f848e"}


def play_session(terminal: Terminal) -> None:
    steps = {
        ":play basketballplayer": "Load dataset succeeded!",
        'UPSERT EDGE ON follow "player101" -> "player100" SET degree = degree + 1 \\\r'
        "WHEN degree < 100 YIELD degree": "Got 1 rows",
        'MATCH (v:player{name: "Tony Parker"})-[e:serve]->(t) \\\r'
        "RETURN t.team.name AS team, e.start_year AS since ORDER BY since": "Got 2 rows",
    }
    for statement, answer in steps.items():
        terminal.wait_for_prompt()
        terminal.type(f"{statement}\r")
        terminal.wait_for(answer)
    terminal.wait_for_prompt()
    terminal.type('GO FROM "player100" OVER serve YIELD serve.')
    terminal.wait_for("end_year")


def colour(name: str, default: str) -> str:
    return default if name == "default" else PALETTE.get(name, f"#{name}")


def look(cell) -> tuple[str, str, bool]:
    ink, paper = colour(cell.fg, FOREGROUND), colour(cell.bg, BACKGROUND)
    return (paper, ink, cell.bold) if cell.reverse else (ink, paper, cell.bold)


def draw_row(screen, row: int) -> Iterator[str]:
    top = MARGIN + row * CELL_HEIGHT
    for (ink, paper, bold), run in groupby(range(COLUMNS), lambda column: look(screen.buffer[row][column])):
        columns = list(run)
        text = "".join(screen.buffer[row][column].data for column in columns)
        left = MARGIN + columns[0] * CELL_WIDTH
        if paper != BACKGROUND:
            size = f'width="{len(columns) * CELL_WIDTH:.1f}" height="{CELL_HEIGHT}"'
            yield f'<rect x="{left:.1f}" y="{top}" {size} fill="{paper}"/>'
        if shown := text.rstrip():
            # A fixed length keeps the columns in line, whichever monospace font the reader has.
            place = f'x="{left:.1f}" y="{top + 13}" textLength="{len(shown) * CELL_WIDTH:.1f}"'
            weight = ' font-weight="bold"' if bold else ""
            yield f'<text {place} fill="{ink}"{weight}>{escape(shown).replace(" ", "&#160;")}</text>'


def draw(screen) -> str:
    width, height = round(COLUMNS * CELL_WIDTH) + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN
    font = 'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="14"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" {font}>',
            f'<rect width="100%" height="100%" rx="8" fill="{BACKGROUND}"/>',
            *(shape for row in range(ROWS) for shape in draw_row(screen, row)),
            "</svg>\n",
        ]
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Terminal(Path(folder), rows=ROWS, columns=COLUMNS) as term:
        play_session(term)
        (ROOT / "docs" / "console.svg").write_text(draw(term.screen), encoding="utf-8")


if __name__ == "__main__":
    main()
