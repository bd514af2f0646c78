"""The statements that SHOW CREATE prints. Each runs again to the thing that it describes."""

from collections.abc import Iterable

from ngqlite.catalog.model import CHARSET, COLLATION, Index, Property, Schema, Space
from ngqlite_grammar import quote_name, quote_string


def space_definition(space: Space) -> str:
    text = (
        f"CREATE SPACE {_name(space.name)} (partition_num = {space.partition_num},"
        f" replica_factor = {space.replica_factor}, charset = {CHARSET}, collate = {COLLATION},"
        f" vid_type = {str(space.vid_type).upper()})"
    )
    return text if space.comment is None else f"{text} comment = {_single_quoted(space.comment)}"


def schema_definition(schema: Schema) -> str:
    text = (
        f"CREATE {schema.kind.upper()} {_name(schema.name)} {_listed(map(_property_definition, schema.properties))}"
        f" ttl_duration = {schema.ttl_duration}, ttl_col = {quote_string(schema.ttl_column or '')}"
    )
    return text if schema.comment is None else f"{text}, comment = {quote_string(schema.comment)}"


def index_definition(schema: Schema, index: Index) -> str:
    fields = (_name(name) if length is None else f"{_name(name)}({length})" for name, length in index.fields)
    text = f"CREATE {schema.kind.upper()} INDEX {_name(index.name)} ON {_name(schema.name)} {_listed(fields)}"
    if index.options:
        text += f" WITH ({', '.join(f'{name} = {value}' for name, value in index.options)})"
    return text if index.comment is None else f"{text} comment {quote_string(index.comment)}"


def _property_definition(prop: Property) -> str:
    text = f"{_name(prop.name)} {prop.type} {'NULL' if prop.nullable else 'NOT NULL'}"
    if prop.default is not None:
        text += f" DEFAULT {prop.default}"
    return text if prop.comment is None else f"{text} COMMENT {quote_string(prop.comment)}"


def _listed(items: Iterable[str]) -> str:
    return "(" + ",".join(f"\n {item}" for item in items) + "\n)"


def _name(name: str) -> str:
    return quote_name(name, always=True)


def _single_quoted(text: str) -> str:
    return "'" + quote_string(text)[1:-1].replace("'", "\\'") + "'"
