"""Computes ahead what depends on no row.

NebulaGraph folds literals, and refuses a statement in which that fails, as `1/0` does. It never folds a parameter.
We compute those ahead too, so that SQL and the indexes can take them, but leave any failure to the run.
"""

from ngqlite.binder.context import Context
from ngqlite.errors import CancelledError, Error, SemanticError
from ngqlite.evaluator.weights import CONTAINERS
from ngqlite.plan import expressions as x
from ngqlite.plan.expressions import Argument, Constant, Expr
from ngqlite.values import BAD_TYPE, DIV_BY_ZERO, ERR_OVERFLOW, Value
from ngqlite_grammar import syntax

_OPERATIONS = (x.Unary, x.Binary, x.Logical, x.Cast, x.Call)
_ACCESSES = (x.Attribute, x.Subscript)
_COLLECTIONS = (x.ListOf, x.SetOf, x.MapOf)


def folded(expr: Expr, written: syntax.Expr, context: Context) -> Expr:
    """`expr`, whose parts are folded already, as a constant or an argument if it can be one."""
    if not isinstance(expr, _OPERATIONS + _ACCESSES) or expr.is_volatile:
        return expr
    if not all(map(_is_known, expr.parts)):
        if isinstance(expr, x.Binary) and isinstance(expr.right, x.ListOf) and expr.operator in ("IN", "NOT IN"):
            # As an argument, the list tells the type of its items.
            return expr.replace(right=_computed(expr.right, None, context)) if _is_known(expr.right) else expr
        return expr
    return _computed(expr, written if isinstance(expr, _OPERATIONS) else None, context)


def pinned_value(expr: Expr, context: Context) -> Value:
    """The value of an expression that reads no row. The plan then serves only requests in which it is the same."""
    for argument in _arguments_in(expr):
        context.arguments.pin(argument.key)
    return context.arguments.peek(expr)


def assume(condition: Expr, context: Context) -> bool:
    """Whether a constant condition holds. The plan then serves only requests in which that is the same."""
    return pinned_value(_computed(condition, None, context), context) is True


def _is_known(expr: Expr) -> bool:
    return all(map(_is_known, expr.parts)) if isinstance(expr, _COLLECTIONS) else isinstance(expr, Constant | Argument)


def _arguments_in(expr: Expr) -> list[Argument]:
    return [expr] if isinstance(expr, Argument) else [each for part in expr.parts for each in _arguments_in(part)]


def _computed(expr: Expr, checked_as: syntax.Expr | None, context: Context) -> Expr:
    arguments = _arguments_in(expr)
    from_parameter = any(argument.from_parameter for argument in arguments)
    try:
        value = context.arguments.peek(expr)
    except Error as error:
        if from_parameter and not isinstance(error, CancelledError):
            return expr
        raise
    if checked_as is not None and not from_parameter:
        _check(value, checked_as, context)
    # A list is made anew for each request, since it may be large and its receiver may change it.
    if arguments or type(value) in CONTAINERS:
        return context.arguments.derive(expr, value, from_parameter)
    return Constant(value)


def _check(value: Value, written: syntax.Expr, context: Context) -> None:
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
    raise SemanticError(message.format(context.text(written)), offset=written.offset)
