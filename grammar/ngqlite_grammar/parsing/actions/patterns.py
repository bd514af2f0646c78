"""Actions for graph patterns. A `chain` is a list of nodes with an edge between each two."""

from typing import Any

from ngqlite_grammar import syntax

Hops = tuple[int, int | None]
EdgeBody = tuple[str | None, list[str] | None, Hops | None, syntax.MapOf | None]

CONSTRUCTORS = {"label": syntax.NodeLabel}


def unlabelled_node(variable: str | None, properties: syntax.MapOf | None) -> syntax.NodePattern:
    return syntax.NodePattern(variable, (), properties)


def labelled_node(variable: str | None, labels: list[syntax.NodeLabel]) -> syntax.NodePattern:
    return syntax.NodePattern(variable, tuple(labels))


def bare_edge(arrow: str) -> syntax.EdgePattern:
    return edge(arrow, (None, None, None, None), arrow)


def edge(opening: str, body: EdgeBody, closing: str) -> syntax.EdgePattern:
    variable, types, lengths, properties = body
    points_left, points_right = opening[0] == "<", closing[-1] == ">"
    direction = "both"
    if points_left != points_right:
        direction = "in" if points_left else "out"
    return syntax.EdgePattern(variable, tuple(types or ()), direction, lengths, properties)


def any_hops() -> Hops:
    return 1, None


def exact_hops(count: int) -> Hops:
    return count, count


def hops(least: int | None, most: int | None) -> Hops:
    return (1 if least is None else least), most


def pattern(chain: list[Any]) -> syntax.Pattern:
    return syntax.Pattern(tuple(chain[::2]), tuple(chain[1::2]))


def shortest_pattern(chain: list[Any]) -> syntax.Pattern:
    return pattern(chain).replace(shortest="single")


def all_shortest_pattern(chain: list[Any]) -> syntax.Pattern:
    return pattern(chain).replace(shortest="all")


def named_pattern(variable: str, unnamed: syntax.Pattern) -> syntax.Pattern:
    return unnamed.replace(variable=variable)


def pattern_expression(chain: list[Any]) -> syntax.Expr:
    return syntax.PatternExpr(pattern(chain).at(chain[0].offset))
