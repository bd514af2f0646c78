"""Turns expressions back into text: NebulaGraph's column names, and source that parses to an equal tree.

Each node is described as a list of pieces, which are strings and child nodes. One loop flattens those,
so the depth of a tree costs no recursion.
"""

from collections.abc import Iterable

from ngqlite_grammar import syntax
from ngqlite_grammar.scanning.quoting import quote_name, quote_string
from ngqlite_grammar.syntax import Expr, Node

Pieces = list[str | Node]

_ARROWS = {"out": ("-", "->"), "in": ("<-", "-"), "both": ("-", "-")}
_VALUE_TYPES = {"double": "FLOAT", "fixed_string": "STRING"} | dict.fromkeys(
    ("int8", "int16", "int32", "int64", "timestamp"), "INT"
)
# A cast keeps only the name of its type, so any length or item type reads back the same.
_WRITTEN_TYPES = {"int64": "INT", "fixed_string": "FIXED_STRING(1)", "list": "LIST<INT>", "set": "SET<INT>"}


def expression_text(expr: Expr) -> str:
    """The name of a column that has no alias, such as `(1+2)` or `properties(EDGE).start_year`."""
    return _ColumnName().render(expr)


def expression_source(expr: Expr) -> str:
    """Text that `parse_expression` turns into a tree equal to `expr`."""
    return _Source().render(expr)


def _joined(separator: str, groups: Iterable[Pieces]) -> Pieces:
    return [piece for group in groups for piece in (separator, *group)][1:]


def _listed(items: Iterable[Node]) -> Pieces:
    return _joined(",", ([item] for item in items))


def _optional(prefix: str, node: Node | None) -> Pieces:
    return [] if node is None else [prefix, node]


def _properties(properties: syntax.MapOf | None) -> Pieces:
    """The map in a pattern. An empty one starts with the word MAP, which must not touch the name before it."""
    return _optional("" if properties and properties.entries else " ", properties)


class _ColumnName:
    def render(self, root: Node) -> str:
        done: list[str] = []
        pending: Pieces = [root]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str):
                done.append(piece)
            else:
                pending.extend(reversed(self.pieces(piece)))
        return "".join(done)

    def name(self, name: str) -> str:
        return name

    def base(self, expr: Expr) -> Pieces:
        """An expression that `.name` or `[...]` follows."""
        return [expr]

    def string(self, value: str) -> str:
        return f'"{value}"'

    def decimal(self, value: float) -> str:
        """The shortest digits, without an exponent from 1e-6 up to 1e21, and without a trailing `.0`."""
        mantissa, _, exponent = repr(value).partition("e")
        if not exponent:
            return mantissa.removesuffix(".0")
        power, digits = int(exponent), mantissa.replace(".", "")
        if -7 < power < 0:
            return "0." + "0" * (-power - 1) + digits
        return digits.ljust(power + 1, "0") if 0 < power < 21 else f"{mantissa}E{power}"

    def cast_type(self, type_name: str) -> str:
        return _VALUE_TYPES.get(type_name, type_name.upper())

    def literal(self, value: object) -> str:
        if isinstance(value, str):
            return self.string(value)
        if isinstance(value, float):
            return self.decimal(value)
        return "NULL" if value is None else str(value).lower()

    def column(self, name: str) -> str:
        return name if name == "*" else self.name(name)

    def pieces(self, node: Node) -> Pieces:
        match node:
            case syntax.Literal(value):
                return [self.literal(value)]
            case syntax.Name(name):
                return [self.name(name)]
            case syntax.Variable(name):
                return ["$", name]
            case syntax.InputColumn(name):
                return ["$-.", self.column(name)]
            case syntax.VariableColumn(variable, name):
                return ["$", variable, ".", self.column(name)]
            case syntax.Element(word):
                return [word]
            case syntax.EndProperty(end, tag, name):
                return [end, ".", self.name(tag), ".", self.name(name)]
            case syntax.Attribute(base, name):
                return [*self.base(base), ".", self.name(name)]
            case syntax.Subscript(base, index):
                return [*self.base(base), "[", index, "]"]
            case syntax.Slice(base, start, stop):
                return [*self.base(base), "[", *_optional("", start), "..", *_optional("", stop), "]"]
            case syntax.Call(name, arguments, distinct, star):
                return [name, "(distinct " if distinct else "(", *(["*"] if star else _listed(arguments)), ")"]
            case syntax.ListOf(items):
                return ["[", *_listed(items), "]"]
            case syntax.SetOf(items):
                return ["{", *_listed(items), "}"]
            case syntax.MapOf(entries):
                return ["{", *_joined(",", ([self.name(key), ":", value] for key, value in entries)), "}"]
        return self.operation(node)

    def operation(self, node: Node) -> Pieces:
        match node:
            case syntax.Unary(operator, operand) if operator.startswith("IS"):
                return [operand, " ", operator]
            case syntax.Unary(operator, operand):
                return ["!" if operator == "NOT" else operator, "(", operand, ")"]
            case syntax.Binary(operator, left, right):
                return ["(", left, f" {operator} " if operator[0].isalpha() else operator, right, ")"]
            case syntax.Logical(operator, (first, *others)):
                closed: Pieces = [piece for other in others for piece in (f" {operator} ", other, ")")]
                return ["(" * len(others), first, *closed]
            case syntax.Cast(type_name, operand):
                return ["(", self.cast_type(type_name), ")", operand]
            case syntax.Case(_, ((condition, then),), Expr() as otherwise, True):
                return ["(", condition, " ? ", then, " : ", otherwise, ")"]
            case syntax.Case(subject, branches, default):
                arms: Pieces = [piece for when, then in branches for piece in (" WHEN ", when, " THEN ", then)]
                return ["CASE", *_optional(" ", subject), *arms, *_optional(" ELSE ", default), " END"]
            case syntax.Comprehension(variable, source, condition, result):
                tail = _optional(" WHERE ", condition) + _optional(" | ", result)
                return ["[", self.name(variable), " IN ", source, *tail, "]"]
            case syntax.Quantifier(name, variable, source, condition):
                return [name, "(", self.name(variable), " IN ", source, " WHERE ", condition, ")"]
            case syntax.Exists(operand):
                return ["exists(", operand, ")"]
            case syntax.Reduce(accumulator, initial, variable, source, step):
                start: Pieces = [self.name(accumulator), " = ", initial]
                return ["reduce(", *start, ", ", self.name(variable), " IN ", source, " | ", step, ")"]
        return self.pattern(node)

    def pattern(self, node: Node) -> Pieces:
        match node:
            case syntax.PatternExpr(syntax.Pattern(nodes, edges)):
                return [nodes[0], *[part for step in zip(edges, nodes[1:], strict=True) for part in step]]
            case syntax.NodePattern(variable, labels, properties):
                return ["(", self.name(variable) if variable else "", *labels, *_properties(properties), ")"]
            case syntax.NodeLabel(tag, properties):
                return [":", self.name(tag), *_properties(properties)]
            case syntax.EdgePattern(variable, types, direction, hops, properties):
                left, right = _ARROWS[direction]
                body = self.name(variable) if variable else ""
                body += ":" + "|".join(map(self.name, types)) if types else ""
                body += self.hops(*hops) if hops else ""
                return [left, "[", body, *_properties(properties), "]", right] if body or properties else [left, right]
        raise TypeError(f"{type(node).__name__} has no text")

    def hops(self, least: int, most: int | None) -> str:
        return f"*{least}" if least == most else f"*{least}..{'' if most is None else most}"


class _Source(_ColumnName):
    """Differs from a column name wherever that would lose something or parse another way."""

    def name(self, name: str) -> str:
        return quote_name(name)

    def string(self, value: str) -> str:
        return quote_string(value)

    def decimal(self, value: float) -> str:
        return repr(value)

    def cast_type(self, type_name: str) -> str:
        return _WRITTEN_TYPES.get(type_name, type_name.upper())

    def base(self, expr: Expr) -> Pieces:
        needs_group = syntax.Literal | syntax.Variable | syntax.Unary | syntax.Cast | syntax.Case | syntax.PatternExpr
        return ["(", expr, ")"] if isinstance(expr, needs_group) else [expr]

    def pieces(self, node: Node) -> Pieces:
        match node:
            case syntax.Call(name) if not (name.isascii() and name.isidentifier() and name[0] != "_"):
                return [quote_name(name), *super().pieces(node)[1:]]
            case syntax.SetOf(()):
                return ["SET{}"]
            case syntax.MapOf(()):
                return ["MAP{}"]
            case syntax.Unary(operator) if operator.startswith("IS"):
                return ["(", *super().pieces(node), ")"]
            case syntax.Unary("-", syntax.Literal(int(value) | float(value)) as number) if value >= 0:
                return ["-", number]
            case syntax.Binary("-" | "<" as operator, left, right):
                # Without blanks, these could join their neighbours into an arrow.
                return ["(", left, f" {operator} ", right, ")"]
            case syntax.Logical(operator, operands):
                return ["(", *_joined(f" {operator} ", ([operand] for operand in operands)), ")"]
        return super().pieces(node)
