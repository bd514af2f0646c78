"""Transactions over the wire: what the client knows, and what the server does when a client goes quiet."""

import random
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from ngqlite import errors
from ngqlite.wire.client import NetworkError
from support.command import run_ngqlite
from support.server import STACKS, ServerProcess, eventually


@pytest.fixture(scope="module")
def patient():
    with ServerProcess("--lock-timeout", 60) as running:
        yield running


@pytest.fixture(scope="module")
def impatient():
    with ServerProcess("--transaction-idle-timeout", 1, "--lock-timeout", 60) as running:
        yield running


def two_sessions(server):
    space = f"bank_{uuid.uuid4().hex}"
    with server.connect() as first:
        first.execute(f"CREATE SPACE {space}(vid_type = INT64); USE {space}; CREATE TAG account(cents int)")
        with server.connect(space=space) as second:
            yield first, second


@pytest.fixture
def sessions(patient):
    yield from two_sessions(patient)


@pytest.fixture
def hurried_sessions(impatient):
    yield from two_sessions(impatient)


def opening(account):
    return f"INSERT VERTEX account(cents) VALUES {account}:(100)"


def accounts(session):
    return sorted(vid for (vid,) in session.execute("MATCH (a:account) RETURN id(a)"))


def test_the_session_knows_whether_one_is_open(sessions):
    mine, other = sessions
    mine.execute(f"BEGIN; {opening(1)}")
    assert mine.in_transaction and not other.in_transaction
    with pytest.raises(errors.StorageError):
        mine.execute("INSERT VERTEX account(cents) VALUES 2:(1), 3:('a')")
    assert (mine.in_transaction, accounts(mine), accounts(other)) == (True, [1], [])
    mine.execute("COMMIT")
    assert (mine.in_transaction, accounts(other)) == (False, [1])
    with pytest.raises(errors.StorageError):
        mine.execute("BEGIN; UPDATE VERTEX ON account 9 SET cents = 0; COMMIT")
    assert mine.in_transaction
    mine.execute("ROLLBACK")
    assert not mine.in_transaction


def test_a_block_commits_at_its_end_and_only_there(sessions):
    mine, other = sessions
    with mine.transaction():
        mine.execute_many("INSERT VERTEX account(cents) VALUES $id:(1)", ["id"], [(1,)])
        with pytest.raises(errors.StorageError, match="already open"), mine.transaction():
            pass
        assert mine.execute("YIELD 'commit' AS rollback").rows == [("commit",)]
    with pytest.raises(errors.StorageError, match="belongs to"), mine.transaction():
        mine.execute(f"{opening(2)}; COMMIT")
    with pytest.raises(KeyError), mine.transaction():
        mine.execute(opening(3))
        raise KeyError
    assert (mine.in_transaction, accounts(mine), accounts(other)) == (False, [1], [1])


def test_a_rollback_that_could_not_be_sent_goes_before_the_next_request(sessions, monkeypatch):
    mine, other = sessions

    def unreachable(*_, **__):
        raise OSError("unreachable")

    with monkeypatch.context() as outage, pytest.raises(NetworkError), mine.transaction():
        mine.execute(opening(1))
        outage.setattr(socket.socket, "sendall", unreachable)
        mine.execute(opening(2))
    mine.execute(opening(3))
    assert (mine.in_transaction, accounts(other)) == (False, [3])


def test_a_strict_server_has_none(remote):
    with pytest.raises(errors.UnsupportedError, match="transaction"), remote.transaction():
        pass


def test_an_idle_one_makes_way_and_its_client_is_told(impatient, hurried_sessions):
    mine, other = hurried_sessions
    mine.execute(f"BEGIN; {opening(1)}")
    other.execute(opening(2))
    with pytest.raises(errors.StorageError, match="rolled back: it sat idle for more than 1s"):
        mine.execute(opening(3))
    assert (mine.in_transaction, accounts(mine)) == (False, [2])
    eventually(lambda: "Rolled back a transaction of 'root'" in impatient.log())


def test_a_block_that_lost_its_transaction_writes_nothing_more(hurried_sessions):
    mine, other = hurried_sessions
    with pytest.raises(errors.StorageError, match="rolled back"), mine.transaction():
        other.execute(opening(1))
        for account in 2, 3:
            with pytest.raises(errors.StorageError, match="rolled back"):
                mine.execute(opening(account))
    assert accounts(mine) == [1]


def test_a_running_statement_is_not_idleness(hurried_sessions):
    mine, _ = hurried_sessions
    mine.execute(f"BEGIN; {opening(1)}")
    mine.timeout = 1.4
    with pytest.raises(errors.LimitError):
        mine.execute("UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN sum(a + b)")
    mine.timeout = None
    mine.execute("COMMIT")
    assert accounts(mine) == [1]


def test_the_end_of_a_session_rolls_back(patient, sessions):
    _, other = sessions
    with pytest.warns(RuntimeWarning, match="rolled back"), patient.connect(space=other.space) as leaving:
        leaving.execute(f"BEGIN; {opening(1)}")
    with patient.thrift_client() as client:
        for account, end in (2, client.signout), (3, lambda session: other.execute(f"KILL SESSION {session}")):
            session = client.authenticate("root", "nebula").session_id
            assert client.execute(session, f"USE {other.space}; BEGIN; {opening(account)}").error_code == 0
            end(session)
            other.execute(opening(10 * account))
            told = client.execute(session, "COMMIT")
            assert told.error_code == -1002
            assert told.error_msg.endswith(b"Session not existed! Its open transaction was rolled back.")
    assert accounts(other) == [20, 30]


def test_a_stopping_server_keeps_nothing_of_an_open_one(tmp_path):
    with ServerProcess(tmp_path / "graph.db") as server, server.thrift_client() as client:
        session = client.authenticate("root", "nebula").session_id
        assert client.execute(session, "BEGIN; CREATE SPACE s(vid_type = INT64)").error_code == 0
    assert "Empty set" in run_ngqlite(tmp_path / "graph.db", "-e", "SHOW SPACES").stdout


def test_a_remote_script_that_leaves_one_open_fails(patient, sessions):
    _, other = sessions
    done = run_ngqlite(*patient.flags, script=f"USE {other.space};\nBEGIN;\n{opening(1)};\n")
    assert done.returncode == 1 and "rolled back" in done.stdout + done.stderr
    assert accounts(other) == []


def test_concurrent_transfers_through_the_official_client_keep_their_total(patient, sessions):
    """Each balance is read, changed in the client and written back, so any overlap would lose money."""
    mine, _ = sessions
    mine.execute("; ".join(map(opening, range(3))))

    def transfers(pool, seed):
        chance, changes = random.Random(seed), [0, 0, 0]
        with pool.session_context("root", "nebula") as session:
            session.execute_py(f"USE {mine.space}")
            for _ in range(25):
                amount, ending = chance.randint(1, 50), chance.choice(["COMMIT", "COMMIT", "ROLLBACK"])
                session.execute_py("BEGIN")
                for account, change in zip(chance.sample(range(3), 2), (-amount, amount), strict=True):
                    fetched = session.execute_py(f"FETCH PROP ON account {account} YIELD account.cents")
                    cents = fetched.row_values(0)[0].as_int()
                    session.execute_py(f"UPDATE VERTEX ON account {account} SET cents = {cents + change}")
                    changes[account] += change if ending == "COMMIT" else 0
                session.execute_py(ending)
        return changes

    balances = "MATCH (a:account) RETURN id(a) AS id, a.account.cents ORDER BY id"
    with patient.pool() as pool, ThreadPoolExecutor(4) as threads:
        clients = [threads.submit(transfers, pool, seed) for seed in range(4)]
        while not all(client.done() for client in clients):
            assert sum(cents for _, cents in mine.execute(balances)) == 300
        expected = [100 + sum(client.result()[account] for client in clients) for account in range(3)]
    assert mine.execute(balances).rows == list(enumerate(expected))


def test_notes_reach_our_clients_and_disturb_no_other(patient, sessions):
    mine, _ = sessions
    (note,) = mine.execute("ROLLBACK").notes
    assert mine.stream("ROLLBACK").notes == [note]
    done = run_ngqlite(*patient.flags, "-e", "ROLLBACK")
    assert note in done.stderr and note not in done.stdout
    for stack in STACKS:
        with patient.thrift_client(stack) as client:
            session = client.authenticate("root", "nebula").session_id
            for text in "BEGIN", "ROLLBACK", "ROLLBACK", "YIELD 1":
                response = client.execute(session, text)
                assert (response.error_code, response.comment) == (0, None)
