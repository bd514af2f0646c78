"""Settles the names in a command that are also keywords, such as `Comment`.

NebulaGraph reads such a name in lower case. The default dialect first looks for an existing thing that is spelled
as the name was written. A thing that the command creates gets the lower case in every dialect.
"""

from collections.abc import Container, Mapping
from typing import Any, TypeVar

from ngqlite.binder.context import Context
from ngqlite.catalog.model import Schema
from ngqlite.dialect import KEYWORD_LOOKUP_FOLDED
from ngqlite_grammar import Folded, resolve_name, syntax
from ngqlite_grammar.record import map_children

Part = TypeVar("Part", bound=syntax.Node)


def resolve_names(statement: syntax.Command, context: Context) -> syntax.Command:
    """`statement` with a plain string in place of each folded name."""
    if not _has_folded_name(statement):
        return statement
    if not context.dialect.has(KEYWORD_LOOKUP_FOLDED):
        statement = _looked_up(statement, context)
    resolved: syntax.Command = _plain(statement)
    return resolved


def notes_on_new_names(statement: syntax.Command) -> tuple[str, ...]:
    """A note for each thing that `statement` will create under another spelling than was written."""
    return tuple(
        f"{name.written} is a keyword, so the name is created in lower case: {name}."
        f" In backticks, `{name.written}` keeps its case."
        for name in _new_names(statement)
        if isinstance(name, Folded)
    )


def _new_names(statement: syntax.Command) -> list[str]:
    match statement:
        case syntax.CreateSpace() | syntax.CreateIndex() | syntax.CreateFullTextIndex() | syntax.CreateUser():
            return [statement.name]
        case syntax.CreateSchema():
            return [statement.name, *(spec.name for spec in statement.properties)]
        case syntax.AlterSchema():
            additions = (alteration for alteration in statement.alterations if alteration.action == "add")
            return [spec.name for addition in additions for spec in addition.properties]
        case syntax.RenameSpace() | syntax.RenameSchema():
            return [statement.new_name]
        case syntax.RenameProperties():
            return [renaming.new_name for renaming in statement.renamings]
    return []


def _has_folded_name(value: object) -> bool:
    """Expressions do not count: they resolve their own names."""
    if type(value) is tuple:
        return any(map(_has_folded_name, value))
    if isinstance(value, syntax.Node) and not isinstance(value, syntax.Expr):
        return _has_folded_name(value.field_values())
    return isinstance(value, Folded)


def _looked_up(statement: syntax.Command, context: Context) -> syntax.Command:
    spaces, users = context.catalog.spaces, context.catalog.users
    match statement:
        case syntax.Use():
            return _resolved(statement, space=spaces)
        case syntax.CreateSpace():
            return _resolved(statement, like=spaces)
        case syntax.DropSpace() | syntax.ClearSpace() | syntax.RenameSpace():
            return _resolved(statement, name=spaces)
        case syntax.Describe("space") | syntax.ShowCreate("space"):
            return _resolved(statement, name=spaces)
        case syntax.Show("roles"):
            return _resolved(statement, arguments=spaces)
        case syntax.AlterUser() | syntax.DropUser() | syntax.ChangePassword() | syntax.Describe("user"):
            return _resolved(statement, name=users)
        case syntax.Grant() | syntax.Revoke():
            return _resolved(statement, space=spaces, user=users)
    space = spaces.get(context.space_name or "")
    if space is None:
        return statement
    match statement:
        case (
            syntax.DropSchema(kind)
            | syntax.RenameSchema(kind)
            | syntax.Describe("tag" | "edge" as kind)
            | syntax.ShowCreate("tag" | "edge" as kind)
        ):
            return _resolved(statement, name=space.schemas(kind))
        case syntax.Describe(what) | syntax.ShowCreate(what):
            return _resolved(statement, name=space.indexes(what.removesuffix(" index")))
        case syntax.DropIndex(kind):
            return _resolved(statement, name=space.indexes(kind))
        case syntax.DropFullTextIndex():
            return _resolved(statement, name=space.fulltext_indexes())
        case syntax.RebuildIndexes(kind):
            return _resolved(statement, names=space.indexes(kind))
        case syntax.Show("tag indexes" | "edge indexes" as what):
            return _resolved(statement, arguments=space.schemas(what.removesuffix(" indexes")))
        case syntax.CreateIndex(kind) | syntax.CreateFullTextIndex(kind):
            return _with_properties(statement, "schema", space.schemas(kind))
        case syntax.AlterSchema(kind) | syntax.RenameProperties(kind):
            return _with_properties(statement, "name", space.schemas(kind))
    return statement


def _with_properties(statement: syntax.Command, field: str, schemas: Mapping[str, Schema]) -> syntax.Command:
    """Resolves the schema that `field` names, and then those of its properties that the statement names."""
    statement = _resolved(statement, **{field: schemas})
    schema = schemas.get(getattr(statement, field))
    if schema is None:
        return statement

    def resolved(part: syntax.Node) -> syntax.Node:
        match part:
            case syntax.IndexField() | syntax.PropertySpec() | syntax.Renaming():
                return _resolved(part, name=schema.by_name)
            case syntax.Alteration("change"):
                return map_children(part, syntax.Node, resolved)
            case syntax.Alteration("drop"):
                return _resolved(part, names=schema.by_name)
        return part

    return map_children(statement, syntax.Node, resolved)


def _resolved(node: Part, **known: Container[str]) -> Part:
    """`node` with the name or names in each given field looked up among those given for it."""

    def looked_up(value: Any, names: Container[str]) -> Any:
        if type(value) is tuple:
            return tuple(looked_up(item, names) for item in value)
        return resolve_name(value, names) if isinstance(value, Folded) else value

    return node.replace(**{field: looked_up(getattr(node, field), names) for field, names in known.items()})


def _plain(value: Any) -> Any:
    """`value` with each name that is still folded as a plain string, in lower case."""
    if type(value) is tuple:
        return tuple(map(_plain, value))
    if isinstance(value, syntax.Node) and not isinstance(value, syntax.Expr):
        return value.replace(**dict(zip(value._fields, map(_plain, value.field_values()), strict=True)))
    return str(value) if isinstance(value, Folded) else value
