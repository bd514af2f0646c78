"""What concerns a session: its transactions, and SHOW and KILL for sessions and queries."""

from ngqlite.binder.commands.base import binds
from ngqlite.binder.context import Context
from ngqlite.binder.expressions import constant_value
from ngqlite.catalog.model import ROOT
from ngqlite.dialect import OWN_SESSIONS, TRANSACTIONS
from ngqlite.errors import SemanticError, UnsupportedError, suggestion
from ngqlite.plan.commands import Command, Id, KillQuery, KillSessions
from ngqlite.values import to_text
from ngqlite_grammar import syntax

_SESSION = ("SessionId", "UserName", "SpaceName", "CreateTime", "UpdateTime", "GraphAddr", "Timezone", "ClientIp")
_QUERY = ("SessionID", "ExecutionPlanID", "User", "Host", "StartTime", "DurationInUSec", "Status", "Query")
_TRANSACTION_WORDS = {syntax.Begin: "BEGIN", syntax.Commit: "COMMIT", syntax.Rollback: "ROLLBACK"}


@binds(syntax.Begin)
@binds(syntax.Commit)
@binds(syntax.Rollback)
def control_transaction(statement: syntax.TransactionControl, context: Context) -> Command[syntax.TransactionControl]:
    context.dialect.allow(TRANSACTIONS, _TRANSACTION_WORDS[type(statement)], statement.offset)
    return Command((), statement)


@binds(syntax.Show, "sessions", "session")
def show_sessions(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    if statement.what == "sessions" and context.user != ROOT:
        context.dialect.allow(OWN_SESSIONS)
    return Command(_SESSION, statement)


@binds(syntax.Show, "queries")
def show_queries(statement: syntax.Show, context: Context) -> Command[syntax.Show]:
    return Command(_QUERY, statement)


@binds(syntax.KillQuery)
def kill_query(statement: syntax.KillQuery, context: Context) -> KillQuery:
    session = None if statement.session is None else _bind_id(statement.session, context)
    return KillQuery((), statement, session, _bind_id(statement.plan, context))


@binds(syntax.KillSessions)
def kill_sessions(statement: syntax.KillSessions, context: Context) -> KillSessions:
    return KillSessions((), statement, tuple(_bind_id(expression, context) for expression in statement.ids))


def _bind_id(expression: syntax.Expr, context: Context) -> Id:
    if isinstance(expression, syntax.InputColumn):
        name, known = expression.name, context.input_columns or ()
        if name not in known:
            raise SemanticError(f"The input has no column `{name}'.{suggestion(name, known)}", offset=expression.offset)
        return name
    if isinstance(expression, syntax.VariableColumn):
        raise UnsupportedError(
            f"KILL does not read a variable. Pipe it: YIELD ${expression.variable}.{expression.name} AS id | KILL ...",
            offset=expression.offset,
        )
    value = constant_value(expression, context)
    if type(value) is not int:
        raise SemanticError(f"An id must be an integer, but got {to_text(value)}.", offset=expression.offset)
    return value
