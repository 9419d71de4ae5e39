"""What Dask's own tools lack."""

from collections.abc import Iterable
from typing import Any

from dask import delayed
from dask.base import get_scheduler
from dask.delayed import Delayed


def client() -> Any:
    """The `distributed.Client` that computes by default, if any does."""
    return getattr(get_scheduler(), "__self__", None)


def gathered(tasks: Iterable[Any]) -> Delayed:
    """One task for a list of them. Given such a list as an argument, `delayed` goes through the whole graph."""
    return delayed(_listed)(*tasks)


def _listed(*results: Any) -> list[Any]:
    return list(results)
