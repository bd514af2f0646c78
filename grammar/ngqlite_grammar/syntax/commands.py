"""Statements about spaces, schemas, indexes, jobs, users, sessions and hosts. `kind` is `tag` or `edge`."""

from ngqlite_grammar.syntax.base import Command, Expr, Node


class TypeName(Node):
    """`name` is in lower case, with `int` spelled `int64`.

    `length` belongs to `fixed_string`. `of` is the shape of a `geography`, or the item of a `list` or `set`.
    """

    name: str
    length: int | None = None
    of: "TypeName | None" = None


class PropertySpec(Node):
    """`nullable` is None if neither NULL nor NOT NULL was written."""

    name: str
    type: TypeName
    nullable: bool | None = None
    default: Expr | None = None
    comment: str | None = None


class Option(Node):
    """`name = value`, with the name in lower case: `partition_num`, `vid_type`, `ttl_col`, `comment`, ..."""

    name: str
    value: int | str | bool | TypeName


class Use(Command):
    space: str


class CreateSpace(Command):
    """`like` is the space after AS."""

    name: str
    if_not_exists: bool
    options: tuple[Option, ...] = ()
    like: str | None = None


class DropSpace(Command):
    name: str
    if_exists: bool


class ClearSpace(Command):
    name: str
    if_exists: bool


class RenameSpace(Command):
    """Its offset, like that of the other renaming statements, is that of the word RENAME."""

    name: str
    new_name: str


class CreateSchema(Command):
    kind: str
    name: str
    if_not_exists: bool
    properties: tuple[PropertySpec, ...]
    options: tuple[Option, ...]


class Alteration(Node):
    """`add` or `change` with `properties`, or `drop` with `names`."""

    action: str
    properties: tuple[PropertySpec, ...] = ()
    names: tuple[str, ...] = ()


class AlterSchema(Command):
    kind: str
    name: str
    alterations: tuple[Alteration, ...]
    options: tuple[Option, ...]


class RenameSchema(Command):
    kind: str
    name: str
    new_name: str


class Renaming(Node):
    name: str
    new_name: str


class RenameProperties(Command):
    kind: str
    name: str
    renamings: tuple[Renaming, ...]


class DropSchema(Command):
    kind: str
    name: str
    if_exists: bool


class IndexField(Node):
    name: str
    length: int | None = None


class CreateIndex(Command):
    kind: str
    name: str
    if_not_exists: bool
    schema: str
    fields: tuple[IndexField, ...]
    options: tuple[Option, ...]


class DropIndex(Command):
    kind: str
    name: str
    if_exists: bool


class RebuildIndexes(Command):
    """No names means every index of that kind."""

    kind: str
    names: tuple[str, ...]


class CreateFullTextIndex(Command):
    kind: str
    name: str
    schema: str
    fields: tuple[IndexField, ...]
    analyzer: str | None


class DropFullTextIndex(Command):
    name: str


class RebuildFullTextIndexes(Command):
    """Every full-text index of the space."""


class Describe(Command):
    """`what` is `space`, `tag`, `edge`, `tag index`, `edge index` or `user`."""

    what: str
    name: str


class ShowCreate(Command):
    """`what` is as in `Describe`, without `user`."""

    what: str
    name: str


class Show(Command):
    """`what` is the words after SHOW, in lower case.

    These take an argument: `roles` (the space), `tag indexes` and `edge indexes` (the name after BY),
    `job` and `session` (the id), `parts` (the ids), `hosts` (`graph`, `meta` or `storage`).
    These take none: `spaces`, `tags`, `edges`, `tag index status`, `edge index status`, `stats`, `jobs`,
    `charset`, `collation`, `users`, `sessions`, `queries`, `fulltext indexes`, `listener`, `meta leader`,
    `text search clients`.
    """

    what: str
    arguments: tuple[str | int, ...] = ()


class SubmitJob(Command):
    """`job` is `stats`, `compact` or `flush`."""

    job: str


class StopJob(Command):
    id: int


class RecoverJobs(Command):
    ids: tuple[int, ...]


class CreateUser(Command):
    name: str
    if_not_exists: bool
    password: str


class AlterUser(Command):
    name: str
    password: str


class DropUser(Command):
    name: str
    if_exists: bool


class ChangePassword(Command):
    name: str
    old: str
    new: str


class Grant(Command):
    """`role` is in capitals."""

    role: str
    space: str
    user: str


class Revoke(Command):
    role: str
    space: str
    user: str


class KillQuery(Command):
    session: Expr | None
    plan: Expr


class KillSessions(Command):
    ids: tuple[Expr, ...]


class TransactionControl(Command):
    """BEGIN, COMMIT or ROLLBACK."""


class Begin(TransactionControl):
    pass


class Commit(TransactionControl):
    pass


class Rollback(TransactionControl):
    pass


class Host(Node):
    name: str
    port: int


class AddHosts(Command):
    hosts: tuple[Host, ...]


class DropHosts(Command):
    hosts: tuple[Host, ...]


class AddListener(Command):
    hosts: tuple[Host, ...]


class RemoveListener(Command):
    """Every listener of the space."""


class SignIn(Command):
    """SIGN IN TEXT SERVICE, without its credentials."""

    hosts: tuple[Host, ...]


class SignOut(Command):
    """SIGN OUT TEXT SERVICE."""


class ClusterOnly(Command):
    """A statement that only a cluster can run. `name` is its leading words in capitals: `CREATE SNAPSHOT`."""

    name: str
