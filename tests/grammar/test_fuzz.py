"""Seeded fuzzing of the parser, the printer and the splitter."""

from contextlib import suppress
from random import Random

from ngqlite_grammar import (
    ParseError,
    expected_next,
    expression_source,
    expression_text,
    is_complete,
    parse,
    parse_expression,
    split_script,
    syntax,
    tokens,
)
from ngqlite_grammar.record import walk
from support.random_ngql import mutated, sentence


def test_sentences_of_the_grammar_build_every_kind_of_node():
    random, built = Random(1), set()
    for _ in range(4000):
        with suppress(ParseError):
            tree = parse(
                sentence(
                    random,
                    random.choice(
                        ["request", "command", "command", "service", "transaction", "stage", "stage", "cypher"]
                    ),
                )
            )
            hash(tree)  # Fails if an action has left a list in the tree.
            built.update(type(node) for node in walk(tree, syntax.Node))
    families = (syntax.Command, syntax.TransactionControl, syntax.Write)
    assert {kind for family in families for kind in family.__subclasses__()} - set(families) <= built


def test_damaged_text_raises_only_parse_errors():
    random = Random(2)
    for _ in range(2000):
        text = mutated(random, sentence(random))
        assert all(text.startswith(token.text, token.offset) for token in tokens(text))
        try:
            parse(text)
        except ParseError as error:
            assert 0 <= error.offset <= len(text)
        else:
            assert "$END" in expected_next(text), text


def test_source_parses_back():
    random, compared = Random(3), 0
    for _ in range(2000):
        try:
            expr = parse_expression(sentence(random, random.choice(["expression", "prefixed", "base"]), 40))
        except ParseError:
            continue
        assert expression_text(expr)
        assert parse_expression(expression_source(expr)) == expr, expression_source(expr)
        compared += 1
    assert compared > 500


def test_line_breaks_inside_a_statement_do_not_cut_it():
    random, compared = Random(4), 0
    for _ in range(1000):
        text = sentence(random, "statement")
        try:
            tree = parse(text)
        except ParseError:
            continue
        # A line that starts with `--` after a complete statement is a comment.
        breaks = ["\n", " \\\n", " # c\n\n", " ", " "]
        script = "".join(
            (" " if kind.startswith("--") else random.choice(breaks)) + word for kind, word, _ in tokens(text)
        )
        pieces = [parse(piece.text).replace(double_minus=None) for piece in split_script(script.split("\n"))]
        assert pieces == [tree.replace(double_minus=None)], script
        compared += 1
    assert compared > 500


def test_the_splitter_takes_any_lines_and_keeps_their_order():
    random = Random(5)
    for _ in range(500):
        lines = "\n".join(mutated(random, sentence(random, size=15)) for _ in range(4)).split("\n")
        numbers = [piece.line for piece in split_script(lines)]
        assert numbers == sorted(numbers)
        assert all(1 <= number <= len(lines) for number in numbers)
        assert is_complete("\n".join(lines)) in (True, False)
