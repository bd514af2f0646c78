"""Binds expressions: resolves their names through a scope, checks their types, and folds constants."""

from collections.abc import Mapping

from ngqlite.binder.context import Context
from ngqlite.binder.elements import narrowed
from ngqlite.binder.folding import folded, pinned_value
from ngqlite.binder.notes import note_expression
from ngqlite.binder.scope import Scope
from ngqlite.dialect import KEYWORD_LOOKUP_FOLDED
from ngqlite.errors import QuerySyntaxError, SemanticError, suggestion
from ngqlite.functions import Function, all_aggregates, all_functions, find_aggregate, find_function
from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import NULL, Constant, Expr
from ngqlite.plan.operators import Output, Subquery
from ngqlite.values import INT64_MAX, UNKNOWN_TYPES, Type, Value
from ngqlite_grammar import Folded, syntax
from ngqlite_grammar.record import children, walk

Locals = Mapping[str, Expr]

_OLD_TEXT_SEARCHES = ("prefix", "wildcard", "regexp", "fuzzy")
_WITH_ATTRIBUTES = UNKNOWN_TYPES | {Type.MAP, Type.VERTEX, Type.EDGE, Type.DATE, Type.TIME, Type.DATETIME}


def bind_expression(expr: syntax.Expr, scope: Scope, *, aggregates: bool = False, fold: bool = True) -> Expr:
    """Without `fold`, as in the values of a write, a failure such as `1/0` is left to the run."""
    return _Binder(scope, aggregates, fold).bind(expr, {})


def bind_condition(expr: syntax.Expr, scope: Scope, *, lists: bool = False) -> Expr:
    """With `lists`, as in MATCH, a list is true unless it is empty."""
    condition = bind_expression(expr, scope)
    kind = condition.static_type
    if kind not in UNKNOWN_TYPES and kind is not Type.BOOL and not (lists and kind is Type.LIST):
        message = f"`{scope.context.text(expr)}', expected Boolean, but was `{kind.name}'"
        raise SemanticError(message, offset=expr.offset)
    return _with_pattern_tests(condition)


def constant_value(expr: syntax.Expr, context: Context) -> Value:
    return pinned_value(bind_expression(expr, Scope(context)), context)


def is_aggregate(expr: syntax.Expr) -> bool:
    return isinstance(expr, syntax.Call) and len(expr.arguments) + expr.star == 1 and bool(find_aggregate(expr.name))


def has_aggregate(expr: syntax.Expr) -> bool:
    return any(map(is_aggregate, walk(expr, syntax.Expr)))


def _with_pattern_tests(condition: Expr) -> Expr:
    """Where only its truth counts, a pattern need not list its paths."""
    match condition:
        case Subquery(plan=Output(input=rows)):
            return condition.replace(plan=rows, test=True)
        case x.Logical(operator, operands):
            return x.Logical(operator, tuple(map(_with_pattern_tests, operands)))
        case x.Unary("NOT", operand):
            return x.Unary("NOT", _with_pattern_tests(operand))
    return condition


class _Binder:
    def __init__(self, scope: Scope, aggregates: bool, fold: bool) -> None:
        self._scope = scope
        self._context = scope.context
        self._aggregates = aggregates
        self._fold = fold

    def bind(self, expr: syntax.Expr, locals_: Locals) -> Expr:
        arguments = self._context.arguments
        match expr:
            case syntax.Literal():
                return Constant(expr.value)
            case syntax.Placeholder():
                return arguments.argument(expr.index)
            case syntax.Name():
                return locals_.get(expr.name) or self._scope.name(expr)
            case syntax.Variable():
                return self._parameter(expr)
            case syntax.VariableColumn() if expr.variable in arguments:
                return self.bind(syntax.Attribute(syntax.Variable(expr.variable), expr.name), locals_)
            case syntax.InputColumn() | syntax.VariableColumn():
                return self._scope.table_column(expr)
            case syntax.Element():
                return self._scope.element(expr)
            case syntax.EndProperty():
                return self._scope.end_property(expr)
            case syntax.PatternExpr():
                return self._scope.pattern(expr, locals_)
            case syntax.Attribute(base=syntax.Name() as base) if base.name not in locals_:
                if qualified := self._scope.qualified(expr, base):
                    return qualified
            case syntax.Comprehension() | syntax.Quantifier() | syntax.Reduce():
                return self._loop(expr, locals_)
            case syntax.Exists(syntax.Attribute() | syntax.Subscript() as access):
                return self._exists(access, locals_)
            case syntax.Exists(syntax.PatternExpr() as pattern):
                return _with_pattern_tests(self._scope.pattern(pattern, locals_))
            case syntax.Call(name, ()) if name.lower() == "score" and self._scope.score:
                return self._scope.score
            case syntax.Call(name) if name.lower() == "es_query":
                raise SemanticError("ES_QUERY can only be the whole WHERE of a LOOKUP.", offset=expr.offset)
            case syntax.Call() if is_aggregate(expr):
                return self._aggregate(expr, locals_)
        bound = self._operation(expr, locals_)
        self._check_types(bound, expr)
        bound = narrowed(bound)
        note_expression(bound, expr, self._context)
        return folded(bound, expr, self._context) if self._fold else bound

    def _operation(self, expr: syntax.Expr, locals_: Locals) -> Expr:
        def part(child: syntax.Expr | None, default: Expr = NULL) -> Expr:
            return default if child is None else self.bind(child, locals_)

        match expr:
            case syntax.Unary(operator, operand):
                return x.Unary(operator, part(operand))
            case syntax.Binary(operator, left, right):
                return x.Binary(operator, part(left), part(right))
            case syntax.Logical(operator, operands):
                return x.Logical(operator, tuple(map(part, operands)))
            case syntax.Cast(type_name, operand):
                return x.Cast(type_name, part(operand))
            case syntax.Call(arguments=arguments):
                return x.Call(self._function(expr), tuple(map(part, arguments)))
            case syntax.Attribute(base, Folded() as name) if not self._context.dialect.has(KEYWORD_LOOKUP_FOLDED):
                return x.Attribute(part(base), str(name), name.written)
            case syntax.Attribute(base, name):
                return x.Attribute(part(base), str(name))
            case syntax.Subscript(base, index):
                return x.Subscript(part(base), part(index))
            case syntax.Slice(base, start, stop):
                return x.Slice(part(base), part(start, Constant(0)), part(stop, Constant(INT64_MAX)))
            case syntax.Exists(operand):
                return x.Exists(part(operand))
            case syntax.Case(subject, branches, default):
                pairs = tuple((part(test), part(result)) for test, result in branches)
                return x.Case(None if subject is None else part(subject), pairs, part(default))
            case syntax.ListOf(items):
                return x.ListOf(tuple(map(part, items)))
            case syntax.SetOf(items):
                return x.SetOf(tuple(map(part, items)))
        assert isinstance(expr, syntax.MapOf)
        return x.MapOf(tuple((str(name), part(value)) for name, value in expr.entries))

    def _parameter(self, expr: syntax.Variable) -> Expr:
        context = self._context
        if (name := context.resolve(expr.name, context.arguments)) in context.arguments:
            return context.arguments.argument(name)
        if name in context.variables:
            message = f"`${name}' is a table. Name one of its columns, as in `${name}.column'."
            raise SemanticError(message, offset=expr.offset)
        raise SemanticError(f"Undefined parameters: {name}", offset=expr.offset)

    def _function(self, call: syntax.Call) -> Function:
        function = find_function(call.name, self._context.settings)
        count = len(call.arguments)
        if function and function.min_args <= count <= (count if function.max_args is None else function.max_args):
            if call.star or call.distinct:
                raise QuerySyntaxError(f"`{call.name}' is not an aggregate function.", offset=call.offset)
            return function
        if known := function or find_aggregate(call.name):
            hint = f" It is called as {known.usage}."
        elif call.name.lower() in _OLD_TEXT_SEARCHES:
            hint = " Since NebulaGraph 3.6, full-text search is written with ES_QUERY."
        else:
            names = [each.name for each in all_functions()] + [each.name for each in all_aggregates()]
            hint = suggestion(call.name, names)
        raise QuerySyntaxError(f"Unknown function  near `{call.name}'.{hint}", offset=call.offset)

    def _exists(self, access: syntax.Attribute | syntax.Subscript, locals_: Locals) -> Expr:
        """NULL if the map, vertex or edge is. In `v.tag.property`, a missing tag is only a missing property."""
        test, base = x.Exists(self.bind(access, locals_)), access.base
        is_tag = isinstance(base, syntax.Attribute) and isinstance(base.base, syntax.Name)
        is_schema = isinstance(base, syntax.Name) and base.name not in locals_ and not self._scope.has_variables
        if isinstance(access, syntax.Attribute) and (is_tag or is_schema):
            return test
        return x.Case(None, ((self.bind(syntax.Unary("IS NULL", base), locals_), NULL),), test)

    def _loop(self, expr: syntax.Comprehension | syntax.Quantifier | syntax.Reduce, locals_: Locals) -> Expr:
        source, item = self.bind(expr.source, locals_), x.Local(str(expr.variable))
        if (kind := source.static_type) is not Type.LIST and kind not in UNKNOWN_TYPES:
            raise SemanticError(f"`{self._context.text(expr.source)}', expected LIST, but was {kind.name}")
        inner = {**locals_, item.name: item}
        if isinstance(expr, syntax.Reduce):
            total = inner[expr.accumulator] = x.Local(str(expr.accumulator))
            initial = self.bind(expr.initial, locals_)
            return x.Reduce(item.name, source, total.name, initial, self.bind(expr.step, inner))
        condition = Constant(True) if expr.condition is None else self.bind(expr.condition, inner)
        if isinstance(expr, syntax.Quantifier):
            return x.Quantifier(item.name, source, expr.name, condition)
        return x.Comprehension(item.name, source, condition, self.bind(expr.result, inner) if expr.result else item)

    def _aggregate(self, expr: syntax.Call, locals_: Locals) -> Expr:
        name, text, offset = expr.name.lower(), self._context.text, expr.offset
        if not self._aggregates:
            raise QuerySyntaxError(f"Invalid use of aggregating function near `{text(expr)}'", offset=offset)
        if expr.star:
            if name != "count":
                raise QuerySyntaxError(f"Could not apply aggregation function on `*` near `{expr.name}'", offset=offset)
            return x.AggregateCall(name, None, expr.distinct)
        argument = self.bind(expr.arguments[0], locals_)
        inside = list(walk(argument, Expr))
        if any(isinstance(node, x.AggregateCall) for node in inside):
            raise SemanticError(f"Aggregate function nesting is not allowed: `{text(expr)}'", offset=offset)
        if any(isinstance(node, x.Local) and node.name in locals_ for node in inside):
            raise SemanticError(f"`{text(expr)}' cannot aggregate a loop's variable.", offset=offset)
        if any(isinstance(node, x.Call) and node.name.startswith("rand") for node in inside):
            message = f"Can't use random functions inside of aggregate functions near `{text(expr)}'"
            raise QuerySyntaxError(message, offset=offset)
        return narrowed(x.AggregateCall(name, argument, expr.distinct))

    def _check_types(self, bound: Expr, written: syntax.Expr) -> None:
        if self._scope.has_variables and any(isinstance(part, syntax.Name) for part in children(written, syntax.Expr)):
            return  # NebulaGraph learns a variable's type only as the query runs.
        has_attributes = not isinstance(bound, x.Attribute) or bound.base.static_type in _WITH_ATTRIBUTES
        if has_attributes and bound.checked_type is not None:
            return
        text = self._context.text(written)
        if isinstance(bound, x.Case):
            raise SemanticError(f"`{text}': each condition must be Boolean.", offset=written.offset)
        types = " and ".join(f"`{part.static_type.name}'" for part in bound.parts)
        usage = f" It is called as {bound.function.usage}." if isinstance(bound, x.Call) else ""
        message = f"`{text}' is not a valid expression: it does not apply to {types}.{usage}"
        raise SemanticError(message, offset=written.offset)
