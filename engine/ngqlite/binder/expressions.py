"""Binds expressions: resolves their names through a scope, checks their types, and folds constants.

A bound expression is made of the operators of the syntax tree and the leaves of `storage.fields`.
"""

from collections.abc import Mapping

from ngqlite.binder.bound import Local
from ngqlite.binder.context import Context
from ngqlite.binder.elements import narrowed
from ngqlite.binder.scope import Scope
from ngqlite.binder.typing import checked_type, is_condition, static_type
from ngqlite.errors import QuerySyntaxError, SemanticError, suggestion
from ngqlite.functions import all_aggregates, all_functions, find_aggregate, find_function
from ngqlite.storage.fields import AggregateCall, Argument, Constant
from ngqlite.values import BAD_TYPE, DIV_BY_ZERO, ERR_OVERFLOW, UNKNOWN_TYPES, Type, Value
from ngqlite_grammar import syntax
from ngqlite_grammar.record import children, map_children, walk
from ngqlite_grammar.syntax import Expr

Locals = Mapping[str, Expr]

_WITH_ATTRIBUTES = UNKNOWN_TYPES | {Type.MAP, Type.VERTEX, Type.EDGE, Type.DATE, Type.TIME, Type.DATETIME}
_OPERATIONS = (syntax.Unary, syntax.Binary, syntax.Logical, syntax.Cast, syntax.Call)
_ACCESSES = (syntax.Attribute, syntax.Subscript)
_COLLECTIONS = (syntax.ListOf, syntax.SetOf, syntax.MapOf)
# A cached plan should not keep a large value alive.
_MAX_FOLDED_ITEMS = 1000


def bind_expression(expr: Expr, scope: Scope, *, aggregates: bool = False, fold: bool = True) -> Expr:
    """Folding finds errors such as `1/0` early, but pins the arguments that it folds."""
    return _Binder(scope, aggregates, fold).bind(expr, {})


def bind_condition(expr: Expr, scope: Scope) -> Expr:
    condition = bind_expression(expr, scope)
    kind = static_type(condition)
    if not is_condition(kind):
        raise SemanticError(
            f"`{scope.context.text(expr)}', expected Boolean, but was `{kind.name}'", offset=expr.offset
        )
    return condition


def constant_value(expr: Expr, context: Context) -> Value:
    return _evaluate(bind_expression(expr, Scope(context)), context)


def _evaluate(expr: Expr, context: Context) -> Value:
    keys = [node.key for node in walk(expr, Expr) if isinstance(node, Argument)]
    return context.evaluate(expr, {key: context.arguments.pin(key) for key in keys})


def is_aggregate(expr: Expr) -> bool:
    return isinstance(expr, syntax.Call) and len(expr.arguments) + expr.star == 1 and bool(find_aggregate(expr.name))


def is_pure(expr: Expr) -> bool:
    """Whether it has the same value each time for the same row."""
    calls = [(find_function(node.name), node) for node in walk(expr, Expr) if isinstance(node, syntax.Call)]
    return all(function is None or function.is_pure(len(call.arguments)) for function, call in calls)


def _is_known(expr: Expr) -> bool:
    if isinstance(expr, _COLLECTIONS):
        return all(map(_is_known, children(expr, Expr)))
    return isinstance(expr, Constant | Argument)


class _Binder:
    def __init__(self, scope: Scope, aggregates: bool, fold: bool) -> None:
        self._scope = scope
        self._context = scope.context
        self._aggregates = aggregates
        self._fold = fold

    def bind(self, expr: Expr, locals_: Locals) -> Expr:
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
                return self._scope.pattern(pattern, locals_).replace(test=True)
            case syntax.Call() if is_aggregate(expr):
                return self._aggregate(expr, locals_)
            case syntax.Call():
                _check_call(expr)
        bound = map_children(expr, Expr, lambda child: self.bind(child, locals_))
        if isinstance(bound, syntax.Call):
            bound = bound.replace(name=bound.name.lower())
        self._check_types(bound, expr)
        return narrowed(bound, self._context) or self._folded(bound, expr)

    def _parameter(self, expr: syntax.Variable) -> Expr:
        if expr.name in self._context.arguments:
            return self._context.arguments.argument(expr.name)
        if expr.name in self._context.variables:
            message = f"`${expr.name}' is a table. Name one of its columns, as in `${expr.name}.column'."
            raise SemanticError(message, offset=expr.offset)
        raise SemanticError(f"Undefined parameters: {expr.name}", offset=expr.offset)

    def _exists(self, access: syntax.Attribute | syntax.Subscript, locals_: Locals) -> Expr:
        """NULL if the map, vertex or edge is. In `v.tag.property`, a missing tag is only a missing property."""
        test, base = syntax.Exists(self.bind(access, locals_)), access.base
        is_tag = isinstance(base, syntax.Attribute) and isinstance(base.base, syntax.Name)
        is_schema = isinstance(base, syntax.Name) and base.name not in locals_ and not self._scope.has_variables
        if isinstance(access, syntax.Attribute) and (is_tag or is_schema):
            return test
        return syntax.Case(None, ((self.bind(syntax.Unary("IS NULL", base), locals_), Constant(None)),), test)

    def _loop(self, expr: syntax.Comprehension | syntax.Quantifier | syntax.Reduce, locals_: Locals) -> Expr:
        source = self.bind(expr.source, locals_)
        if (kind := static_type(source)) is not Type.LIST and kind not in UNKNOWN_TYPES:
            raise SemanticError(f"`{self._context.text(expr.source)}', expected LIST, but was {kind.name}")
        inner = {**locals_, expr.variable: Local(expr.variable)}
        if isinstance(expr, syntax.Reduce):
            inner[expr.accumulator] = Local(expr.accumulator)
            initial = self.bind(expr.initial, locals_)
            return expr.replace(source=source, initial=initial, step=self.bind(expr.step, inner))
        bound = expr.replace(source=source, condition=expr.condition and self.bind(expr.condition, inner))
        if isinstance(expr, syntax.Comprehension) and expr.result:
            return bound.replace(result=self.bind(expr.result, inner))
        return bound

    def _aggregate(self, expr: syntax.Call, locals_: Locals) -> Expr:
        name = expr.name.lower()
        if not self._aggregates:
            text = self._context.text(expr)
            raise QuerySyntaxError(f"Invalid use of aggregating function near `{text}'", offset=expr.offset)
        if expr.star:
            if name != "count":
                raise QuerySyntaxError(
                    f"Could not apply aggregation function on `*` near `{expr.name}'", offset=expr.offset
                )
            return AggregateCall(name, None, expr.distinct)
        argument = self.bind(expr.arguments[0], locals_)
        inside = list(walk(argument, Expr))
        if any(isinstance(node, AggregateCall) for node in inside):
            raise SemanticError(
                f"Aggregate function nesting is not allowed: `{self._context.text(expr)}'", offset=expr.offset
            )
        if any(isinstance(node, Local) and node.name in locals_ for node in inside):
            raise SemanticError(f"`{self._context.text(expr)}' cannot aggregate a loop's variable.", offset=expr.offset)
        if any(isinstance(node, syntax.Call) and node.name.startswith("rand") for node in inside):
            message = f"Can't use random functions inside of aggregate functions near `{self._context.text(expr)}'"
            raise QuerySyntaxError(message, offset=expr.offset)
        call = AggregateCall(name, argument, expr.distinct)
        return narrowed(call, self._context) or call

    def _check_types(self, bound: Expr, written: Expr) -> None:
        if self._scope.has_variables and any(isinstance(child, syntax.Name) for child in children(written, Expr)):
            return  # NebulaGraph learns a variable's type only as the query runs.
        has_attributes = not isinstance(bound, syntax.Attribute) or static_type(bound.base) in _WITH_ATTRIBUTES
        if isinstance(bound, syntax.Case) and checked_type(bound) is None:
            raise SemanticError(
                f"`{self._context.text(written)}': each condition must be Boolean.", offset=written.offset
            )
        if not has_attributes or checked_type(bound) is None:
            types = " and ".join(f"`{static_type(child).name}'" for child in children(bound, Expr))
            message = f"`{self._context.text(written)}' is not a valid expression: it does not apply to {types}."
            if isinstance(bound, syntax.Call) and (function := find_function(bound.name)):
                message += f" It is called as {function.usage}."
            raise SemanticError(message, offset=written.offset)

    def _folded(self, bound: Expr, written: Expr) -> Expr:
        match bound:
            case syntax.Unary("-", Argument(key=int(), type=Type.INT | Type.FLOAT) as number):
                # A literal has no sign of its own, so negating it cannot overflow.
                return number.replace(negated=not number.negated)
        if not self._fold or not isinstance(bound, _OPERATIONS + _ACCESSES):
            return bound
        if not all(map(_is_known, children(bound, Expr))) or not is_pure(bound):
            return bound
        value = _evaluate(bound, self._context)
        if isinstance(bound, _OPERATIONS):
            self._check_folded(value, written)
        return bound if type(value) is list and len(value) > _MAX_FOLDED_ITEMS else Constant(value)

    def _check_folded(self, value: Value, written: Expr) -> None:
        if value is ERR_OVERFLOW:
            message = "result of {} cannot be represented as an integer"
        elif value is DIV_BY_ZERO:
            message = "Divide by 0 in `{}'"
        elif value is BAD_TYPE and isinstance(written, syntax.Binary) and written.operator == "=~":
            message = "The regular expression in `{}' is malformed."
        elif value is BAD_TYPE:
            message = "Type error `{}'"
        else:
            return
        raise SemanticError(message.format(self._context.text(written)), offset=written.offset)


def _check_call(call: syntax.Call) -> None:
    function = find_function(call.name)
    count = len(call.arguments)
    if function and function.min_args <= count <= (count if function.max_args is None else function.max_args):
        if call.star or call.distinct:
            raise QuerySyntaxError(f"`{call.name}' is not an aggregate function.", offset=call.offset)
        return
    if known := function or find_aggregate(call.name):
        hint = f" It is called as {known.usage}."
    else:
        hint = suggestion(call.name, [each.name for each in all_functions()] + [each.name for each in all_aggregates()])
    raise QuerySyntaxError(f"Unknown function  near `{call.name}'.{hint}", offset=call.offset)
