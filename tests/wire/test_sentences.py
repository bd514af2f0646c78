"""Clients match NebulaGraph's whole sentence, so an error starts with it, and our hint comes after."""

import pytest

SCHEMA = """CREATE TAG indexed(n int, s string); CREATE TAG INDEX by_n ON indexed(n);
    CREATE TAG shrunk(gone int, kept int); ALTER TAG shrunk DROP (gone);
    CREATE TAG worded(s string); CREATE FULLTEXT TAG INDEX words ON worded(s); CREATE USER IF NOT EXISTS roleless;
    CREATE TAG exact(n int8 NOT NULL); INSERT VERTEX exact(n) VALUES "a":(1)"""
SENTENCES = [
    ("DESCRIBE TAG nope", "TagNotFound: Tag not existed!"),
    ("SHOW CREATE TAG nope", "TagNotFound: Tag not existed!"),
    ("ALTER TAG nope ADD (n int)", "TagNotFound: Tag not existed!"),
    ("DROP TAG nope", "TagNotFound: Tag not existed!"),
    ("DESCRIBE EDGE nope", "EdgeNotFound: Edge not existed!"),
    ("DROP EDGE nope", "EdgeNotFound: Edge not existed!"),
    ("DESCRIBE TAG INDEX nope", "IndexNotFound: Index not existed!"),
    ("DROP EDGE INDEX nope", "IndexNotFound: Index not existed!"),
    ("DESCRIBE SPACE nope", "SpaceNotFound: Space not existed!"),
    ("DROP SPACE nope", "SpaceNotFound: Space not existed!"),
    ("USE nope", "SpaceNotFound: SpaceName `nope`"),
    ("FETCH PROP ON nope 'a' YIELD vertex AS v", "TagNotFound: TagName `nope`"),
    ("FETCH PROP ON nope 'a' -> 'b' YIELD edge AS e", "EdgeNotFound: EdgeName `nope`"),
    ("DROP TAG indexed", "Related index exists, please drop index first"),
    ("ALTER TAG indexed DROP (n)", "Related index exists, please drop index first"),
    ("DROP TAG worded", "Related fulltext index exists, please drop it first"),
    ("ALTER TAG shrunk ADD (gone int)", "Schema exisited before!"),
    ("ALTER TAG t DROP (nope)", "Tag prop not existed!"),
    ("ALTER EDGE e CHANGE (nope int)", "Edge prop not existed!"),
    ("CREATE TAG INDEX long ON t(s(257))", "Unsupported!"),
    ("CREATE EDGE t()", "Schema with same name exists"),
    ("CREATE TAG t()", "Existed!"),
    ("REVOKE GUEST ON $space FROM roleless", "Role not existed!"),
    ("DROP USER nope", "User not existed!"),
    ("UPDATE VERTEX ON t 'nope' SET n = 1", "Storage Error: Vertex or edge not found."),
    ("UPDATE VERTEX ON exact 'a' SET n = 'x'", "Storage Error: Invalid data, may be wrong value type."),
    ("UPDATE VERTEX ON exact 'a' SET nope = 1", "Storage Error: Tag prop not found."),
    (
        "UPSERT VERTEX ON exact 'b' SET n = n + 1",
        "Storage Error: Invalid field value: may be the filed is not NULL or without default value or wrong schema.",
    ),
    (
        "INSERT VERTEX exact(n) VALUES 'b':('x')",
        "Storage Error: The data type does not meet the requirements. Use the correct type of data.",
    ),
    ("INSERT VERTEX exact(n) VALUES 'b':(300)", "Storage Error: Out of range value."),
    ("INSERT VERTEX exact(n) VALUES 'b':(NULL)", "Storage Error: The not null field cannot be null."),
    ("INSERT VERTEX exact() VALUES 'b':()", "Storage Error: The not null field doesn't have a default value."),
    ("UPDATE VERTEX ON nope 'a' SET n = 1", "SemanticError: No schema found for `nope'"),
    ("YIELD nope(1)", "SyntaxError: Unknown function  near `nope'"),
]


@pytest.fixture
def client(server):
    with server.thrift_client() as connected:
        yield connected


def test_errors_start_with_the_whole_sentence(client, remote, space):
    remote.execute(SCHEMA)
    session = client.authenticate("root", "nebula").session_id
    assert client.execute(session, "SHOW TAGS").error_msg.startswith(b"SemanticError: Space was not chosen.")
    client.execute(session, f"USE {space}")
    messages = {
        text: (client.execute(session, text.replace("$space", space)).error_msg or b"").decode()
        for text, _ in SENTENCES
    }
    client.signout(session)
    assert [(text, messages[text]) for text, sentence in SENTENCES if not messages[text].startswith(sentence)] == []


def test_a_failed_login_does_not_say_whether_the_user_exists(client, remote):
    remote.execute("CREATE USER IF NOT EXISTS known WITH PASSWORD 'right'")
    known, unknown = (client.authenticate(user, "wrong") for user in ("known", "unknown"))
    assert known == unknown
    assert known.error_code == -1001 and known.error_msg.startswith(b"Invalid password")
