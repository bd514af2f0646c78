"""Room on the stack for deep expressions and values, borrowed from the host program and given back.

The stages recurse over 512 levels of an expression or statements of a pipe, with many frames each. Python's recursion
limit belongs to the whole process, and while it is high, runaway recursion in the host can overflow the C stack.
So it is raised only while the engine works on something that may need it.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

_FRAMES_NEEDED = 12_000
# Enough for everything that does not recurse, such as a commit.
_ORDINARY_FRAMES = 150

_lock = RLock()
_borrowers = 0
_host_limit = 0


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Blocks may nest, and overlap across threads. The last one to end puts the host's limit back."""
    global _borrowers, _host_limit
    with _lock:
        if _borrowers == 0:
            _host_limit = sys.getrecursionlimit()
            sys.setrecursionlimit(max(_host_limit, _FRAMES_NEEDED))
        _borrowers += 1
    try:
        yield
    finally:
        with _lock:
            _borrowers -= 1
            # Any other limit was set by the host meanwhile.
            if _borrowers == 0 and sys.getrecursionlimit() == _FRAMES_NEEDED:
                sys.setrecursionlimit(_host_limit)


def is_stack_nearly_full() -> bool:
    """Whether the caller is so deep already that a RecursionError might have come from anywhere."""
    from traceback import walk_stack

    depth = sum(1 for _ in walk_stack(sys._getframe()))
    return depth + _ORDINARY_FRAMES > sys.getrecursionlimit()
