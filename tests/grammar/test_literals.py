"""The short cuts that read literals without the parser must agree with it."""

from random import Random

import pytest

from ngqlite_grammar import ParseError, cut_literals, cut_rows, literal_offsets, parse, parse_expression, syntax, tokens
from ngqlite_grammar.record import map_children, walk
from support.random_ngql import mutated, sentence

LITERAL_KINDS = {"STRING_LITERAL": '"other"', "INTEGER": "7", "DECIMAL": "7.5"}


def test_shape_and_values():
    shape, values = cut_literals("YIELD a1, `2`, l[3..0x4], 'x\\n' /* 5 */ + .5")
    assert values == [3, 4, "x\n", 0.5]
    assert shape == cut_literals('YIELD a1, `2`, l[9..9], "" /* 5 */ + 1e3')[0]
    assert len({cut_literals(f"YIELD {literal}")[0] for literal in ("1", "1.0", "'1'")}) == 3


@pytest.mark.parametrize(
    "text", ["'\\9'", "-9223372036854775808", "1e999", "'open", "/* 1", "\0i", "; -- 1", "1.2.3.4"]
)
def test_doubt(text):
    assert cut_literals("YIELD " + text) is None


def test_the_cutter_finds_the_scanners_literals():
    random, compared = Random(1), 0
    for _ in range(3000):
        text = mutated(random, sentence(random))
        if cut := cut_literals(text):
            found = [token for token in tokens(text) if token.kind in LITERAL_KINDS]
            assert literal_offsets(text) == [token.offset for token in found], text
            assert [syntax.Literal(value) for value in cut[1]] == [parse_expression(token.text) for token in found]
            compared += 1
    assert compared > 1000


def without_literals(node):
    return (
        syntax.Literal(type(node.value))
        if isinstance(node, syntax.Literal)
        else map_children(node, syntax.Node, without_literals)
    )


def test_texts_of_one_shape_have_one_tree():
    random, compared = Random(2), 0
    for _ in range(1500):
        # The cutter leaves a text with the least integer to the parser.
        text = other = sentence(random, "statement").replace("- 9223372036854775808", "5")
        try:
            tree = parse(text)
        except ParseError:
            continue
        offsets = {node.offset for node in walk(tree, syntax.Node) if isinstance(node, syntax.Literal)}
        for kind, token, offset in reversed(tokens(text)):
            if offset in offsets and kind in LITERAL_KINDS:
                other = other[:offset] + LITERAL_KINDS[kind] + other[offset + len(token) :]
        if other != text and cut_literals(text):
            assert cut_literals(other)[0] == cut_literals(text)[0]
            assert without_literals(parse(other)).statements == without_literals(tree).statements, text
            compared += 1
    assert compared > 100


def test_rows():
    text = "insert edge e(value, d) values 'a'->'b'@1:(-2.5, date('x')),\n-3 -> \"c\\\"\" @ -0x4 : (NULL, date(true)) ;"
    assert cut_rows(text) == (
        "insert edge e(value, d) values $p0 -> $p1 @ $p2 : ( $p3 , date( $p4 ) )",
        ["p0", "p1", "p2", "p3", "p4"],
        [("a", "b", 1, -2.5, "x"), (-3, 'c"', -4, None, True)],
    )


@pytest.mark.parametrize(
    "rows",
    [
        "1:(1)",
        "1:(1), 2:(1, 2)",
        "1:(1), 2.5:(1)",
        "1:(1), 2:(1),",
        "1:(1), 2:(1); USE a",
        "1:(1 -1), 2:(1 -1)",
        "1:(1), 2:(1e999)",
    ],
)
def test_rows_left_to_the_parser(rows):
    assert cut_rows("INSERT VERTEX t(a) VALUES " + rows) is None


def filled(node, values):
    """The tree with `values` for its parameters, and with signs folded into their numbers."""
    match node:
        case syntax.Variable(name):
            return syntax.Literal(values[name])
        case syntax.Unary(sign, syntax.Literal(value)):
            return syntax.Literal(-value if sign == "-" else value)
    return map_children(node, syntax.Node, lambda child: filled(child, values))


def test_cut_rows_agrees_with_the_parser():
    random, compared = Random(3), 0
    values = ["1", "-2", "+3", "010", "0xe", "1.5", "-.5e1", "2.", "'a'", '"),"', r"'\''", "null", "TRUE"]
    for _ in range(2000):
        row = random.choice(["1->'b':(V, V)", "'a'->2@-3:(f(V))", "hash(V)->-1:([V,V], {k: V})", "1->2:()"])
        rows = "".join(random.choice(values) if letter == "V" else letter for letter in ",".join([row] * 3))
        text = "INSERT EDGE e(a, b) VALUES " + rows
        text = mutated(random, text) if random.random() < 0.8 else text
        if cut := cut_rows(text):
            template, names, found = cut
            try:
                (one,) = parse(template).statements
            except ParseError:
                pytest.raises(ParseError, parse, text)
                continue
            expanded = tuple(filled(one.rows[0], dict(zip(names, each, strict=True))) for each in found)
            assert one.replace(rows=expanded) == filled(parse(text).statements[0], {}), text
            compared += 1
    assert compared > 300
