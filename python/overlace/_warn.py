"""Warnings that point at the caller's line."""

import inspect
import re
import warnings

import numpy as np
from numpy.typing import NDArray


def in_keywords(notice: str) -> str:
    """The engine's hints name the flags of the command."""
    notice = re.sub(r"--snap (\S+)", r"`snap=\1`", notice)
    return notice.replace("--max-gap", "`max_gap`").replace("--keep-zm", "`keep_zm=True`")


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(in_keywords(message), UserWarning, stacklevel=level)


def warn_of_features(layer: str, is_meant: NDArray[np.bool_], what: str) -> None:
    """In the words of the engine's own notices."""
    if len(rows := np.flatnonzero(is_meant)):
        warn(f"{layer}: {len(rows)} feature{'s' * (len(rows) > 1)} {what}, first of all feature {rows[0]}")
