"""Random renamings and writes, in and out of transactions, agree with a model that is only a dict."""

from copy import deepcopy
from random import Random

import pytest

import ngqlite

# Each is a keyword of the new statements, and has to work as a name in all of them.
NAMES = ["begin", "Commit", "ROLLBACK", "rename", "transaction"]


def step(random, model):
    """A statement, and the model after it; None if it must fail."""
    after, new = deepcopy(model), random.choice(NAMES)
    tag, number, text = model["tag"], model["number"], model["text"]
    match random.choice(["space", "tag", "number", "text", "swap", "write", "write", "delete"]):
        case "space":
            statement, taken = f"ALTER SPACE {model['space']} RENAME TO {new}", new == model["space"]
            after["space"] = new
        case "tag":
            statement, taken = f"ALTER TAG {tag} RENAME TO {new}", new == tag
            after["tag"] = new
        case "number" | "text" as which:
            statement, taken = f"ALTER TAG {tag} RENAME {model[which]} TO {new}", new in {number, text} - {model[which]}
            after[which] = new
        case "swap":
            statement, taken = f"ALTER TAG {tag} RENAME ({number} TO {text}, {text} TO {number})", False
            after["number"], after["text"] = text, number
        case "write":
            vid, n = random.randrange(5), random.randrange(4)
            statement, taken = f'UPSERT VERTEX ON {tag} {vid} SET {number} = {n}, {text} = "w{n}"', False
            after["rows"][vid] = n
        case _:
            vid = random.randrange(5)
            statement, taken = f"DELETE VERTEX {vid}", False
            after["rows"].pop(vid, None)
    return statement, None if taken else after


def check(session, model):
    tag, number, text = model["tag"], model["number"], model["text"]
    expected = {(vid, n, f"w{n}") for vid, n in model["rows"].items() if n >= 2}
    for condition in (f"{tag}.{number} >= 2", 'ES_QUERY(words, "w2 w3")', f'ES_QUERY(words, "{text}:(w2 w3)")'):
        query = f"LOOKUP ON {tag} WHERE {condition} YIELD id(vertex), {tag}.{number}, {tag}.{text}"
        assert set(session.execute(query).rows) == expected, query


def test_against_a_model(root, path):
    root.execute("CREATE TAG t(n int, w string); CREATE TAG INDEX i ON t(n); CREATE FULLTEXT TAG INDEX words ON t(w)")
    random = Random(1)
    model = committed = {"space": "s", "tag": "t", "number": "n", "text": "w", "rows": {}}
    with ngqlite.connect(path) as other:
        for _ in range(150):
            if random.random() < 0.25:
                word = random.choice(["COMMIT", "ROLLBACK"]) if root.in_transaction else "BEGIN"
                root.execute(word)
                model = committed if word == "ROLLBACK" else model
            else:
                statement, after = step(random, model)
                if after is None:
                    with pytest.raises(ngqlite.Error, match="Existed!"):
                        root.execute(statement)
                else:
                    root.execute(statement)
                    model = after
            committed = committed if root.in_transaction else model
            assert root.space == model["space"]
            check(root, model)
            other.execute(f"USE {committed['space']}")
            check(other, committed)
    root.execute("ROLLBACK")
    assert root.check() == []
