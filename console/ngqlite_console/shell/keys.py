"""What Enter and Tab do."""

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.filters import is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys

from ngqlite_grammar import is_complete


def key_bindings() -> KeyBindings:
    keys = KeyBindings()
    keys.add("enter", filter=~is_searching)(_enter)
    keys.add("escape", "enter", filter=~is_searching)(lambda event: event.current_buffer.newline())
    keys.add("tab", filter=~is_searching)(_tab)
    return keys


def _enter(event: KeyPressEvent) -> None:
    buffer = event.current_buffer
    if buffer.complete_state and buffer.complete_state.current_completion:
        buffer.complete_state = None
    elif _is_pasting(event) and not buffer.text.rstrip().endswith(";"):
        # The next line may be this statement's WHEN.
        buffer.newline(copy_margin=False)
    elif _is_ready(buffer):
        buffer.validate_and_handle()
    else:
        buffer.newline(copy_margin=False)


def _is_ready(buffer: Buffer) -> bool:
    text, document = buffer.text, buffer.document
    in_block = sum(line.strip() in ('"""', "'''") for line in document.lines) % 2 == 1
    insists = document.on_last_line and not document.current_line.strip() and not in_block
    return insists or is_complete(text)


def _is_pasting(event: KeyPressEvent) -> bool:
    """Not every terminal marks a paste. There, it shows as more text that is already waiting."""
    waiting = (press.key for press in event.key_processor.input_queue)
    return any(not isinstance(key, Keys) for key in waiting)


def _tab(event: KeyPressEvent) -> None:
    buffer = event.current_buffer
    if _is_pasting(event) and not buffer.document.current_line_before_cursor.strip():
        buffer.insert_text("    ")
    elif buffer.complete_state and len(buffer.complete_state.completions) > 1:
        buffer.complete_next()
    elif buffer.completer:
        found = list(buffer.completer.get_completions(buffer.document, CompleteEvent(completion_requested=True)))
        if len(found) == 1:
            buffer.apply_completion(found[0])
        else:
            buffer.start_completion(insert_common_part=True)
