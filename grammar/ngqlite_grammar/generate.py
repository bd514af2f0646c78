"""Has lark turn ngql.lark into LALR(1) tables, as plain data that loads without importing lark."""

from sys import intern
from typing import Any

from lark.common import ParserConf
from lark.grammar import Rule
from lark.load_grammar import load_grammar
from lark.parsers.lalr_analysis import LALR_Analyzer, Shift

_STARTS = ["request", "expression", "unreserved", "contextual", "unused"]


def generate(grammar: str) -> tuple[Any, ...]:
    """The fields of `tables.Tables`."""
    loaded, _ = load_grammar(grammar, "ngql.lark", [], False)  # type: ignore[no-untyped-call]
    terminals, rules, _ = loaded.compile(_STARTS, set())
    analyzer = LALR_Analyzer(ParserConf(rules, {}, _STARTS), strict=True)
    analyzer.compute_lalr()  # type: ignore[no-untyped-call]
    table: Any = analyzer.parse_table

    # A quoted token goes by its text, which spares the scanner a table of names such as LPAR.
    spelling = {terminal.name: terminal.pattern.value for terminal in terminals}
    numbers = {rule: number for number, rule in enumerate(rules)}
    # Many states have the same row. One shared object for them keeps the cache small.
    shared: dict[frozenset[tuple[str, int]], dict[str, int]] = {}
    rows = []
    for state in range(len(table.states)):
        row = {
            intern(spelling.get(symbol, str(symbol))): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        rows.append(shared.setdefault(frozenset(row.items()), row))
    keywords = frozenset(text for text in spelling.values() if text[0].isalpha())
    return rows, [_reduction(rule) for rule in rules], dict(table.start_states), dict(table.end_states), keywords


def _reduction(rule: Rule) -> tuple[str, int, str | None, tuple[int | None, ...]]:
    """One entry of `Tables.rules`. It shapes a rule's parts as lark would shape a tree's children."""
    keep_tokens = rule.options.keep_all_tokens
    symbols = iter(enumerate(rule.expansion))
    picks: list[int | None] = []
    for is_missing in rule.options.empty_indices or [False] * len(rule.expansion):
        if is_missing:
            picks.append(None)
            continue
        position, symbol = next(symbols)
        if keep_tokens or not getattr(symbol, "filter_out", False):
            picks.append(position)
    name = intern(str(rule.origin.name))
    if rule.options.expand1 and not rule.alias and len(picks) == 1:
        return name, len(rule.expansion), None if len(rule.expansion) == 1 else "same", tuple(picks)
    return name, len(rule.expansion), str(rule.alias or name), tuple(picks)
