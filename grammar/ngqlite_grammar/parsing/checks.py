"""The limits of a request, and the rules that need the whole tree."""

from ngqlite_grammar import syntax
from ngqlite_grammar.errors import ParseError, Refusal
from ngqlite_grammar.record import children, walk
from ngqlite_grammar.scanning.lexical import byte_length

MAX_TEXT_BYTES = 4 * 1024 * 1024
MAX_DEPTH = 512


def is_too_large(text: str) -> bool:
    return len(text) * 4 > MAX_TEXT_BYTES and byte_length(text) > MAX_TEXT_BYTES


def check_size(text: str) -> None:
    if is_too_large(text):
        raise ParseError(f"Query is too large ({byte_length(text)} > {MAX_TEXT_BYTES}).")


def check_tree(tree: syntax.Node, token_count: int) -> None:
    if token_count > MAX_DEPTH:
        _check_depth(tree)
    if isinstance(tree, syntax.Request) and len(tree.statements) > 1:
        _check_variables_stand_alone(tree)


def _check_depth(tree: syntax.Node) -> None:
    """Bounds the height of the tree, so that the stages after the parser may recurse."""
    # Each node, with the number of expressions and of compound statements above it.
    pending = [(tree, 0, 0)]
    while pending:
        node, expressions, statements = pending.pop()
        if isinstance(node, syntax.Expr):
            expressions += 1
        elif isinstance(node, syntax.Pipe | syntax.SetOperation):
            statements += 1
        if expressions > MAX_DEPTH:
            raise Refusal(f"The above expression's depth exceeds the maximum depth:{MAX_DEPTH}", offset=node.offset)
        if statements >= MAX_DEPTH:
            advice = f"at most {MAX_DEPTH} statements can be joined by pipes and set operators"
            raise Refusal("The statement is too deep", advice, node.offset)
        if type(node) is not syntax.Literal:
            pending.extend([(child, expressions, statements) for child in children(node, syntax.Node)])


def _check_variables_stand_alone(request: syntax.Request) -> None:
    """`$a.x` may be one of several VIDs if `$a` is a parameter, but not if it is an assigned table."""
    assigned = {each.variable for each in request.statements if isinstance(each, syntax.Assignment)}
    if not assigned:
        return
    for node in walk(request, syntax.Node):
        for vids in _vid_lists(node):
            for vid in vids:
                if len(vids) > 1 and isinstance(vid, syntax.VariableColumn) and vid.variable in assigned:
                    raise Refusal("syntax error", "a variable's column cannot be listed with other VIDs", vid.offset)


def _vid_lists(node: syntax.Node) -> list[tuple[syntax.Expr, ...]]:
    match node:
        case syntax.FindPath():
            return [node.sources, node.targets]
        case syntax.Go() | syntax.FetchVertices() | syntax.Subgraph():
            return [node.vids]
        case syntax.UpdateVertices() | syntax.DeleteVertices() | syntax.DeleteTags():
            return [node.vids]
    return []
