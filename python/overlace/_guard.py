"""Keeps the interpreter alive where the system may refuse memory, as under `ulimit -v`.

The engine cannot always unwind from a refusal. Its thread then waits for good, and so must the call
that lent it the input. So that call is made on a thread of its own.
"""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import ParamSpec, TypeVar

from overlace import _native

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same function of the extension module, with a `MemoryError` in place of an abort."""

    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        outcome: Future[Result] = Future()
        stopped = threading.Event()

        def listener(error: MemoryError | None) -> None:
            if error and not outcome.done():
                outcome.set_exception(error)
            if error or stopped.is_set():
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
