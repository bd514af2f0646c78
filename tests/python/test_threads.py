"""One session, shared by threads."""

import asyncio
import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import ngqlite

INCREMENT = "UPDATE VERTEX ON t 1 SET n = n + 1 YIELD n"
COUNTER = "FETCH PROP ON t 1 YIELD t.n"
SCAN = "MATCH (v:t) RETURN v.t.n"
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"


def fill(session, count):
    session.execute_many("INSERT VERTEX t(n) VALUES $id:(0)", ["id"], [(n,) for n in range(count)])


def on_another_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result(30)


def wait_until_running(path):
    with ngqlite.connect(path) as observer:
        while not any(ENDLESS in row for row in observer.execute("SHOW QUERIES")):
            time.sleep(0.01)


def check_turns(session):
    fill(session, 600)

    def work(number):
        assert session.execute("YIELD $n", {"n": number}).rows == [(number,)]
        assert sum(1 for _ in session.stream(SCAN)) == 600
        return session.execute(INCREMENT).rows[0][0]

    async def all_at_once():
        return await asyncio.gather(*[asyncio.to_thread(work, number) for number in range(30)])

    assert sorted(asyncio.run(all_at_once())) == list(range(1, 31))


def test_calls_take_turns(session):
    check_turns(session)


def test_calls_take_turns_on_a_server(ngqlite_server):
    with ngqlite.connect(f"nebula://{ngqlite_server.host}:{ngqlite_server.port}") as session:
        session.execute("CREATE SPACE s(vid_type = INT64); USE s; CREATE TAG t(n int)")
        check_turns(session)


def test_a_stream_keeps_its_snapshot_when_another_thread_writes(session):
    fill(session, 3000)
    rows = iter(session.stream(SCAN))
    first = next(rows)
    on_another_thread(session.execute_many, "INSERT VERTEX t(n) VALUES $id:(1)", ["id"], [(n,) for n in range(4000)])
    assert [first, *rows] == [(0,)] * 3000


def test_a_stream_too_large_to_set_aside_fails_alone(session):
    session.memory_limit = 2**20
    stream = session.stream("UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b RETURN a, b")
    assert on_another_thread(session.execute, "YIELD 1").rows == [(1,)]
    with pytest.raises(ngqlite.LimitError):
        list(stream)


def test_cancel_stops_the_running_call_and_not_the_waiting_one(session, path):
    with ThreadPoolExecutor(2) as pool:
        running = pool.submit(session.execute, ENDLESS)
        wait_until_running(path)
        waiting = pool.submit(session.execute, "YIELD 1")
        time.sleep(0.05)
        session.cancel()
        assert isinstance(running.exception(30), ngqlite.CancelledError)
        assert waiting.result(30).rows == [(1,)]


def test_close_stops_a_running_call(session, path):
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(session.execute, ENDLESS)
        wait_until_running(path)
        session.close()
        assert isinstance(running.exception(30), ngqlite.CancelledError)


def test_transaction_blocks_take_turns(session):
    fill(session, 2)

    def read_then_write(_):
        with session.transaction():
            ((count,),) = session.execute(COUNTER)
            time.sleep(0.001)
            session.execute("UPDATE VERTEX ON t 1 SET n = $n", {"n": count + 1})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(read_then_write, range(20)))
    assert session.execute(COUNTER).rows == [(20,)]


def test_a_block_may_hand_its_statements_to_another_thread(session):
    fill(session, 2)
    with pytest.raises(ZeroDivisionError), session.transaction():
        assert on_another_thread(session.execute, INCREMENT).rows == [(1,)]
        raise ZeroDivisionError
    assert session.execute(COUNTER).rows == [(0,)]


def test_a_block_waits_no_longer_than_the_lock_timeout():
    with ngqlite.connect(lock_timeout=0.05) as session, session.transaction():
        with pytest.raises(ngqlite.WriteConflictError):
            on_another_thread(session.transaction().__enter__)
        assert session.in_transaction


def test_cancel_stops_the_wait_for_a_transaction(session, path):
    done = threading.Event()

    def keep_cancelling():
        while not done.wait(0.01):
            session.cancel()

    with ngqlite.connect(path) as holder, holder.transaction(), ThreadPoolExecutor(1) as pool:
        pool.submit(keep_cancelling)
        try:
            with pytest.raises(ngqlite.CancelledError), session.transaction():
                pass
        finally:
            done.set()


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_stream_may_be_collected_while_it_is_being_set_aside(session):
    fill(session, 20000)
    gc.collect()
    cycle = [session.stream(SCAN)]
    cycle.append(cycle)
    del cycle
    assert on_another_thread(session.execute, COUNTER).rows == [(0,)]
