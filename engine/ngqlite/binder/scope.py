"""What the names in an expression mean. Each statement has a scope that allows some and refuses the rest."""

from collections.abc import Iterable, Mapping

from ngqlite.binder.context import Context
from ngqlite.binder.relation import Relation
from ngqlite.catalog.model import Property, Schema
from ngqlite.errors import SemanticError, suggestion
from ngqlite.plan.expressions import Expr
from ngqlite_grammar import KEYWORDS, offset_of, syntax
from ngqlite_grammar.record import walk


class Scope:
    """The scope of a constant, in which every name is refused."""

    has_variables = False
    # What `score()` is, after a full-text search.
    score: Expr | None = None

    def __init__(self, context: Context) -> None:
        self.context = context

    def name(self, expr: syntax.Name) -> Expr:
        qualifier = self.qualifier(expr.name)
        advice = f". Did you mean `{qualifier}.{expr.name}'?" if qualifier else ""
        raise SemanticError(f"Invalid label identifiers: {expr.name}{advice}", offset=expr.offset)

    def qualifier(self, name: str) -> str | None:
        """What would have to stand before a bare name to make it a property here."""
        return None

    def qualified(self, expr: syntax.Attribute, base: syntax.Name) -> Expr | None:
        """`base.name` where `base` is a tag or an edge type; None if `base` is an ordinary value."""
        return None

    def element(self, expr: syntax.Element) -> Expr:
        raise self.refusal(expr)

    def end_property(self, expr: syntax.EndProperty) -> Expr:
        self.context.schema("tag", expr.tag, expr.offset)
        raise self.refusal(expr)

    def table_column(self, expr: syntax.InputColumn | syntax.VariableColumn) -> Expr:
        raise self.refusal(expr)

    def pattern(self, expr: syntax.PatternExpr, locals_: Mapping[str, Expr]) -> Expr:
        raise SemanticError("A pattern can only stand in MATCH, WITH, UNWIND or RETURN.", offset=expr.offset)

    def refusal(self, expr: syntax.Expr) -> SemanticError:
        return SemanticError(f"`{self.context.text(expr)}' cannot be used here.", offset=expr.offset)


class TableScope(Scope):
    """`$-.x` or `$variable.x`, from the one table that `input_of` has chosen."""

    def __init__(self, context: Context, table: Relation | None) -> None:
        super().__init__(context)
        self.table = table

    def table_column(self, expr: syntax.InputColumn | syntax.VariableColumn) -> Expr:
        return column_of(self.table, expr, self.context)


def column_of(table: Relation | None, expr: syntax.InputColumn | syntax.VariableColumn, context: Context) -> Expr:
    names = table.names if table else ()
    name = context.resolve(expr.name, names)
    if table is None or name not in names:
        hint = suggestion(expr.name, names) if table else " No pipe leads here."
        if expr.name.upper() in KEYWORDS and expr.name in map(str.lower, names):
            hint += " A keyword keeps its case only in backticks."
        raise SemanticError(f"`{context.text(expr)}', not exist prop `{expr.name}'.{hint}", offset=expr.offset)
    return table.outputs[names.index(name)].expr


def tables_named(exprs: Iterable[syntax.Expr | None], context: Context) -> list[str]:
    """The tables that the expressions read: `-` for the pipe, or a variable's name."""
    names = []
    for node in (node for expr in exprs if expr for node in walk(expr, syntax.Expr)):
        if isinstance(node, syntax.InputColumn):
            names.append("-")
        elif isinstance(node, syntax.VariableColumn) and node.variable not in context.arguments:
            names.append(node.variable)
    return list(dict.fromkeys(names))


def input_of(exprs: Iterable[syntax.Expr | None], piped: Relation | None, context: Context) -> Relation | None:
    """The table that the expressions read, if any."""
    names = tables_named(exprs, context)
    if len(names) > 1:
        listed = " and ".join(f"`${name}'" for name in names)
        raise SemanticError(f"A statement can read only one input or variable, but this one reads {listed}.")
    if not names:
        return None
    return unambiguous(piped) if names[0] == "-" else variable_table(names[0], context)


def variable_table(name: str, context: Context) -> Relation | None:
    if name not in context.variables:
        raise SemanticError(f"Variable `{name}' does not exist.{suggestion(name, context.variables)}")
    return unambiguous(context.table(name, context.variables[name]))


def unambiguous(table: Relation | None) -> Relation | None:
    seen: set[str] = set()
    for name in table.names if table else ():
        if name in seen:
            raise SemanticError(f"Duplicate Column Name : `{name}'")
        seen.add(name)
    return table


def property_of(schema: Schema, name: str, offset: int | None, context: Context) -> Property:
    name, offset = context.resolve(name, schema.by_name), offset_of(name, offset)
    if name not in schema.by_name:
        hint = suggestion(name, schema.by_name)
        raise SemanticError(f"`{schema.name}.{name}', not found the property `{name}'.{hint}", offset=offset)
    return schema.by_name[name]
