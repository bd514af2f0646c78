"""The read-run loop at a terminal."""

import os
import sys
from functools import partial

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.filters import is_done
from prompt_toolkit.input import Input
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout.processors import ConditionalProcessor, HighlightMatchingBracketProcessor, TabsProcessor
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.styles import Style

from ngqlite import Session
from ngqlite_console.commands.database import describe_database, enter_only_space
from ngqlite_console.lexer import NgqlLexer
from ngqlite_console.output import printable
from ngqlite_console.output.errors import error_line
from ngqlite_console.output.wrapping import screen_width, wrap_message
from ngqlite_console.running.console import Console, Quit
from ngqlite_console.running.script import run_text
from ngqlite_console.shell.completer import NgqlCompleter
from ngqlite_console.shell.history import open_history
from ngqlite_console.shell.keys import key_bindings
from ngqlite_console.shell.names import Names
from ngqlite_console.shell.pager import paged

_PROMPT = "nebula> "
_PROMPT_IN_TRANSACTION = "nebula*> "
# What people bring from other shells.
_CALLS_FOR_HELP = ("help", "?", "\\?", "\\h", ".help")

# Only the terminal's own palette is used, and neither black nor white, so its theme keeps everything readable.
_STYLE = Style.from_dict(
    {
        "prompt": "bold",
        "pygments.keyword": "bold ansiblue",
        "pygments.keyword.constant": "nobold ansimagenta",
        "pygments.literal.string": "ansigreen",
        "pygments.literal.number": "ansimagenta",
        "pygments.name.function": "ansicyan",
        "pygments.name.variable": "ansicyan",
        "pygments.name.builtin": "bold ansicyan",
        "pygments.comment": "italic ansibrightblack",
        "auto-suggestion": "italic ansibrightblack",
        "matching-bracket.other": "noinherit bold underline",
        "matching-bracket.cursor": "noinherit bold underline",
        "completion-menu.completion.current": "bold",
    }
)


def interact(console: Console) -> None:
    console.is_interactive = True
    if sys.stdout.isatty():
        console.printer.pager = partial(paged, sys.stdout)
    enter_only_space(console.session)
    _greet(console.session)
    prompt = _new_prompt()
    while True:
        try:
            console.interrupts.forget()
            _read_and_run(prompt, console)
        except KeyboardInterrupt:
            continue
        except (EOFError, Quit):
            console.roll_back_unfinished("The console")
            _tell("Bye!")
            return


def _greet(session: Session) -> None:
    space = f", in the space {session.space}" if session.space else ""
    _tell("Welcome to ngqlite.")
    _tell(f"You are in {describe_database(session)}{space}.")
    _tell("Type :help for help, :play basketballplayer for sample data, Ctrl-D to leave.\n")


def _read_and_run(prompt: PromptSession[str], console: Console) -> None:
    text = ""
    try:
        # prompt_toolkit would leave raw mode before it hands SIGINT back, and drop a signal that came in between.
        with prompt.input.raw_mode():
            text = _read(prompt, console)
        _heed_early_ctrl_c(prompt.input)
        run_text(console, ":help" if text.strip("; \n").lower() in _CALLS_FOR_HELP else text, None)
    except KeyboardInterrupt:
        if text:  # Otherwise Ctrl-C has only dropped the line.
            console.printer.out.flush()
            _tell("")  # The terminal has echoed ^C.
            console.printer.status("Interrupted.")
    console.printer.end_block()


def _read(prompt: PromptSession[str], console: Console) -> str:
    """The text to run: none if it was typed for a transaction that has ended meanwhile."""
    session = console.session
    names = Names(session)
    sign = _PROMPT_IN_TRANSACTION if session.in_transaction else _PROMPT
    try:
        text = prompt.prompt(
            [("class:prompt", sign)],
            prompt_continuation=" " * len(sign),
            completer=NgqlCompleter(names, console.parameters),
            bottom_toolbar=_toolbar(session),
        )
    finally:
        if names.lost_transaction is not None:
            _tell(error_line(names.lost_transaction) + "\n")
    return text if names.lost_transaction is None else ""


def _heed_early_ctrl_c(keyboard: Input) -> None:
    """Right after Enter, Ctrl-C is still a key and no signal. It would wait in line until the statement had ended."""
    typed_ahead = get_typeahead(keyboard) + keyboard.read_keys()
    if any(press.key == Keys.ControlC for press in typed_ahead):
        raise KeyboardInterrupt
    store_typeahead(keyboard, typed_ahead)


def _new_prompt() -> PromptSession[str]:
    return PromptSession(
        multiline=True,
        lexer=PygmentsLexer(NgqlLexer),
        style=_STYLE,
        include_default_pygments_style=False,
        color_depth=ColorDepth.MONOCHROME if os.environ.get("NO_COLOR") else None,
        history=open_history(),
        auto_suggest=AutoSuggestFromHistory(),
        key_bindings=key_bindings(),
        input_processors=[
            ConditionalProcessor(HighlightMatchingBracketProcessor("()[]{}"), ~is_done),
            TabsProcessor(char1=" ", char2=" "),
        ],
        reserve_space_for_menu=6,
        enable_open_in_editor=True,
        enable_suspend=True,
        tempfile_suffix=".ngql",
        output=create_output(always_prefer_tty=True),
    )


def _toolbar(session: Session) -> str:
    place = session.location or "scratch"
    database = place if session.is_remote else os.path.basename(place)
    # First, so that a narrow screen does not cut it off.
    transaction = " transaction open |" if session.in_transaction else ""
    return printable(f"{transaction} {session.user} | database: {database} | space: {session.space or '(none)'}")


def _tell(text: str) -> None:
    """Words for the person at the terminal, even if results are redirected."""
    screen = sys.stdout if sys.stdout.isatty() else sys.stderr
    print(wrap_message(printable(text), screen_width(screen)), file=screen, flush=True)
