"""Tasks on the processes of this machine.

loky starts each worker afresh, on every system. It neither forks while threads run nor runs the caller's script again.
"""

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import TypeVar

import loky
from threadpoolctl import threadpool_limits

from lookup_tables.errors import InputError

Item = TypeVar("Item")
Output = TypeVar("Output")

MOST_FRUITLESS_STARTS = 3
# So that linear algebra does not depend on the machine's cores.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ROOM_FOR_CACHES = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e9"}  # bytes; loky takes less growth than the solver's for a leak


def available_cores() -> int:
    return int(loky.cpu_count())


def finished_locally(
    function: Callable[[Item], Output], items: dict[int, Item], workers: int
) -> Generator[tuple[int, Output], None, None]:
    """Each task's number and result, as it finishes. When a process is lost, new ones take over what is left."""
    if min(workers, len(items)) <= 1:
        with threadpool_limits(1):
            yield from ((task, function(item)) for task, item in items.items())
        return
    left, fruitless = dict(items), 0
    while left:
        try:
            for task, output in _finished_in_pool(function, dict(left), min(workers, len(left))):
                del left[task]
                fruitless = 0
                yield task, output
        except MemoryError:
            raise InputError(f"workers: the {workers} processes ran out of memory. Try fewer.") from None
        except BrokenProcessPool:
            fruitless += 1
            if fruitless == MOST_FRUITLESS_STARTS:
                raise InputError(
                    f"workers: the {workers} processes keep being killed, perhaps for lack of memory. Try fewer."
                ) from None


def _finished_in_pool(
    function: Callable[[Item], Output], items: dict[int, Item], workers: int
) -> Generator[tuple[int, Output], None, None]:
    lifeline, our_end = Pipe(duplex=False)
    env = _ONE_THREAD | _ROOM_FOR_CACHES
    pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(lifeline,), env=env)
    with lifeline, our_end:
        try:
            with _ctrl_c_ignored():  # the first task starts the workers, which inherit this
                pool.submit(int)
            tasks = {pool.submit(function, item): task for task, item in items.items()}
            for future in as_completed(tasks):
                yield tasks.pop(future), future.result()
        finally:
            pool.shutdown(kill_workers=True)  # or it would wait for every task


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if usual is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
