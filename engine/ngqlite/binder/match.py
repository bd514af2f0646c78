"""MATCH, and patterns in expressions.

A pattern becomes a chain of VID columns with a link between each two. All else that it demands (tags,
properties, equal variables, no edge twice) becomes conditions, which the planner places.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

from ngqlite.binder.bound import (
    Assign,
    Clause,
    DistinctEdges,
    Output,
    PatternQuery,
    Relation,
    Subquery,
    VidOf,
    WholePath,
    WholeVertex,
)
from ngqlite.binder.context import Context
from ngqlite.binder.elements import EDGE_KEY, edge_field, edges_differ, narrowed
from ngqlite.binder.expressions import bind_expression
from ngqlite.binder.native import ways_over
from ngqlite.binder.scope import Scope, column_of, variable_table
from ngqlite.binder.typing import is_condition, static_type
from ngqlite.errors import LimitError, SemanticError, suggestion
from ngqlite.storage.fields import Column, Constant, EdgeProperty, EdgeVariable, HasTag, TagProperty
from ngqlite.storage.query import Way
from ngqlite.values import Type
from ngqlite_grammar import syntax
from ngqlite_grammar.record import Record
from ngqlite_grammar.syntax import Binary, Call, Expr, Logical

# Planning compares each edge with each other.
MAX_PATTERN_NODES = 64


class Link(Record):
    """The edges between two nodes; `ways` lead from the left node to the right.

    A link of variable length has `hops`, and puts its edges into the list `edges`. Each of them meets `condition`.
    """

    ways: tuple[Way, ...]
    edge: EdgeVariable
    hops: tuple[int, int | None] | None = None
    edges: Column | None = None
    condition: tuple[Expr, ...] = ()


class Chain(Record):
    """`clause` numbers its MATCH, once the planner has merged several."""

    nodes: tuple[Column, ...]
    links: tuple[Link, ...]
    shortest: str | None
    clause: int = 0


class MatchPatterns(Clause):
    """Each of `copies` is computed for the rows that match."""

    chains: tuple[Chain, ...]
    conditions: tuple[Expr, ...]
    optional: bool = False
    copies: tuple[tuple[Column, Expr], ...] = ()


class CypherScope(Scope):
    has_variables = True

    def __init__(self, context: Context, variables: Mapping[str, Expr]) -> None:
        super().__init__(context)
        self._variables = variables

    def name(self, expr: syntax.Name) -> Expr:
        if expr.name not in self._variables:
            hint = suggestion(expr.name, self._variables)
            raise SemanticError(f"Alias used but not defined: `{expr.name}'.{hint}", offset=expr.offset)
        return self._variables[expr.name]

    def table_column(self, expr: syntax.InputColumn | syntax.VariableColumn) -> Expr:
        if isinstance(expr, syntax.InputColumn):
            return column_of(None, expr, self.context)
        variable_table(expr.variable, self.context)
        raise self.refusal(expr)

    def end_property(self, expr: syntax.EndProperty) -> Expr:
        if self._variables:
            raise self.refusal(expr)
        return super().end_property(expr)

    def pattern(self, expr: syntax.PatternExpr, locals_: Mapping[str, Expr]) -> Expr:
        return _bind_pattern_query(expr.pattern, {**self._variables, **locals_}, self.context)


def bind_where(expr: Expr, scope: Scope) -> Expr:
    condition = bind_expression(expr, scope)
    if not is_condition(kind := static_type(condition)) and kind is not Type.LIST:
        raise SemanticError(
            f"`{scope.context.text(expr)}', expected Boolean, but was `{kind.name}'", offset=expr.offset
        )
    return _with_pattern_tests(condition)


def _with_pattern_tests(condition: Expr) -> Expr:
    match condition:
        case PatternQuery():
            return condition.replace(test=True)
        case Logical(operator, operands):
            return Logical(operator, tuple(map(_with_pattern_tests, operands)))
        case syntax.Unary("NOT", operand):
            return syntax.Unary("NOT", _with_pattern_tests(operand))
    return condition


def bind_match(clause: syntax.Match, source: Relation, context: Context) -> Relation:
    patterns = _Patterns(dict(source.outputs), context, clause.optional)
    chains = patterns.bind(clause.patterns)
    if clause.where:
        patterns.conditions.append(bind_where(clause.where, CypherScope(context, patterns.variables)))
    match = MatchPatterns(chains, tuple(patterns.conditions), clause.optional, tuple(patterns.copies))
    clauses = (*source.clauses, *patterns.adoptions, match)
    return Relation(clauses, tuple(Output(*pair) for pair in patterns.variables.items()))


def _bind_pattern_query(pattern: syntax.Pattern, outer: Mapping[str, Expr], context: Context) -> Expr:
    elements: list[syntax.NodePattern | syntax.EdgePattern] = [*pattern.nodes, *pattern.edges]
    for element in elements:
        if element.variable is not None and element.variable not in outer:
            message = f"PatternExpression are not allowed to introduce new variables: `{element.variable}'."
            raise SemanticError(message, offset=element.offset)
        if isinstance(element, syntax.EdgePattern) and element.variable and _has_variable_length(element):
            raise SemanticError(f"`{element.variable}': a pattern in an expression cannot name a list of edges.")

    parameters: dict[Column, Expr] = {}

    class Imports(dict[str, Expr]):
        """The outer variables, each of which becomes a parameter when it is first used."""

        def __getitem__(self, name: str) -> Expr:
            value = super().__getitem__(name)
            if value is outer.get(name):
                argument = value.vid if isinstance(value, WholeVertex) else value
                column = context.column(name, static_type(argument)).replace(key=isinstance(value, WholeVertex))
                column = column.replace(item_type=Type.EDGE) if _is_edge_list(value) else column
                parameters[column] = argument
                value = self[name] = value.replace(vid=column) if isinstance(value, WholeVertex) else column
            return value

    patterns = _Patterns(Imports(outer), context, optional=False)
    chains = patterns.bind([pattern], as_paths=True)
    clauses = (*patterns.adoptions, MatchPatterns(chains, tuple(patterns.conditions)))
    relation = Relation(clauses, (Output("path", patterns.path(chains[0])),))
    return PatternQuery(tuple(parameters.values()), Subquery(tuple(parameters), relation))


def _has_variable_length(edge: syntax.EdgePattern) -> bool:
    return edge.hops is not None


class _Patterns:
    """Binds the patterns of one MATCH, adding to `variables` and collecting what they demand."""

    def __init__(self, variables: dict[str, Expr], context: Context, optional: bool) -> None:
        self.variables = variables
        self.conditions: list[Expr] = []
        self.adoptions: list[Clause] = []
        self.copies: list[tuple[Column, Expr]] = []
        self._context = context
        self._optional = optional
        self._edge_names: set[str] = set()

    def bind(self, patterns: Sequence[syntax.Pattern], as_paths: bool = False) -> tuple[Chain, ...]:
        if sum(len(pattern.nodes) for pattern in patterns) > MAX_PATTERN_NODES:
            raise LimitError(f"One MATCH may have {MAX_PATTERN_NODES} nodes. Use a variable length, or several.")
        return tuple(self._chain(pattern, as_paths or pattern.variable is not None) for pattern in patterns)

    def path(self, chain: Chain) -> WholePath:
        start = chain.nodes[0]
        if self._optional and not chain.links:
            # The node may come from an earlier clause, and so would not be NULL where this one finds nothing.
            start = self._context.vid_column(start.name)
            self.copies.append((start, chain.nodes[0]))
        return WholePath(start, tuple(map(self._leg, chain.links)), self._context.all_tags, self._optional)

    def _chain(self, pattern: syntax.Pattern, is_path: bool) -> Chain:
        if pattern.variable is not None and pattern.variable in self.variables:
            raise SemanticError(f"`{pattern.variable}': Redefined alias", offset=pattern.offset)
        # As in NebulaGraph, `()` at the end of a single edge stands for any VID, so `()-[e]->()` finds every edge.
        has_single_edges = bool(pattern.edges) and not pattern.shortest and all(e.hops is None for e in pattern.edges)
        may_dangle = has_single_edges and not is_path
        nodes = [self._node(pattern.nodes[0], may_dangle)]
        links = []
        for edge, node in zip(pattern.edges, pattern.nodes[1:], strict=True):
            links.append(self._link(edge, nodes[-1], bool(pattern.shortest)))
            nodes.append(self._node(node, may_dangle))
        chain = Chain(tuple(nodes), tuple(links), pattern.shortest)
        if pattern.shortest:
            _check_shortest(pattern, chain)
        self._keep_edges_apart(chain.links)
        if pattern.variable is not None:
            if pattern.variable in self.variables:
                raise SemanticError(
                    f"`{pattern.variable}': alias redefined with a different type", offset=pattern.offset
                )
            self.variables[pattern.variable] = self.path(chain)
        return chain

    def _values(self, properties: syntax.MapOf | None) -> list[tuple[str, Expr]]:
        scope = CypherScope(self._context, self.variables)
        return [(name, bind_expression(value, scope)) for name, value in (properties.entries if properties else ())]

    def _node(self, node: syntax.NodePattern, may_dangle: bool) -> Column:
        context = self._context
        if node.properties and node.properties.entries:
            name = node.properties.entries[0][0]
            raise SemanticError(
                f"`{name}': No tag found for property. Write `(v:tag{{{name}: ...}})'.", offset=node.offset
            )
        if node.variable is not None and node.variable in self.variables:
            vid = self._known_vertex(node.variable, node)
            self.conditions.append(syntax.Unary("IS NOT NULL", vid))
        else:
            vid = context.vid_column(node.variable or "_")
            if node.variable is not None:
                self.variables[node.variable] = WholeVertex(vid, context.all_tags)
            if not node.labels and not (may_dangle and node.variable is None):
                self.conditions.append(HasTag(vid, context.all_tags))
        for label in node.labels:
            tag = context.space.tags.get(label.tag)
            if tag is None:
                hint = suggestion(label.tag, context.space.tags)
                raise SemanticError(f"`{label.tag}': Unknown tag.{hint}", offset=label.offset or node.offset)
            self.conditions.append(HasTag(vid, (tag,)))
            for name, value in self._values(label.properties):
                prop = tag.by_name.get(name)
                field = TagProperty(vid, tag, prop, None, Type.ANY) if prop else Constant(None)
                self.conditions.append(Binary("==", field, value))
        return vid

    def _known_vertex(self, name: str, node: syntax.NodePattern) -> Column:
        value = self.variables[name]
        if isinstance(value, WholeVertex):
            return value.vid
        if static_type(value) in (Type.EDGE, Type.PATH) or _is_edge_list(value):
            raise SemanticError(
                f"`{name}': alias redefined with a different type: it is no vertex.", offset=node.offset
            )
        vid = self._context.vid_column(name)
        self.adoptions.append(Assign(((vid, VidOf(value, vid.type)),)))
        self.variables[name] = WholeVertex(vid, self._context.all_tags)
        return vid

    def _link(self, pattern: syntax.EdgePattern, left: Column, shortest: bool) -> Link:
        context, name = self._context, pattern.variable
        types = context.edge_types(pattern.types, pattern.offset)
        edge = context.edge_variable(name or "_", types)
        link = Link(ways_over(types, pattern.direction), edge)
        demands = [
            Binary("==", EdgeProperty(edge, key, Type.ANY), value) for key, value in self._values(pattern.properties)
        ]
        if pattern.hops is None and not shortest:
            self.conditions += demands
        else:
            low, high = pattern.hops or (1, 1)
            if high is not None and high < low:
                raise SemanticError(
                    f"Max hop must be greater equal than min hop: {high} vs. {low}", offset=pattern.offset
                )
            edges = context.column(name or "_", Type.LIST).replace(item_type=Type.EDGE)
            link = link.replace(hops=(low, high), edges=edges, condition=tuple(demands))
        if name is not None:
            if name in self._edge_names:
                raise SemanticError(f"`{name}': Redefined alias", offset=pattern.offset)
            self._edge_names.add(name)
            if name in self.variables:
                self._same_edges(name, link, left)
            else:
                is_single = link.edges is not None and pattern.hops is None
                self.variables[name] = syntax.Subscript(self._leg(link), Constant(0)) if is_single else self._leg(link)
        return link

    def _leg(self, link: Link) -> Expr:
        return link.edges or edge_field(link.edge, "whole", self._context)

    def _same_edges(self, name: str, link: Link, left: Column) -> None:
        """Demand that `link` is what the variable holds already."""
        known = self.variables[name]
        kind = static_type(known)
        if kind not in (Type.ANY, Type.NULL, Type.LIST if link.edges else Type.EDGE):
            raise SemanticError(
                f"`{name}' is bound to {kind.name}, but is used as {'a list of edges' if link.edges else 'an edge'}."
            )
        if link.edges:
            self.conditions.append(Binary("==", link.edges, known))
            return
        key = {part: narrowed(call := Call(part, (known,)), self._context) or call for part in EDGE_KEY}
        # This one is implied by the others, and gives the planner a place to start.
        self.conditions.append(Binary("IN", left, syntax.ListOf((key["src"], key["dst"]))))
        self.conditions += [Binary("==", edge_field(link.edge, part, self._context), key[part]) for part in key]

    def _keep_edges_apart(self, links: Sequence[Link]) -> None:
        for first, second in combinations(links, 2):
            if set(first.edge.types).isdisjoint(second.edge.types):
                continue
            if first.edges or second.edges:
                self.conditions.append(DistinctEdges((self._leg(first), self._leg(second))))
            else:
                self.conditions.append(edges_differ(first.edge, second.edge, self._context.space.vid_type.value_type))


def _is_edge_list(value: Expr) -> bool:
    return isinstance(value, Column) and value.item_type is Type.EDGE


def _check_shortest(pattern: syntax.Pattern, chain: Chain) -> None:
    if len(chain.links) != 1:
        raise SemanticError(
            "`shortestPath(...)' takes a pattern like (start)-[edge*..hop]-(end).", offset=pattern.offset
        )
    if (pattern.edges[0].hops or (1, 1))[0] > 1:
        raise SemanticError(
            "The minimal number of steps for shortestPath() must be either 0 or 1.", offset=pattern.offset
        )
    if chain.nodes[0] == chain.nodes[1]:
        raise SemanticError("A shortest path cannot start and end at the same node.", offset=pattern.offset)
