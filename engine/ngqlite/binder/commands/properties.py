"""The declaration of one property: its type and its default."""

from ngqlite.binder.commands.base import check_comment
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import constant_value
from ngqlite.catalog.changes import NEW
from ngqlite.catalog.model import Property
from ngqlite.errors import ExecutionError, SemanticError
from ngqlite.functions import find_function
from ngqlite.values import EMPTY, CoercionError, PropertyType, Value, coercer, to_literal, to_text, type_of
from ngqlite_grammar import expression_source, expression_text, parse_expression, syntax
from ngqlite_grammar.record import walk


def bind_type(name: syntax.TypeName) -> PropertyType:
    return PropertyType(name.name, name.length, None if name.of is None else bind_type(name.of))


def bind_property(spec: syntax.PropertySpec, context: Context) -> Property:
    check_comment(spec.comment, spec)
    prop = Property(NEW, spec.name, bind_type(spec.type), spec.nullable is not False, None, spec.comment)
    return prop if spec.default is None else prop.replace(default=_default_source(prop, spec.default, context))


def default_value(prop: Property, context: Context) -> Value:
    """What a row written now would get."""
    value = None if prop.default is None else constant_value(parse_expression(prop.default), context)
    return coercer(prop.type, prop.nullable)(value)


def described_default(prop: Property, context: Context) -> Value:
    """What DESCRIBE shows: the value if it is always the same, and otherwise the expression."""
    if prop.default is None:
        return EMPTY
    default = parse_expression(prop.default)
    return expression_text(default) if _varies(default) else constant_value(default, context)


def _default_source(prop: Property, default: syntax.Expr, context: Context) -> str:
    value = constant_value(default, context)
    stored = _check_default(prop, value, default)
    if not _varies(default):
        return to_literal(stored if prop.type.name == "fixed_string" else value)
    if any(isinstance(part, syntax.Variable | syntax.VariableColumn) for part in walk(default, syntax.Node)):
        raise SemanticError(
            f"The default of `{prop.name}' is evaluated at each write, so it cannot use a parameter.",
            offset=default.offset,
        )
    return expression_source(default)


def _check_default(prop: Property, value: Value, default: syntax.Expr) -> Value:
    # A default must have the property's own type, where a write would convert between numbers.
    reason = f"expected {prop.type}, but got {type_of(value).name.lower()}"
    if value is None or type_of(value) is prop.type.value_type:
        try:
            return coercer(prop.type, prop.nullable)(value)
        except CoercionError as error:
            reason = error.reason
    raise ExecutionError(
        f"Invalid param! `{prop.name}' cannot default to {to_text(value)}: {reason}.", offset=default.offset
    )


def _varies(expression: syntax.Expr) -> bool:
    calls = (part for part in walk(expression, syntax.Node) if isinstance(part, syntax.Call))
    return any(not (found := find_function(call.name)) or not found.is_pure(len(call.arguments)) for call in calls)
