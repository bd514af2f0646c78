"""The rows of an open stream. Its request goes on between the reads, until the session needs to start another."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from threading import RLock, get_ident

from ngqlite.errors import Error, ExecutionError, reported
from ngqlite.evaluator.weights import size_of
from ngqlite.executor.run import Batch, Run
from ngqlite.recursion import deep_recursion
from ngqlite.result import Row
from ngqlite.storage.file.sqlite import MOVED_ON


class Cursor:
    """It computes a batch at a time, holding the session's `turn`, and calls `end_request` once."""

    def __init__(
        self, text: str, batches: Iterable[Batch], run: Run, turn: RLock, end_request: Callable[[], None]
    ) -> None:
        self._text = text
        self._batches = iter(batches)
        self._run = run
        self._turn = turn
        self._end_request = end_request
        self._reading_thread = get_ident()
        self._has_reader = True
        self._is_running = True
        self._is_computing = False
        # The reader gets these batches first, and this error last.
        self._read_ahead: deque[Batch] = deque()
        self._failure: Error | None = None

    def rows(self) -> Generator[Row, None, None]:
        rows = self._rows()
        next(rows)  # Closing a generator that has not started would skip its `finally`.
        return rows

    def read_ahead(self, size: int) -> None:
        """Compute about `size` bytes of rows now. If that is all of them, the snapshot is let go."""
        try:
            while size > 0 and (batch := self._compute()) is not None:
                self._read_ahead.append(batch)
                size -= len(batch) * size_of(batch[-1]) if batch else 0
        except Error as error:
            self._failure = error

    def make_way(self) -> None:
        """End the request, because another is about to start.

        A reader that starts one itself has moved on. It cannot foresee those of other threads, so for them the
        remaining rows are first read into memory, from the stream's own snapshot and within its budgets.
        """
        if get_ident() == self._reading_thread:
            self.abort(ExecutionError(MOVED_ON))
        else:
            self.set_aside()

    def set_aside(self) -> None:
        """Read the remaining rows into memory, and end the request."""
        self._failure = ExecutionError(MOVED_ON)  # in case Ctrl-C strikes
        try:
            while (batch := self._compute()) is not None:
                self._run.hold(batch)
                self._read_ahead.append(batch)
            self._failure = None
        except Error as error:
            self._failure = error
        finally:
            self._finish()

    def abort(self, failure: Error) -> None:
        self._failure = failure
        self._finish()

    def _rows(self) -> Generator[Row, None, None]:
        try:
            yield ()
            while (batch := self._next_batch()) is not None:
                yield from batch
        finally:
            self._lose_reader()

    def _lose_reader(self) -> None:
        """The garbage collector may call this on any thread and at any moment, so it neither waits nor interrupts.

        Whoever has the turn is starting another request, and ends this one.
        """
        self._has_reader = False
        if self._turn.acquire(blocking=False):
            try:
                if not self._is_computing:
                    self._finish()
            finally:
                self._turn.release()

    def _next_batch(self) -> Batch | None:
        with self._turn:
            self._reading_thread = get_ident()
            if self._read_ahead:
                return self._read_ahead.popleft()
            if self._is_running:
                return self._compute()
            if self._failure is not None:
                raise self._failure
            return None

    def _compute(self) -> Batch | None:
        batch = None
        try:
            self._is_computing = True
            with deep_recursion():
                batch = next(self._batches, None)
        except (Error, RecursionError, MemoryError) as error:
            raise reported(error, self._text) from error.__cause__
        finally:
            self._is_computing = False
            if batch is None:
                self._finish()
        return batch

    def _finish(self) -> None:
        if self._is_running:
            self._is_running = False
            self._batches = iter(())  # lets go of the operators now, rather than during some later request
            self._end_request()
