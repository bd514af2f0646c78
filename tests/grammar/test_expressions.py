"""Literals, names, precedence and the two text forms of an expression."""

import pytest

from ngqlite_grammar import (
    expression_source,
    expression_text,
    parse,
    parse_expression,
    quote_name,
    quote_string,
    syntax,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0x1f", 31),
        ("017", 15),
        ("019", 19),
        ("9223372036854775807", 2**63 - 1),
        ("-9223372036854775808", -(2**63)),
        ("- 0x8000000000000000", -(2**63)),
        ("2.", 2.0),
        (".25", 0.25),
        ("25E-2", 0.25),
        ("nUlL", None),
        ("True", True),
        (r"'it\'s'", "it's"),
        (r'"\T\q\\"', "\tq\\"),
        (r'"\u00e9\x00e9\x41"', "ééx41"),
        (r'"\303\251"', "é"),
        (r'"\351"', "\udce9"),
        ('"# // /* ;"', "# // /* ;"),
    ],
)
def test_literal(text, value):
    assert parse_expression(text) == syntax.Literal(value)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1 + 2 * 3 - 4", "((1+(2*3))-4)"),
        ("NOT a == b", "!((a==b))"),
        ("!a == b", "(!(a)==b)"),
        ("a == NOT b", "(a==!(b))"),
        ("a or b xor c and d", "((a OR b) XOR (c AND d))"),
        ("a and b and c", "((a AND b) AND c)"),
        ("a ? b : c ? d : e", "((a ? b : c) ? d : e)"),
        ("a + 1 is not null", "(a+1) IS NOT NULL"),
        ("empty IS EMPTY", "empty IS EMPTY"),
        ("a not  starts with 'x' <> b", '((a NOT STARTS WITH "x")!=b)'),
        ("-(double)a.b[0]", "-((FLOAT)a.b[0])"),
        ("l[0]-1", "(l[0]-1)"),
        ("a<-1", "(a<-(1))"),
        ("(a)--1", "(a--(1))"),
        ("(a)-[1][0]", "(a-[1][0])"),
        ("size(a)--(b)", "(size(a)--(b))"),
        ("l[1..3][..2][1..]", "l[1..3][..2][1..]"),
        ("[2.0, 1e20, 1e21, 0.00001, 1.5e-7]", "[2,100000000000000000000,1E21,0.00001,1.5E-7]"),
        ("properties(edge).Since", "properties(EDGE).Since"),
        ("road._DST", "road._dst"),
        ("$^.town.name + $-.`a b` + $t.*", "(($^.town.name+$-.a b)+$t.*)"),
        ("Count(DISTINCT User)", "Count(distinct user)"),
        ("DATE()", "date()"),
        ("case a when 1 then end else 2 end", "CASE a WHEN 1 THEN end ELSE 2 END"),
        ("[x in l]", "[(x IN l)]"),
        ("[x in l where x > 1 | -x]", "[x IN l WHERE (x>1) | -(x)]"),
        ("NONE(x in l where x)", "none(x IN l WHERE x)"),
        ("reduce(s = 0, x in l | s + x)", "reduce(s = 0, x IN l | (s+x))"),
        ("{a: 1, b: {2}}", "{a:1,b:{2}}"),
        ("(a)--(b)", "(a)--(b)"),
        ("({k: (1)})<-[r:x|:y*..2]-(:t{k: 1})", "({k:1})<-[r:x|y*1..2]-(:t{k:1})"),
        ("张三 + नाम", "(张三+नाम)"),
    ],
)
def test_column_name_and_source(text, name):
    expr = parse_expression(text)
    assert expression_text(expr) == name
    assert parse_expression(expression_source(expr)) == expr


def test_two_minus_signs_are_marked_for_the_strict_dialect():
    assert parse("YIELD 1--1").double_minus == 7
    assert parse("YIELD 1- -1, (a)--(b)").double_minus is None


@pytest.mark.parametrize(
    "text", ["plain", "user", "User", "tag", "_x", "1a", "a b", "`", '"\\', "\n\0", "é", "\udcff7"]
)
def test_quoted_names_and_strings_read_back(text):
    assert parse_expression(quote_name(text)) == syntax.Name(text)
    assert parse_expression(quote_string(text)) == syntax.Literal(text)


def test_offsets():
    text = 'YIELD ( "a" ), f(x.y, -2)'
    string, call = (item.expr for item in parse(text).statements[0].yields.items)
    attribute, negated = call.arguments
    assert [text[node.offset] for node in (string, call, attribute, negated, negated.operand)] == list('"fx-2')


def test_the_deepest_expression_prints():
    expr = parse_expression("[" * 511 + "1" + "]" * 511)
    assert len(expression_text(expr)) == len(expression_source(expr)) == 1023
