"""Random texts for fuzzing: sentences drawn from the grammar, and mutations of them."""

from functools import cache
from importlib.resources import files

from lark.load_grammar import load_grammar

import ngqlite_grammar

SAMPLES = {
    "NAME": ["a", "b1", "e5", "`x y`", "`1'#`", "名前", "User", "all", "reduce", "value"],
    "VARIABLE": ["$v", "$p1"],
    "EDGE_FIELD": ["_dst", "_rank"],
    "STRING_LITERAL": ['"s"', "'t'", '""', r'"a\"b;#"', r"'\u00e9\n//'", '"row"', r'"\377\u0031"'],
    "INTEGER": ["0", "1", "42", "0x1F", "010"],
    "MIN_MAGNITUDE": ["9223372036854775808"],
    "DECIMAL": ["1.5", ".5", "2.", "1e3", "1.5E-9"],
    "ADDRESS": ["192.0.2.1"],
    "_OPEN_GROUP": ["("],
    "_OPEN_PATTERN": ["("],
    "_NOT_BEFORE_NULL": ["NOT"],
}
NOISE = [*"\"'`\\#/*-.;()[]{}|$_:,\n\t\0 01ex", "--", "/*", "*/", "//", "..", "“", "；", "\ud800", "1e999", "9" * 30]


@cache
def _grammar():
    """Each rule's alternatives, the height of the shortest derivation of each, and the text of each token."""
    source = files(ngqlite_grammar).joinpath("ngql.lark").read_text()
    grammar, _ = load_grammar(source, "ngql.lark", [], False)
    terminals, rules, _ = grammar.compile(["request"], set())
    texts = SAMPLES | {terminal.name: [terminal.pattern.value] for terminal in terminals}
    heights = dict.fromkeys(texts, 0)
    alternatives = {}
    while rules:
        ready = [rule for rule in rules if all(symbol.name in heights for symbol in rule.expansion)]
        for rule in ready:
            names = [symbol.name for symbol in rule.expansion]
            height = 1 + max((heights[name] for name in names), default=0)
            heights.setdefault(rule.origin.name, height)
            alternatives.setdefault(rule.origin.name, []).append((height, names))
        done = set(ready)
        rules = [rule for rule in rules if rule not in done]
    return alternatives, texts


def sentence(random, start="request", size=60):
    """A derivation of `start`. After `size` choices it takes the shortest way out."""
    alternatives, texts = _grammar()
    words, pending = [], [start]
    while pending:
        symbol = pending.pop()
        if symbol in texts:
            words.append(random.choice(texts[symbol]))
            continue
        size -= 1
        options = alternatives[symbol]
        _, names = random.choice(options) if size > 0 else min(options)
        pending.extend(reversed(names))
    return " ".join(words)


def mutated(random, text):
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, len(text))
        text = text[:at] + random.choice(["", *NOISE]) + text[at + random.randint(0, 2) :]
    return text.replace(" ", "", random.choice([0, 0, 3, 99]))
