"""The one plan language: expressions and operators, as immutable data.

The binder writes a plan in it, the planner rewrites that plan, storage turns pieces of it into SQL, and the
executor runs it. Each class states its contract, and nothing here reads the database.
"""
