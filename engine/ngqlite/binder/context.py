"""All that binding one statement depends on."""

from collections.abc import Container, Mapping

from ngqlite.binder.arguments import Arguments
from ngqlite.binder.relation import Named, Relation, Shape
from ngqlite.catalog.model import Catalog, Schema, Space
from ngqlite.dialect import KEYWORD_LOOKUP_FOLDED
from ngqlite.errors import ExecutionError, SemanticError, suggestion
from ngqlite.plan.fields import Column, key_column, new_column
from ngqlite.plan.graph import Adjacency
from ngqlite.plan.operators import Operator, Table
from ngqlite.settings import Settings
from ngqlite_grammar import expression_text, offset_of, resolve_name, syntax


class Context:
    """`earlier` collects the parts of the statement that run before the rest, and `notes` the remarks for the user.

    For the sake of notes, `labels` has the tags that patterns name for each vertex, and `steps_to_vertices` the
    adjacencies of each step that a MATCH must take to a vertex.
    """

    def __init__(
        self,
        catalog: Catalog,
        space_name: str | None,
        *,
        user: str,
        settings: Settings,
        read_only: bool,
        arguments: Arguments,
        variables: Mapping[str, Shape],
    ) -> None:
        self.catalog = catalog
        self.space_name = space_name
        self.user = user
        self.settings = settings
        self.dialect = settings.dialect
        self.read_only = read_only
        self.arguments = arguments
        self.variables = variables
        self.earlier: list[tuple[str, Operator]] = []
        self.notes: list[str] = []
        self.labels: dict[Column, list[Schema]] = {}
        self.steps_to_vertices: list[tuple[Adjacency, ...]] = []
        self.input_columns: tuple[str, ...] | None = None
        self._spellings: dict[str, str] = {}

    @property
    def space(self) -> Space:
        if self.space_name is None:
            raise SemanticError("Space was not chosen.")
        if self.space_name not in self.catalog.spaces:
            raise SemanticError(f"Space was not chosen. `{self.space_name}' has been dropped or renamed.")
        return self.catalog.spaces[self.space_name]

    @property
    def all_tags(self) -> tuple[Schema, ...]:
        return tuple(self.space.tags.values())

    def resolve(self, name: str, known: Container[str]) -> str:
        """The plain name to look up in `known`. It differs from `name` only for a keyword written with capitals."""
        return str(name) if self.dialect.has(KEYWORD_LOOKUP_FOLDED) else resolve_name(name, known)

    def schema(self, kind: str, name: str, offset: int | None = None) -> Schema:
        """A tag or edge type, or NebulaGraph's `TagNotFound` or `EdgeNotFound`."""
        known = self.space.schemas(kind)
        if (found := known.get(self.resolve(name, known))) is None:
            label, hint = kind.title(), self._hint(name, known)
            raise ExecutionError(f"{label}NotFound: {label}Name `{name}`.{hint}", offset=offset_of(name, offset))
        return found

    def edge_types(self, names: tuple[str, ...], offset: int | None = None) -> tuple[Schema, ...]:
        """The edge types to traverse: all of them if none is named."""
        known = self.space.edges
        for name in names:
            if self.resolve(name, known) not in known:
                message = f"Edge type `{name}' not found in space `{self.space.name}'.{self._hint(name, known)}"
                raise SemanticError(message, offset=offset_of(name, offset))
        return tuple(dict.fromkeys(known[self.resolve(name, known)] for name in names or known))

    def _hint(self, name: str, known: Mapping[str, Schema]) -> str:
        if name in self.space.tags or name in self.space.edges:
            return f" `{name}' is {'a tag' if name in self.space.tags else 'an edge type'}."
        return suggestion(name, known)

    def vid_column(self, name: str) -> Column:
        return key_column(name, self.space.vid_type.value_type, is_vid=True)

    def text(self, expr: syntax.Expr) -> str:
        """The normalised text of an expression, for a column's name or a message."""
        return expression_text(self.arguments.restore(expr))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def spelled(self, alias: str, spelling: str | None) -> str:
        """Note how an alias was written. A keyword is folded to lower case, and is looked up that way."""
        self._spellings[alias] = spelling or alias
        return str(alias)

    def header(self, name: str) -> str:
        """The name of a result's column."""
        return str(self.dialect.header(name, self._spellings.get(name, name)))

    def table(self, name: str, shape: Shape) -> Relation:
        columns = tuple(new_column(*column) for column in zip(shape.names, shape.types, strict=True))
        return Relation(Table(columns, name), tuple(Named(column.name, column) for column in columns))

    def materialized(self, relation: Relation) -> Relation:
        """The same rows, computed once and before the rest of the statement."""
        if isinstance(relation.rows, Table):
            return relation
        name = f"-{len(self.earlier) + 1}"
        self.earlier.append((name, relation.finished()))
        return self.table(name, relation.shape)
