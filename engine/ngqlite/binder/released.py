"""What NebulaGraph 3.8 refuses, as far as a request's text and syntax tree tell."""

from ngqlite import dialect as differences
from ngqlite.dialect import RELEASED, Dialect
from ngqlite_grammar import expression_text, syntax, tokens
from ngqlite_grammar.record import walk

UNRELEASED_FUNCTIONS = frozenset(("md5", "setadd", "erase"))


def refuse_unreleased(text: str, tree: syntax.Request, dialect: Dialect) -> None:
    """Raises what a 3.8 cluster would, if that is the dialect. `tree` is the tree of this very text."""
    if dialect.strict != RELEASED:
        return
    _check_tokens(text, dialect)
    for statement in tree.statements:
        for node in walk(statement, syntax.Node):
            _check_node(node, dialect, stands_alone=node is statement)


def _check_tokens(text: str, dialect: Dialect) -> None:
    """The forms that leave no trace in the tree."""
    code = []
    for token in tokens(text):
        if token.kind != "COMMENT_TEXT":
            code.append(token)
        elif token.text.startswith("--"):
            dialect.allow(differences.DASH_COMMENT, offset=token.offset)
    for before, opening, closing in zip(code, code[1:], code[2:], strict=False):
        if opening.kind == "[" and closing.kind in ("]", "]-") and before.kind != "LIST":
            dialect.allow(differences.EMPTY_LIST, offset=opening.offset)


def _check_node(node: syntax.Node, dialect: Dialect, *, stands_alone: bool) -> None:
    match node:
        case syntax.Call(name=name) if name.lower() in UNRELEASED_FUNCTIONS:
            dialect.allow(differences.UNRELEASED_FUNCTION, name, node.offset)
        case syntax.TypeName(name="list" | "set"):
            dialect.allow(differences.COLLECTION_PROPERTY, node.name, node.offset)
        case syntax.UpdateVertices() | syntax.UpdateEdges():
            _check_update(node, dialect, stands_alone=stands_alone)
        case syntax.Sample():
            dialect.allow(differences.PIPED_SAMPLE, offset=node.offset)
        case syntax.Show(what="jobs" | "job") if not stands_alone:
            dialect.allow(differences.PIPED_JOBS, f"SHOW {node.what.upper()}", node.offset)
        case syntax.Subgraph(where=syntax.Expr() as where):
            if any(isinstance(part, syntax.Logical) and part.operator == "OR" for part in walk(where, syntax.Node)):
                dialect.allow(differences.OR_IN_SUBGRAPH, expression_text(where), where.offset)
        case syntax.Go(limits=syntax.Expr() as limits, sample=False):
            for part in walk(limits, syntax.Node):
                if isinstance(part, syntax.Variable | syntax.VariableColumn):
                    dialect.allow(differences.PARAMETER_IN_GO_LIMIT, expression_text(part), part.offset)


def _check_update(update: syntax.UpdateVertices | syntax.UpdateEdges, dialect: Dialect, *, stands_alone: bool) -> None:
    keys: tuple[syntax.Node, ...] = update.vids if isinstance(update, syntax.UpdateVertices) else update.keys
    if len(keys) > 1:
        dialect.allow(differences.UPDATE_OF_SEVERAL, offset=keys[1].offset)
    reads_input = any(
        isinstance(part, syntax.InputColumn | syntax.VariableColumn) for part in walk(keys[0], syntax.Node)
    )
    if reads_input or not stands_alone:
        dialect.allow(differences.PIPED_UPDATE, "UPSERT" if update.upsert else "UPDATE", update.offset)
