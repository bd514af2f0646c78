"""Text in, syntax tree out: runs the LALR tables, and calls each rule's action as the rule is completed."""

from typing import Any

from ngqlite_grammar import syntax
from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.names import Placed
from ngqlite_grammar.parsing import checks
from ngqlite_grammar.parsing.actions import ACTIONS
from ngqlite_grammar.parsing.automaton import TokenStream
from ngqlite_grammar.scanning.scanner import END, scan
from ngqlite_grammar.tables import tables

_RULES = [(name, length, action and ACTIONS[action], picks) for name, length, action, picks in tables().rules]
_KEEPS_OFFSET = (syntax.Node, Placed)


def parse(text: str) -> syntax.Request:
    """The statements of a text. Raises `ParseError`, and nothing else."""
    request: syntax.Request = _parse(text, "request")
    return request


def parse_expression(text: str) -> syntax.Expr:
    expression: syntax.Expr = _parse(text, "expression")
    return expression


def _parse(text: str, start: str) -> Any:
    checks.check_size(text)
    tokens = scan(text)
    stream = TokenStream([*tokens, (END, "", len(text))])
    try:
        tree = _run(stream, start)
        if tree is not None:
            checks.check_tree(tree, len(tokens))
    except Refusal as refusal:
        from ngqlite_grammar.parsing.messages import refused

        raise refused(text, refusal) from None
    if tree is None:
        from ngqlite_grammar.parsing.messages import unexpected

        raise unexpected(text, tokens, stream.pending[-1], start)
    if start == "request" and stream.double_minus is not None:
        return tree.replace(double_minus=stream.double_minus)
    return tree


def _run(stream: TokenStream, start: str) -> Any:
    """The tree, or None with the token that does not fit put back on the stream."""
    rows, end = tables().rows, tables().ends[start]
    pending = stream.pending
    state = tables().starts[start]
    # Three stacks of one height: the state after each symbol, its value, and where its text starts.
    states, offsets = [state], [0]
    values: list[Any] = [None]
    token = pending.pop()
    while True:
        move = rows[state].get(token[0])
        if move is None:
            if state == end and token[0] == END:
                return values[-1]
            reading = stream.reread(token, rows[state])
            if reading is None:
                pending.append(token)
                return None
            token = reading
        elif move >= 0:  # Shift the token. A negative move reduces by a rule.
            state = move
            states.append(state)
            values.append(token[1])
            offsets.append(token[2])
            token = pending.pop()
        else:
            name, length, action, picks = _RULES[~move]
            if not action:  # The rule hands on its one part, so only the state changes.
                state = states[-1] = rows[states[-2]][name]
                continue
            # The rule's parts are the top `length` entries of the stacks, and its value takes their place.
            base = len(states) - length
            offset = offsets[base] if length else token[2]
            try:
                value = action(*[None if pick is None else values[base + pick] for pick in picks])
            except Refusal as refusal:
                refusal.offset = offset if refusal.offset is None else refusal.offset
                raise
            if isinstance(value, _KEEPS_OFFSET):
                value.__dict__.setdefault("_offset", offset)
            state = rows[states[base - 1]][name]
            states[base:], values[base:], offsets[base:] = (state,), (value,), (offset,)
