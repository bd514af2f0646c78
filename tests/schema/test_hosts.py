"""The statements that name a cluster's other machines."""

import socket

import pytest

import ngqlite


def test_addresses_are_kept_and_shown_but_never_contacted_and_passwords_are_not_kept(root, path):
    with socket.create_server(("127.0.0.1", 0)) as machine:
        port = machine.getsockname()[1]
        for _ in range(2):
            for statement in (
                f"ADD HOSTS 127.0.0.1:{port}",
                f'SIGN IN TEXT SERVICE (127.0.0.1:{port}, HTTP, "elastic", "open sesame")',
                f'ADD LISTENER ELASTICSEARCH 127.0.0.1:{port}, "localhost":{port}',
            ):
                [note] = root.execute(statement).notes
                assert "is needed" in note
        root.execute("CREATE TAG t(s string); CREATE FULLTEXT TAG INDEX f ON t(s); INSERT VERTEX t VALUES 1:('a')")
        root.close()
        with ngqlite.connect(path, space="s") as session:
            assert [row[:4] for row in session.execute("SHOW HOSTS").rows[1:]] == [("127.0.0.1", port, "ONLINE", 0)]
            assert session.execute("SHOW TEXT SEARCH CLIENTS").rows == [("ELASTICSEARCH", "127.0.0.1", port)]
            listeners = [f'"127.0.0.1":{port}', f'"localhost":{port}'] * 2
            assert [row[2] for row in session.execute("SHOW LISTENER").rows] == listeners
            session.execute(f"DROP HOSTS 127.0.0.1:{port}; SIGN OUT TEXT SERVICE; REMOVE LISTENER ELASTICSEARCH")
            shown = ("HOSTS", "TEXT SEARCH CLIENTS", "LISTENER", "META LEADER")
            assert [len(session.execute(f"SHOW {what}").rows) for what in shown] == [1, 0, 0, 1]
        machine.setblocking(False)
        with pytest.raises(BlockingIOError):
            machine.accept()
    assert b"sesame" not in path.read_bytes()


def test_show_queries_hides_the_password_of_a_text_service(root):
    rows = root.execute('SIGN IN TEXT SERVICE ("search.example":1, HTTP, "elastic", "sesame"); SHOW QUERIES').rows
    assert [row[-1] for row in rows] == ["SIGN IN TEXT SERVICE ***"]


def test_only_root_records_an_address(root, path):
    root.execute("CREATE USER ann WITH PASSWORD 'x'; GRANT ADMIN ON s TO ann")
    with ngqlite.connect(path, user="ann", password="x", space="s") as ann:
        for statement in ('ADD HOSTS "h.example":1', "SIGN OUT TEXT SERVICE", "REMOVE LISTENER ELASTICSEARCH"):
            with pytest.raises(ngqlite.PermissionDeniedError):
                ann.execute(statement)
