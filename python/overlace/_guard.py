"""Keeps the interpreter alive where the system may refuse memory, and when it exits during a call."""

import atexit
import functools
import mmap
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from overlace import _native

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: A segment of the allocator and a stack, which a new thread takes before it can report a refusal.
_ROOM_TO_START = 40 << 20
#: Set once a call waits for good, and so keeps its memory.
_has_lost_memory = threading.Event()
#: In seconds: how long a Ctrl-C may wait to be seen, and how long an exit waits for calls to end.
_SIGNAL_DELAY, _EXIT_DELAY = 0.05, 10
#: A thread for each call that is under way.
_callers: list[threading.Thread] = []


@contextmanager
def _in_call() -> Iterator[None]:
    _callers.append(caller := threading.current_thread())
    try:
        yield
    finally:
        _callers.remove(caller)


def ends_before_exit(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a public function. If Python exits while a daemon thread is in it, it raises `SystemExit` there first.

    Otherwise Python kills that thread when it next asks for the GIL, which aborts the process within C++ or Rust.
    """

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with _in_call():
            _native.check_exit()
            result = function(*arguments, **keywords)
            _native.check_exit()
            return result

    return call


@atexit.register
def _end_calls() -> None:
    _native.begin_exit()
    deadline = time.monotonic() + _EXIT_DELAY
    # After a fork, the parent's threads are listed but not alive.
    while any(caller.is_alive() for caller in _callers) and time.monotonic() < deadline:
        time.sleep(0.005)


def _check_room() -> None:
    try:
        mmap.mmap(-1, _ROOM_TO_START).close()
    except OSError:
        raise MemoryError("out of memory: an earlier call could not give back what it took; restart Python") from None


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same function of the extension module, with a `MemoryError` in place of an abort, as under `ulimit -v`.

    The engine cannot always unwind from a refusal. Its thread then waits for good, and so must the call that lent it
    the input. So that call is made on a thread of its own.
    """

    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if _has_lost_memory.is_set():
            _check_room()
        outcome: Future[Result] = Future()
        stopped, cancelled = threading.Event(), threading.Event()

        def listener(error: MemoryError | None) -> None:
            if error and cancelled.is_set():
                _has_lost_memory.set()
                outcome.set_exception(error)
                _callers.remove(threading.current_thread())
                # A thread that came back for the GIL while Python exits would crash it.
                threading.Event().wait()
            if error or stopped.is_set():
                cancelled.set()
                raise CancelledError

        def work() -> None:
            _native.listen(listener)
            try:
                with _in_call():
                    outcome.set_result(function(*arguments, **keywords))
            except BaseException as error:
                if not outcome.done():
                    outcome.set_exception(error)

        try:
            threading.Thread(target=work, daemon=True).start()
        except RuntimeError as error:
            raise MemoryError(error) from None
        try:
            # On Windows, Ctrl-C cannot interrupt a wait that has no timeout.
            while not wait([outcome], _SIGNAL_DELAY).done:
                _native.check_exit()
            return outcome.result()
        finally:
            stopped.set()

    return call if _native.allocations_can_fail() else function
