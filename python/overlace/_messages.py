"""The engine's notices and errors. Warnings point at the caller's line."""

import inspect
import warnings

import numpy as np
from numpy.typing import NDArray

from overlace import _native


class DataError(ValueError):
    """An input is malformed or out of range."""


class UsageError(ValueError, TypeError):
    """An argument has a wrong value, or names a column of the wrong type."""


class OutOfMemoryError(MemoryError):
    """The call needs more than its limit, or than there is."""


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def warn_of_features(layer: str, is_meant: NDArray[np.bool_], what: str) -> None:
    if len(rows := np.flatnonzero(is_meant)):
        warn(_native.notice_of_features(layer, len(rows), what, int(rows[0])))
