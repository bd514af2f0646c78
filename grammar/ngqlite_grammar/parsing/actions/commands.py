"""Actions for statements about spaces, schemas, indexes, jobs, users and sessions."""

from typing import Any

from ngqlite_grammar import syntax
from ngqlite_grammar.errors import Refusal
from ngqlite_grammar.names import offset_of
from ngqlite_grammar.scanning.lexical import OUT_OF_RANGE
from ngqlite_grammar.syntax import Alteration, Command, Expr, Option, PropertySpec, TypeName

_MAX_LENGTH = 32767
_MAX_PORT = 65535

Flag = bool | None
Options = list[Option] | None
Constraint = tuple[str, Any]

CONSTRUCTORS = {
    "use": syntax.Use,
    "index_field": syntax.IndexField,
    "stop_job": syntax.StopJob,
    "alter_user": syntax.AlterUser,
    "change_password": syntax.ChangePassword,
    "grant": syntax.Grant,
    "revoke": syntax.Revoke,
    "show": syntax.Show,
    "show_create": syntax.ShowCreate,
    "kill_query": syntax.KillQuery,
    "renaming": syntax.Renaming,
    "drop_fulltext_index": syntax.DropFullTextIndex,
    "rebuild_fulltext_indexes": syntax.RebuildFullTextIndexes,
    "begin": syntax.Begin,
    "commit": syntax.Commit,
    "rollback": syntax.Rollback,
    "host": syntax.Host,
    "remove_listener": syntax.RemoveListener,
    "sign_out": syntax.SignOut,
}


def option(word: str, _equals: str | None, value: int | str | bool | TypeName) -> Option:
    return Option(word.lower(), value)


def _with_comment(options: Options, comment: Option | None) -> tuple[Option, ...]:
    return (*(options or ()), comment) if comment else tuple(options or ())


def create_space(if_not_exists: Flag, name: str, options: Options, comment: Option | None) -> Command:
    return syntax.CreateSpace(name, bool(if_not_exists), _with_comment(options, comment))


def copy_space(if_not_exists: Flag, name: str, like: str) -> Command:
    return syntax.CreateSpace(name, bool(if_not_exists), (), like)


def drop_space(if_exists: Flag, name: str) -> Command:
    return syntax.DropSpace(name, bool(if_exists))


def clear_space(if_exists: Flag, name: str) -> Command:
    return syntax.ClearSpace(name, bool(if_exists))


def rename_space(name: str, rename: str, new_name: str) -> Command:
    return syntax.RenameSpace(name, new_name).at(offset_of(rename))


def simple_type(word: str) -> TypeName:
    return TypeName("int64" if word.lower() == "int" else word.lower())


def fixed_string_type(size: int) -> TypeName:
    return TypeName("fixed_string", size)


def geography_type(shape: TypeName | None) -> TypeName:
    return TypeName("geography", None, shape)


def collection_type(collection: str, item: TypeName) -> TypeName:
    return TypeName(collection, None, item)


def length(size: int) -> int:
    if not 0 < size <= _MAX_LENGTH:
        raise Refusal(OUT_OF_RANGE, f"a length is from 1 to {_MAX_LENGTH}")
    return size


def nullable() -> Constraint:
    return "nullable", True


def not_nullable() -> Constraint:
    return "nullable", False


def default_value(value: Expr) -> Constraint:
    return "default", value


def property_comment(comment: str) -> Constraint:
    return "comment", comment


def property_spec(name: str, type_name: TypeName, constraints: list[Constraint] | None) -> PropertySpec:
    return PropertySpec(name, type_name, **dict(constraints or ()))


def create_schema(
    kind: str, if_not_exists: Flag, name: str, properties: list[PropertySpec] | None, options: Options
) -> Command:
    return syntax.CreateSchema(kind, name, bool(if_not_exists), tuple(properties or ()), tuple(options or ()))


def add_properties(properties: list[PropertySpec]) -> Alteration:
    return Alteration("add", tuple(properties))


def change_properties(properties: list[PropertySpec]) -> Alteration:
    return Alteration("change", tuple(properties))


def drop_properties(names: list[str]) -> Alteration:
    return Alteration("drop", (), tuple(names))


def alter_schema(kind: str, name: str, alterations: list[Alteration] | None, options: Options) -> Command:
    return syntax.AlterSchema(kind, name, tuple(alterations or ()), tuple(options or ()))


def rename_schema(kind: str, name: str, rename: str, new_name: str) -> Command:
    return syntax.RenameSchema(kind, name, new_name).at(offset_of(rename))


def rename_properties(kind: str, name: str, rename: str, renamings: list[syntax.Renaming]) -> Command:
    return syntax.RenameProperties(kind, name, tuple(renamings)).at(offset_of(rename))


def drop_schema(kind: str, if_exists: Flag, name: str) -> Command:
    return syntax.DropSchema(kind, name, bool(if_exists))


def index_options(options: Options, comment: Option | None) -> tuple[Option, ...]:
    return _with_comment(options, comment)


def create_index(
    kind: str,
    if_not_exists: Flag,
    name: str,
    schema: str,
    fields: list[syntax.IndexField] | None,
    options: tuple[Option, ...],
) -> Command:
    return syntax.CreateIndex(kind, name, bool(if_not_exists), schema, tuple(fields or ()), options)


def drop_index(kind: str, if_exists: Flag, name: str) -> Command:
    return syntax.DropIndex(kind, name, bool(if_exists))


def rebuild_indexes(kind: str, names: list[str] | None) -> Command:
    return syntax.RebuildIndexes(kind, tuple(names or ()))


def create_fulltext_index(kind: str, name: str, schema: str, properties: list[str], analyzer: str | None) -> Command:
    return syntax.CreateFullTextIndex(kind, name, schema, tuple(map(syntax.IndexField, properties)), analyzer)


def describe(_word: None, what: str, name: str) -> Command:
    return syntax.Describe(what, name)


def describe_user(_word: None, name: str) -> Command:
    return syntax.Describe("user", name)


def show_indexes(kind: str, schema: str | None) -> Command:
    return syntax.Show(f"{kind} indexes", () if schema is None else (schema,))


def show_roles(space: str) -> Command:
    return syntax.Show("roles", (space,))


def show_hosts(role: str | None) -> Command:
    return syntax.Show("hosts", (role,) if role else ())


def show_parts(_word: None, ids: list[int] | None) -> Command:
    return syntax.Show("parts", tuple(ids or ()))


def show_numbered(what: str, number: int) -> Command:
    return syntax.Show(what, (number,))


def show_text_services() -> Command:
    return syntax.Show("text search clients")


def submit_job(job: str, _concurrency: int | None) -> Command:
    return syntax.SubmitJob(job)


def recover_jobs(ids: list[int] | None) -> Command:
    return syntax.RecoverJobs(tuple(ids or ()))


def create_user(if_not_exists: Flag, name: str, password: str | None) -> Command:
    return syntax.CreateUser(name, bool(if_not_exists), password or "")


def drop_user(if_exists: Flag, name: str) -> Command:
    return syntax.DropUser(name, bool(if_exists))


def kill_plan_of_session(plan: Expr, session: Expr) -> Command:
    return syntax.KillQuery(session, plan)


def kill_sessions(ids: list[Expr]) -> Command:
    return syntax.KillSessions(tuple(ids))


def port(number: int) -> int:
    if number > _MAX_PORT:
        raise Refusal(OUT_OF_RANGE, f"a port is at most {_MAX_PORT}")
    return number


def add_hosts(hosts: list[syntax.Host]) -> Command:
    return syntax.AddHosts(tuple(hosts))


def drop_hosts(hosts: list[syntax.Host]) -> Command:
    return syntax.DropHosts(tuple(hosts))


def add_listener(hosts: list[syntax.Host]) -> Command:
    return syntax.AddListener(tuple(hosts))


def text_service(host: syntax.Host, _settings: object) -> syntax.Host:
    """The protocol, the user and the password go no further than the parser."""
    return host


def sign_in(hosts: list[syntax.Host]) -> Command:
    return syntax.SignIn(tuple(hosts))


def cluster_only(leading_words: str, *_details: object) -> Command:
    return syntax.ClusterOnly(leading_words)


def space_on_zones(*_details: object) -> Command:
    return syntax.ClusterOnly("CREATE SPACE ON ZONES")


def space_into_zones(*_details: object) -> Command:
    return syntax.ClusterOnly("ALTER SPACE ADD ZONE")


def hosts_into_zone(*_details: object) -> Command:
    return syntax.ClusterOnly("ADD HOSTS INTO ZONE")
