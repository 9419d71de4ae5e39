"""Keeps the interpreter alive where the system may refuse memory, as under `ulimit -v`.

The engine cannot always unwind from a refusal. Its thread then waits for good, and so must the call
that lent it the input. So that call is made on a thread of its own.
"""

import mmap
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import ParamSpec, TypeVar

from overlace import _native

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: A segment of the allocator and a stack, which a new thread takes before it can report a refusal.
_ROOM_TO_START = 40 << 20
#: Set once a call waits for good, and so keeps its memory.
_has_lost_memory = threading.Event()


def _check_room() -> None:
    try:
        mmap.mmap(-1, _ROOM_TO_START).close()
    except OSError:
        raise MemoryError("out of memory: an earlier call could not give back what it took; restart Python") from None


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same function of the extension module, with a `MemoryError` in place of an abort."""

    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if _has_lost_memory.is_set():
            _check_room()
        outcome: Future[Result] = Future()
        stopped, cancelled = threading.Event(), threading.Event()

        def listener(error: MemoryError | None) -> None:
            if error and cancelled.is_set():
                _has_lost_memory.set()
                outcome.set_exception(error)
                # A thread that came back for the GIL while Python exits would crash it.
                threading.Event().wait()
            if error or stopped.is_set():
                cancelled.set()
                raise CancelledError

        def work() -> None:
            _native.listen(listener)
            try:
                outcome.set_result(function(*arguments, **keywords))
            except BaseException as error:
                if not outcome.done():
                    outcome.set_exception(error)

        try:
            threading.Thread(target=work, daemon=True).start()
        except RuntimeError as error:
            raise MemoryError(error) from None
        try:
            return outcome.result()
        finally:
            stopped.set()

    return call if _native.allocations_can_fail() else function
