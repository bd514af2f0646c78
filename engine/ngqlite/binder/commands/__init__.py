"""Binding of the statements about spaces, schemas, indexes, jobs, users, sessions and hosts.

The binder checks what the text alone can tell. Whether a name is free or a change is allowed is decided by the
executor, against the catalog as it is once the write lock is held.
"""
