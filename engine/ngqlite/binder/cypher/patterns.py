"""MATCH, and patterns in expressions.

A pattern becomes a chain of VID columns with a leg between each two. All else that it demands (tags, properties,
equal variables, no edge twice) becomes conditions, which the planner places.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

from ngqlite.binder.context import Context
from ngqlite.binder.cypher.chains import Chain, Leg, Node, Repetition, follow, steps_to_vertices
from ngqlite.binder.elements import call
from ngqlite.binder.expressions import bind_condition, bind_expression
from ngqlite.binder.notes import note_missing_property, note_pattern_value
from ngqlite.binder.relation import Named, Relation
from ngqlite.binder.scope import Scope, column_of, variable_table
from ngqlite.catalog.model import Schema
from ngqlite.dialect import OPTIONAL_WHERE
from ngqlite.errors import LimitError, SemanticError, suggestion
from ngqlite.plan.conditions import conjuncts, filtered
from ngqlite.plan.expressions import NULL, Binary, Constant, Expr, ListOf, Subscript, Unary
from ngqlite.plan.fields import (
    EDGE_KEY,
    Column,
    DistinctEdges,
    EdgeField,
    EdgeProperty,
    HasTag,
    TagProperty,
    VidOf,
    WholePath,
    WholeVertex,
    column_for,
    edges_differ,
    key_column,
    list_column,
    new_edge,
)
from ngqlite.plan.graph import Step, adjacencies_of
from ngqlite.plan.operators import Operator, OuterJoin, Output, Parameters, Project, Start, Subquery
from ngqlite.values import Type
from ngqlite_grammar import offset_of, syntax
from ngqlite_grammar.record import walk

# Planning compares each edge with each other.
MAX_PATTERN_NODES = 64


class CypherScope(Scope):
    has_variables = True

    def __init__(self, context: Context, variables: Mapping[str, Expr]) -> None:
        super().__init__(context)
        self._variables = variables

    def name(self, expr: syntax.Name) -> Expr:
        name = expr.name if expr.name in self._variables else self.context.resolve(expr.name, self._variables)
        if name not in self._variables:
            hint = suggestion(name, self._variables)
            raise SemanticError(f"Alias used but not defined: `{name}'.{hint}", offset=expr.offset)
        return self._variables[name]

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
        return _bind_subquery(expr.pattern, {**self._variables, **locals_}, self.context)


def bind_match(clause: syntax.Match, source: Relation, context: Context) -> Relation:
    patterns = _Patterns(dict(source.outputs), context, clause.optional)
    chains = patterns.bind(clause.patterns)
    if clause.where:
        if clause.optional:
            context.dialect.allow(OPTIONAL_WHERE, offset=clause.where.offset)
        where = bind_condition(clause.where, CypherScope(context, patterns.variables), lists=True)
        patterns.conditions += conjuncts(where)
    rows = patterns.adopting(source.rows)
    if clause.optional:
        number = key_column("row", Type.INT)
        rows = OuterJoin(rows, patterns.matching(Start(rows.bound | {number}), chains), number)
    else:
        rows = patterns.matching(rows, chains)
        context.steps_to_vertices += [step for chain in chains for step in steps_to_vertices(chain)]
    return Relation(rows, tuple(Named(str(name), value) for name, value in patterns.variables.items()))


def _bind_subquery(pattern: syntax.Pattern, outer: Mapping[str, Expr], context: Context) -> Expr:
    elements: list[syntax.NodePattern | syntax.EdgePattern] = [*pattern.nodes, *pattern.edges]
    for element in elements:
        if element.variable is not None and element.variable not in outer:
            message = f"PatternExpression are not allowed to introduce new variables: `{element.variable}'."
            raise SemanticError(message, offset=element.offset)
        if isinstance(element, syntax.EdgePattern) and element.variable and element.hops is not None:
            raise SemanticError(f"`{element.variable}': a pattern in an expression cannot name a list of edges.")

    # Each outer variable that the pattern names becomes a parameter.
    inner: dict[str, Expr] = {}
    arguments: dict[Column, Expr] = {}
    for name in dict.fromkeys(filter(outer.__contains__, _names_in(pattern))):
        value = outer[name]
        if isinstance(value, WholeVertex):
            arguments[vid := value.vid.another()] = value.vid
            inner[name] = value.replace(vid=vid)
        else:
            inner[name] = parameter = value.another() if isinstance(value, Column) else column_for(name, value)
            arguments[parameter] = value
    patterns = _Patterns(inner, context, optional=False)
    chains = patterns.bind([pattern], as_paths=True)
    rows = patterns.matching(patterns.adopting(Start(frozenset(arguments))), chains)
    return Subquery(tuple(arguments.values()), Parameters(arguments), Output(rows, (patterns.path(chains[0]),)))


def _names_in(pattern: syntax.Pattern) -> list[str]:
    names = []
    for node in walk(pattern, syntax.Node):
        if isinstance(node, syntax.Name):
            names.append(node.name)
        elif isinstance(node, syntax.NodePattern | syntax.EdgePattern) and node.variable is not None:
            names.append(node.variable)
    return names


class _Patterns:
    """Binds the patterns of one MATCH, adding to `variables` and collecting the `conditions` that they demand."""

    def __init__(self, variables: dict[str, Expr], context: Context, optional: bool) -> None:
        self.variables = variables
        self.conditions: list[Expr] = []
        self._adopted: list[tuple[Column, Expr]] = []
        self._copies: list[tuple[Column, Expr]] = []
        self._context = context
        self._optional = optional
        self._edge_names: set[str] = set()

    def bind(self, patterns: Sequence[syntax.Pattern], as_paths: bool = False) -> list[Chain]:
        if sum(len(pattern.nodes) for pattern in patterns) > MAX_PATTERN_NODES:
            raise LimitError(f"One MATCH may have {MAX_PATTERN_NODES} nodes. Use a variable length, or several.")
        return [self._chain(pattern, as_paths or pattern.variable is not None) for pattern in patterns]

    def adopting(self, rows: Operator) -> Operator:
        """`rows` with the VID of each value, such as an item of a list, that the patterns use as a node."""
        return Project(rows, tuple(self._adopted)) if self._adopted else rows

    def matching(self, rows: Operator, chains: Sequence[Chain]) -> Operator:
        for chain in chains:
            rows = follow(rows, chain)
        return filtered(Project(rows, tuple(self._copies)) if self._copies else rows, self.conditions)

    def path(self, chain: Chain) -> WholePath:
        start = chain.nodes[0].vid
        if self._optional and not chain.legs:
            # The node may come from an earlier clause, and so would not be NULL where this one finds nothing.
            self._copies.append((start.another(), start))
            start = self._copies[-1][0]
        return WholePath(start, tuple(leg.value for leg in chain.legs), self._context.all_tags, self._optional)

    def _chain(self, pattern: syntax.Pattern, is_path: bool) -> Chain:
        if pattern.variable is not None and pattern.variable in self.variables:
            raise SemanticError(f"`{pattern.variable}': Redefined alias", offset=pattern.offset)
        # As in NebulaGraph, `()` at the end of a single edge stands for any VID, so `()-[e]->()` finds every edge.
        has_single_edges = bool(pattern.edges) and not pattern.shortest and all(e.hops is None for e in pattern.edges)
        may_dangle = has_single_edges and not is_path
        nodes, legs = [self._node(pattern.nodes[0], may_dangle)], []
        for edge, node in zip(pattern.edges, pattern.nodes[1:], strict=True):
            step, repetition = self._leg(edge, nodes[-1].vid, bool(pattern.shortest))
            nodes.append(self._node(node, may_dangle))
            legs.append(Leg(step.replace(far=nodes[-1].vid), repetition))
        chain = Chain(tuple(nodes), tuple(legs), pattern.shortest)
        if not legs and nodes[0].tags is None:
            # An earlier OPTIONAL MATCH may have left it NULL, which no step from it would survive.
            self.conditions.append(Unary("IS NOT NULL", nodes[0].vid))
        if pattern.shortest:
            _check_shortest(pattern, chain)
        self._keep_edges_apart(chain.legs)
        if pattern.variable is not None:
            if pattern.variable in self.variables:
                message = f"`{pattern.variable}': alias redefined with a different type"
                raise SemanticError(message, offset=pattern.offset)
            self.variables[pattern.variable] = self.path(chain)
        return chain

    def _values(self, properties: syntax.MapOf | None, schemas: Sequence[Schema]) -> tuple[tuple[str, Expr], ...]:
        scope, known = CypherScope(self._context, self.variables), {name for each in schemas for name in each.by_name}
        entries = properties.entries if properties else ()
        for name, _ in entries:
            note_missing_property(self._context.resolve(name, known), schemas, self._context)
        return tuple((self._context.resolve(name, known), bind_expression(value, scope)) for name, value in entries)

    def _node(self, node: syntax.NodePattern, may_dangle: bool) -> Node:
        context = self._context
        if node.properties and node.properties.entries:
            name = node.properties.entries[0][0]
            message = f"`{name}': No tag found for property. Write `(v:tag{{{name}: ...}})'."
            raise SemanticError(message, offset=node.offset)
        if node.variable is not None and node.variable in self.variables:
            vid = self._known_vertex(node.variable, node)
            for label in node.labels:
                self._label(vid, label, node)
            return Node(vid, None)
        vid = context.vid_column(str(node.variable or "_"))
        if node.variable is not None:
            self.variables[node.variable] = WholeVertex(vid, context.all_tags)
        if tags := [self._label(vid, label, node) for label in node.labels]:
            return Node(vid, (tags[0],))
        if may_dangle and node.variable is None:
            return Node(vid, None)
        self.conditions.append(HasTag(vid, context.all_tags))
        return Node(vid, context.all_tags)

    def _label(self, vid: Column, label: syntax.NodeLabel, node: syntax.NodePattern) -> Schema:
        known = self._context.space.tags
        tag = known.get(self._context.resolve(label.tag, known))
        if tag is None:
            message = f"`{label.tag}': Unknown tag.{suggestion(label.tag, known)}"
            raise SemanticError(message, offset=offset_of(label.tag, node.offset))
        self.conditions.append(HasTag(vid, (tag,)))
        self._context.labels.setdefault(vid, []).append(tag)
        for name, value in self._values(label.properties, [tag]):
            prop = tag.by_name.get(name)
            if prop:
                note_pattern_value(prop, value, self._context)
            self.conditions.append(Binary("==", TagProperty(vid, tag, prop) if prop else NULL, value))
        return tag

    def _known_vertex(self, name: str, node: syntax.NodePattern) -> Column:
        value = self.variables[name]
        if isinstance(value, WholeVertex):
            return value.vid
        is_edge_list = isinstance(value, Column) and value.item_type is Type.EDGE
        if value.static_type in (Type.EDGE, Type.PATH) or is_edge_list:
            message = f"`{name}': alias redefined with a different type: it is no vertex."
            raise SemanticError(message, offset=node.offset)
        vid = self._context.vid_column(str(name))
        self._adopted.append((vid, VidOf(value, vid.type)))
        self.variables[name] = WholeVertex(vid, self._context.all_tags)
        return vid

    def _leg(self, pattern: syntax.EdgePattern, near: Column, shortest: bool) -> Leg:
        """Its far end is still to be filled in."""
        name, types = pattern.variable, self._context.edge_types(pattern.types, pattern.offset)
        edge = new_edge(str(name or "_"), types, near.type)
        leg = Leg(Step(adjacencies_of(types, pattern.direction), near, edge, near), None)
        properties = self._values(pattern.properties, types)
        for key, value in properties if len(types) == 1 else ():
            if key in types[0].by_name:
                note_pattern_value(types[0].by_name[key], value, self._context)
        if pattern.hops is None and not shortest:
            self.conditions += [Binary("==", EdgeProperty(edge, key), value) for key, value in properties]
        else:
            low, high = pattern.hops or (1, 1)
            if high is not None and high < low:
                message = f"Max hop must be greater equal than min hop: {high} vs. {low}"
                raise SemanticError(message, offset=pattern.offset)
            leg = Leg(leg.step, Repetition(low, high, list_column(edge.name, Type.EDGE), properties))
        if name is None:
            return leg
        if name in self._edge_names:
            raise SemanticError(f"`{name}': Redefined alias", offset=pattern.offset)
        self._edge_names.add(name)
        if name in self.variables:
            self._same_edges(name, leg)
        elif shortest and pattern.hops is None:
            self.variables[name] = Subscript(leg.value, Constant(0))
        else:
            self.variables[name] = leg.value
        return leg

    def _same_edges(self, name: str, leg: Leg) -> None:
        """Demand that `leg` is what the variable holds already."""
        known = self.variables[name]
        if known.static_type not in (Type.ANY, Type.NULL, leg.value.static_type):
            use = "a list of edges" if leg.repetition else "an edge"
            raise SemanticError(f"`{name}' is bound to {known.static_type.name}, but is used as {use}.")
        if leg.repetition:
            self.conditions.append(Binary("==", leg.value, known))
            return
        key = {part: call(part, known) for part in EDGE_KEY}
        # This one is implied by the others, and gives the planner a place to start.
        self.conditions.append(Binary("IN", leg.step.near, ListOf((key["src"], key["dst"]))))
        self.conditions += [Binary("==", EdgeField(leg.step.edge, part), key[part]) for part in key]

    def _keep_edges_apart(self, legs: Sequence[Leg]) -> None:
        for first, second in combinations(legs, 2):
            if set(first.step.edge.types).isdisjoint(second.step.edge.types):
                continue
            if first.repetition or second.repetition:
                self.conditions.append(DistinctEdges((first.value, second.value)))
            else:
                self.conditions.append(edges_differ(first.step.edge, second.step.edge))


def _check_shortest(pattern: syntax.Pattern, chain: Chain) -> None:
    if len(chain.legs) != 1:
        problem = "`shortestPath(...)' takes a pattern like (start)-[edge*..hop]-(end)."
    elif (pattern.edges[0].hops or (1, 1))[0] > 1:
        problem = "The minimal number of steps for shortestPath() must be either 0 or 1."
    elif chain.nodes[0].vid == chain.nodes[1].vid:
        problem = "A shortest path cannot start and end at the same node."
    else:
        return
    raise SemanticError(problem, offset=pattern.offset)
