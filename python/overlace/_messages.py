"""The engine's notices and errors, worded for Python. Warnings point at the caller's line."""

import inspect
import re
import warnings

import numpy as np
from numpy.typing import NDArray

_IN_A_FRAME = "read it into a GeoDataFrame first, and"
#: The engine's advice names the flags of the command.
_REWORDINGS = {
    r"--snap (\d\S*)": r"`snap=\1`",
    r"--decimal-mark point or comma settles it|give --decimal-mark \w+": f"{_IN_A_FRAME} name the decimal mark there",
    r"--decimal-mark (point|comma)": r'`decimal_mark="\1"`',
    r"--keep-lower-dimensions": "`keep_geom_type=False`",
    r"--keep-zm": "`keep_zm=True`",
    r"--geodesic": "`geodesic=True`",
    r"--max-gap": "`max_gap`",
    r"--memory-limit": "`memory_limit`",
    r"--(snap|threads)\b": r"`\1`",
    r" with --bbox": "",
    r"(?:pass )?--crs or --assume-same-crs": "give both one CRS with `set_crs`",
    r"--crs names it": f"{_IN_A_FRAME} call `set_crs`",
    r"--encoding (names another|N=\S+ overrides that)|give its --encoding": f"{_IN_A_FRAME} name the `encoding` there",
    r"--geometry-column names \w+": f"{_IN_A_FRAME} call `set_geometry`",
}


def in_keywords(message: str) -> str:
    for flag, keyword in _REWORDINGS.items():
        # Only where it starts a word, since the name of a file may hold two hyphens.
        message = re.sub(flag if flag.startswith(" ") else rf"(?<= )(?:{flag})", keyword, message)
    return message


def without_zm_advice(notice: str) -> str:
    """For a function that has no `keep_zm`."""
    return notice.partition("; --keep-zm")[0]


class _EngineError(Exception):
    def __init__(self, message: str) -> None:
        super().__init__(in_keywords(message))


class DataError(_EngineError, ValueError):
    """An input is malformed or out of range."""


class UsageError(_EngineError, ValueError, TypeError):
    """An argument has a wrong value, or names a column of the wrong type."""


class OutOfMemoryError(_EngineError, MemoryError):
    """The call needs more than its limit, or than there is."""


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(in_keywords(message), UserWarning, stacklevel=level)


def warn_of_features(layer: str, is_meant: NDArray[np.bool_], what: str) -> None:
    """In the words of the engine's own notices."""
    if len(rows := np.flatnonzero(is_meant)):
        warn(f"{layer}: {len(rows)} feature{'s' * (len(rows) > 1)} {what} (first: row {rows[0]})")
