"""All that binding one statement depends on."""

from collections.abc import Callable, Mapping
from itertools import count

from ngqlite.binder.arguments import Arguments, Key
from ngqlite.binder.bound import Output, ReadTable, Relation, Shape, Stage
from ngqlite.binder.typing import static_type
from ngqlite.catalog.model import Catalog, Schema, Space
from ngqlite.dialect import Dialect
from ngqlite.errors import ExecutionError, SemanticError, suggestion
from ngqlite.storage.fields import Column, EdgeVariable
from ngqlite.values import Type, Value
from ngqlite_grammar import expression_text
from ngqlite_grammar.syntax import Expr

Evaluate = Callable[[Expr, Mapping[Key, Value]], Value]


class Context:
    """`evaluate` computes a bound expression that reads no row. It is the executor's, passed down."""

    def __init__(
        self,
        catalog: Catalog,
        space_name: str | None,
        *,
        user: str,
        dialect: Dialect,
        read_only: bool,
        arguments: Arguments,
        variables: Mapping[str, Shape],
        evaluate: Evaluate,
    ) -> None:
        self.catalog = catalog
        self.space_name = space_name
        self.user = user
        self.dialect = dialect
        self.read_only = read_only
        self.arguments = arguments
        self.variables = variables
        self.evaluate = evaluate
        self.stages: list[Stage] = []
        self.input_columns: tuple[str, ...] | None = None
        self._ids = count(1)
        self._spellings: dict[str, str] = {}

    @property
    def space(self) -> Space:
        if self.space_name is None:
            raise SemanticError("Space was not chosen.")
        if self.space_name not in self.catalog.spaces:
            raise SemanticError(f"Space was not chosen. `{self.space_name}' has been dropped.")
        return self.catalog.spaces[self.space_name]

    @property
    def all_tags(self) -> tuple[Schema, ...]:
        return tuple(self.space.tags.values())

    def schema(self, kind: str, name: str, offset: int | None = None) -> Schema:
        """A tag or edge type, or NebulaGraph's `TagNotFound` or `EdgeNotFound`."""
        known = self.space.tags if kind == "tag" else self.space.edges
        if name not in known:
            label, hint = kind.title(), self._hint(name, known)
            raise ExecutionError(f"{label}NotFound: {label}Name `{name}`.{hint}", offset=offset)
        return known[name]

    def edge_types(self, names: tuple[str, ...], offset: int | None = None) -> tuple[Schema, ...]:
        """The edge types to traverse: all of them if none is named."""
        known = self.space.edges
        for name in names:
            if name not in known:
                message = f"Edge type `{name}' not found in space `{self.space.name}'.{self._hint(name, known)}"
                raise SemanticError(message, offset=offset)
        return tuple(known[name] for name in dict.fromkeys(names or known))

    def _hint(self, name: str, known: Mapping[str, Schema]) -> str:
        if name in self.space.tags or name in self.space.edges:
            return f" `{name}' is {'a tag' if name in self.space.tags else 'an edge type'}."
        return suggestion(name, known)

    def column(self, name: str, kind: Type = Type.ANY) -> Column:
        return Column(next(self._ids), name, kind)

    def key_column(self, name: str, kind: Type) -> Column:
        return Column(next(self._ids), name, kind, key=True)

    def vid_column(self, name: str) -> Column:
        return self.key_column(name, self.space.vid_type.value_type).replace(is_vid=True)

    def edge_variable(self, name: str, types: tuple[Schema, ...]) -> EdgeVariable:
        return EdgeVariable(next(self._ids), name, types)

    def text(self, expr: Expr) -> str:
        """The normalised text of an unbound expression, for a column's name or a message."""
        written = self.arguments.restore(expr)
        assert isinstance(written, Expr)
        return expression_text(written)

    def spelled(self, alias: str, spelling: str | None) -> str:
        """Note how an alias was written. A keyword is folded to lower case, and is looked up that way."""
        self._spellings[alias] = spelling or alias
        return alias

    def header(self, name: str) -> str:
        """The name of a result's column."""
        return self.dialect.header(name, self._spellings.get(name, name))

    def table(self, name: str, shape: Shape) -> Relation:
        columns = tuple(self.column(*column) for column in zip(shape.names, shape.types, strict=True))
        return Relation((ReadTable(name, columns),), tuple(Output(column.name, column) for column in columns))

    def stage(self, stage: Stage) -> str:
        """Have `stage` run before the rest of the statement. Returns the name of its table."""
        name = f"-{len(self.stages) + 1}"
        self.stages.append(stage.replace(into=name))
        return name

    def materialized(self, relation: Relation) -> Relation:
        """The same rows, computed once and beforehand."""
        if len(relation.clauses) == 1 and isinstance(relation.clauses[0], ReadTable):
            return relation
        return self.table(self.stage(Stage(relation)), shape_of(relation))


def shape_of(relation: Relation) -> Shape:
    return Shape(relation.columns, tuple(static_type(output.expr) for output in relation.outputs))
