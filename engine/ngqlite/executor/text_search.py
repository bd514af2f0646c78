"""LOOKUP's full-text search. storage/search.py finds the rows; here they are bounded as Elasticsearch bounds them."""

from collections.abc import Iterable

from ngqlite.errors import SemanticError, suggestion
from ngqlite.executor.building import Builder
from ngqlite.executor.run import Batch, Pipeline, Run, as_batches
from ngqlite.plan.graph import TextSearch
from ngqlite.values import type_of


def build_text_search(node: TextSearch, builder: Builder) -> Pipeline:
    # Start-up does without these.
    from ngqlite.fulltext.parser import parse_query
    from ngqlite.storage.search import Searcher

    text_of, count = builder.compile(node.query), node.most_rows
    # If a bound of ours may cut the answer, one row more tells whether it has.
    wanted = count if count == node.count else count + 1
    if node.count is None:
        cut = f"More rows match. ES_QUERY gives the best {count} unless `| LIMIT n' follows the LOOKUP."
    else:
        cut = f"More rows match. ES_QUERY gives the best {count:,} at most."

    def search(run: Run, feed: Batch) -> Iterable[Batch]:
        text = text_of((), run)
        if type(text) is not str:
            raise SemanticError(f"ES_QUERY needs a string, but got {type_of(text).name}.")
        if (query := parse_query(text)) is None:
            return ()
        searcher = Searcher(run.connection, node.schema, node.index)
        rows = searcher.best(query, wanted, run.now)
        for name in sorted(searcher.unknown_fields):
            run.notes.append(
                f"The full-text index `{node.index.name}' has no property `{name}', so that part matches nothing."
                + (suggestion(name, node.index.fields) or r" A plain colon is written \:")
            )
        if len(rows) > count:
            run.notes.append(cut)
        return as_batches(rows[:count])

    return search
