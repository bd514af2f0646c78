"""Sessions on one file that differ in which engine reads for them."""

from support.queries.variants import connect


def profiled(session, query, params=None):
    """The rows of a query, and which engine gave those of each ColumnRead."""
    result = session.execute(f"PROFILE {query}", params)
    reads = [step for step in result.plan.steps if step.name == "ColumnRead"]
    return [tuple(row) for row in result.rows], [dict(step.details)["engine"] for step in reads]


class Engines:
    def __init__(self, path):
        self.path = path
        self.rows = connect(path, ["read_columns"])
        self.columns = connect(path, ["choose_engine"])
        self.automatic = connect(path)

    def use(self, space):
        for session in (self.rows, self.columns, self.automatic):
            session.execute(f"USE {space}")

    def on_columns(self, query, params=None):
        """Fails unless the column engine has given the rows."""
        rows, used = profiled(self.columns, query, params)
        assert set(used) == {"columns"}, query
        return rows

    def close(self):
        for session in (self.rows, self.columns, self.automatic):
            session.close()
