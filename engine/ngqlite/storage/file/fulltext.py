"""The tables of a full-text index, and the triggers that change them in the same commit as the rows.

`d<index>` numbers the rows of the tag or edge type, because FTS5 knows a row only by an integer. Each property has
an FTS5 table `f<index>_<property>` of its own, because BM25 weighs a word by the statistics of one property. That
table holds the analyzed words with blanks between them, for the rows that have any. It keeps this text, so taking a
row out never depends on analyzing it the same way again. `v<index>_<property>` lists its distinct words.
"""

from collections.abc import Iterator
from typing import Any

from ngqlite.catalog.model import FullTextIndex, Property, Schema
from ngqlite.fulltext.analyzer import WORD_PUNCTUATION, words_of
from ngqlite.storage.file.layout import column_name, primary_key, table_name


def documents_table(index: FullTextIndex) -> str:
    return f"d{index.id}"


def words_table(index: FullTextIndex, prop: Property) -> str:
    return f"f{index.id}_{prop.id}"


def vocabulary_table(index: FullTextIndex, prop: Property) -> str:
    return f"v{index.id}_{prop.id}"


def same_key(schema: Schema, left: str, right: str) -> str:
    return " AND ".join(f"{left}.{column} = {right}.{column}" for column in primary_key(schema))


def analyzed(text: Any) -> str:
    """SQL's `ngq_words`."""
    return " ".join(words_of(text)) if type(text) is str else ""


def creation(schema: Schema, index: FullTextIndex) -> Iterator[str]:
    """The statements that make the index, and fill it with the rows that there are."""
    yield from definitions(schema, index).values()
    key = ", ".join(primary_key(schema))
    yield f"INSERT INTO {documents_table(index)}({key}) SELECT {key} FROM {table_name(schema)} ORDER BY {key}"
    for prop in _properties(schema, index):
        words = words_table(index, prop)
        yield f"INSERT INTO {words}(rowid, words) {_expected_words(schema, index, prop)}"
        # A search looks into each of FTS5's segments, so merge them.
        yield f"INSERT INTO {words}({words}) VALUES ('optimize')"


def removal(schema: Schema, index: FullTextIndex) -> Iterator[str]:
    """The statements that drop the index, or what is left of a damaged one."""
    for name, definition in reversed(definitions(schema, index).items()):
        yield f"DROP {'TRIGGER' if definition.startswith('CREATE TRIGGER') else 'TABLE'} IF EXISTS {name}"


def definitions(schema: Schema, index: FullTextIndex) -> dict[str, str]:
    """The statement that creates each table and trigger, by its name."""
    table, documents, key = table_name(schema), documents_table(index), ", ".join(primary_key(schema))
    tokenizer = _quoted(f"ascii tokenchars {_quoted(WORD_PUNCTUATION)}")
    found = {documents: f"CREATE TABLE {documents}(doc INTEGER PRIMARY KEY, {key}, UNIQUE({key}))"}

    def trigger(name: str, event: str, *steps: str, when: str = "1") -> None:
        found[name] = f"CREATE TRIGGER {name} AFTER {event} ON {table} WHEN {when} BEGIN {'; '.join(steps)}; END"

    additions, removals = [], []
    for prop in _properties(schema, index):
        words, vocabulary, column = words_table(index, prop), vocabulary_table(index, prop), column_name(prop)
        found[words] = f"CREATE VIRTUAL TABLE {words} USING fts5(words, tokenize = {tokenizer})"
        found[vocabulary] = f"CREATE VIRTUAL TABLE {vocabulary} USING fts5vocab({words}, row)"
        analyzed = f"SELECT doc, ngq_words(new.{column}) AS words FROM {documents} AS d"
        additions.append(
            f"INSERT INTO {words}(rowid, words) " + _with_words(f"{analyzed} WHERE {same_key(schema, 'd', 'new')}")
        )
        removals.append(
            f"DELETE FROM {words} WHERE rowid = (SELECT doc FROM {documents} AS d WHERE {same_key(schema, 'd', 'old')})"
        )
        changed = f"old.{column} IS NOT new.{column}"
        trigger(f"{words}_update", f"UPDATE OF {column}", removals[-1], additions[-1], when=changed)
    new_key = ", ".join(f"new.{column}" for column in primary_key(schema))
    trigger(f"{documents}_insert", "INSERT", f"INSERT INTO {documents}({key}) VALUES ({new_key})", *additions)
    unnumbering = f"DELETE FROM {documents} WHERE {same_key(schema, documents, 'old')}"
    trigger(f"{documents}_delete", "DELETE", *removals, unnumbering)
    return found


def discrepancies(schema: Schema, index: FullTextIndex) -> Iterator[str]:
    """Queries that find nothing if the index holds exactly the rows of its tag or edge type."""
    key = ", ".join(primary_key(schema))
    pairs = [(f"SELECT {key} FROM {table_name(schema)}", f"SELECT {key} FROM {documents_table(index)}")]
    for prop in _properties(schema, index):
        pairs.append((_expected_words(schema, index, prop), f"SELECT rowid, words FROM {words_table(index, prop)}"))
    for expected, stored in pairs:
        yield f"{expected} EXCEPT {stored}"
        yield f"{stored} EXCEPT {expected}"


def _properties(schema: Schema, index: FullTextIndex) -> list[Property]:
    return [schema.by_name[name] for name in index.fields]


def _expected_words(schema: Schema, index: FullTextIndex, prop: Property) -> str:
    rows = f"{documents_table(index)} AS d CROSS JOIN {table_name(schema)} AS t ON {same_key(schema, 't', 'd')}"
    return _with_words(f"SELECT doc, ngq_words(t.{column_name(prop)}) AS words FROM {rows} ORDER BY doc")


def _with_words(analyzed: str) -> str:
    """The LIMIT keeps SQLite from merging the two queries, which would analyze each text twice."""
    return f"SELECT doc, words FROM ({analyzed} LIMIT -1) WHERE words != ''"


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
